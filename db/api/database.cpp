// Opening, describing and maintaining a Database. Running batches is in run.cpp.
#include <gspdb/database.hpp>

#include <fmt/format.h>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/engine/backup.hpp"
#include "db/engine/check.hpp"
#include "db/engine/stored_versions.hpp"
#include "db/support/hooks.hpp"
#include "storage/failure.hpp"
#include "storage/memory_names.hpp"

namespace gspdb {
namespace {

using storage::StoreReader;

std::uint64_t snapshot_bytes(const storage::Directory& directory) {
  return storage::FileState::of(directory.snapshot_path()).value_or(storage::FileState{}).size;
}

std::uint64_t total_bytes(const storage::Directory& directory) {
  return directory.store_bytes() + snapshot_bytes(directory);
}

std::vector<TypeInfo> count_types(const StoreReader& store) {
  if (!store.features().typed) return {};
  TagTable tags;
  tags.learn(store.tags(0, store.latest().tags));
  std::vector<std::uint64_t> counts(tags.type_count());
  store.edges(store.header().version, [&](storage::SortedEdges edges) {
    for (const Tag tag : edges.tags) ++counts[tags.type_of(tag)];
  });
  return types_by_count(tags, counts);
}

// The index goes first, so that at no moment does it rest on a version that has been forgotten.
// Where nodes may get new numbers, it has to come last.
void fold_log(Engine& engine, const CompactOptions& options, CompactReport& report) {
  storage::Directory& directory = engine.directory();
  const auto check_keep_from = [&](const StoreReader& store) {
    if (options.keep_from_time) return first_version_from(store, *options.keep_from_time);
    const std::uint64_t keep_from = options.keep_from.value_or(Version(1)).number();
    if (keep_from > store.header().version || keep_from == 0) require_retained(store, keep_from);
    return keep_from;
  };
  directory.read(check_keep_from);
  if (!options.drop_isolated) engine.index({.threads = options.threads});

  auto lock = engine.lock_for_writing();
  std::optional<storage::StoreUpdate> update;
  directory.read([&](const StoreReader& store) {
    report.changes_folded = store.header().log_changes;
    const std::uint64_t edges = store.latest().edges;
    update = storage::StoreUpdate::fold(
        store, check_keep_from(store), options.drop_isolated, [&](std::uint64_t done) {
          report_progress(engine.hooks(), {"folding the log", "edges", done, edges});
        });
    report.nodes_dropped = store.latest().nodes - update->latest().nodes;
  });
  report.shrunk = directory.replace(*lock, *update);
  update.reset();
  lock.reset();
  if (options.drop_isolated) engine.index({.threads = options.threads}, true);
}

}  // namespace

Database::Database(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Database::Database(Database&& other) noexcept = default;
Database& Database::operator=(Database&& other) noexcept = default;
Database::~Database() = default;

Database::Impl& Database::impl() const {
  if (!impl_) throw Error(ErrorCode::unusable, "the Database was moved from");
  impl_->context()->require_own_process();
  return *impl_;
}

Database Database::create(const std::filesystem::path& path, IdKind ids,
                          const OpenOptions& options) {
  return create(path, GraphKind{ids}, options);
}

Database Database::create(const std::filesystem::path& path, const GraphKind& kind,
                          const OpenOptions& options) {
  guarded([&] {
    storage::Directory::create(path, storage::StoreUpdate::first_version(
                                         {kind.ids == IdKind::name}, {},
                                         {kind.weighted, kind.keep_undirected, kind.typed,
                                          kind.keys.has_value(), kind.keys == IdKind::name}));
  });
  Database database = open(path, options);
  if (!options.read_only) database.index();  // So that its first use has nothing to report.
  return database;
}

Database Database::open(const std::filesystem::path& path, const OpenOptions& options) {
  return guarded([&] {
    if (storage::is_nameless(path) && !options.read_only && !storage::find_in_memory(path))
      return create(path, IdKind::integer, options);
    return Database(std::make_unique<Impl>(path, options));
  });
}

View Database::view() const {
  return guarded([&] {
    return View(std::make_shared<View::Impl>(NarrowedGraph(impl().context(), impl().hold({}))));
  });
}

View Database::view(Version version) const {
  return guarded([&] {
    return View(std::make_shared<View::Impl>(
        NarrowedGraph(impl().context(), impl().hold(version.number()))));
  });
}

bool Database::finish_upkeep() {
  return guarded([&] { return impl().keeper().finish(impl().graphs(), 0); });
}

bool Database::index(const IndexOptions& options) {
  return guarded([&] { return impl().index(options); });
}

CompactReport Database::compact(const CompactOptions& options) {
  return guarded([&] {
    impl().require_writable();
    if (options.keep_from && options.keep_from_time)
      throw Error(ErrorCode::invalid_argument, "give keep_from or keep_from_time, not both");
    CompactReport report{.bytes_before = total_bytes(impl().directory())};
    fold_log(impl(), options, report);
    report.bytes_after = total_bytes(impl().directory());
    return report;
  });
}

Info Database::info() const {
  return guarded([&] {
    const FoundSnapshot found = impl().graphs().find_snapshot(Lag::allowed);
    Info info;
    impl().directory().read([&](const StoreReader& store) {
      const storage::Header& header = store.header();
      info = {.identity = fmt::format("{:016x}", header.identity),
              .format = header.format,
              .ids = header.named ? IdKind::name : IdKind::integer,
              .nodes = store.latest().nodes,
              .edges = store.latest().edges,
              .version = Version(header.version),
              .oldest_version = Version(header.oldest_version),
              .log_changes = header.log_changes,
              .store_bytes = impl().directory().store_bytes(),
              .index_bytes = snapshot_bytes(impl().directory()),
              .weighted = header.features.weighted,
              .undirected = header.features.undirected,
              .timed = header.timed,
              .time = store.latest().as_of(),
              .oldest_time = store.version(header.oldest_version).as_of(),
              .typed = header.features.typed,
              .keyed = header.features.keyed,
              .types = count_types(store)};
      impl().keeper().describe(impl().graphs(), found, store, info);
      if (!found.is_saved || found.flaw(store)) return;
      info.index_version = Version(found.snapshot->origin.version);
      info.indexes = found.snapshot->describe();
    });
    return info;
  });
}

std::vector<VersionInfo> Database::log() const {
  return guarded([&] {
    std::vector<VersionInfo> versions;
    impl().directory().read([&](const StoreReader& store) {
      for (auto number = store.header().oldest_version; number <= store.header().version;
           ++number) {
        const storage::VersionRecord record = store.version(number);
        versions.push_back({Version(number),
                            std::chrono::floor<std::chrono::system_clock::duration>(record.as_of()),
                            record.fingerprint, record.nodes, record.edges,
                            record.added - record.reweighted, record.removed - record.reweighted,
                            record.reweighted, record.committed()});
      }
    });
    return versions;
  });
}

std::vector<EdgeLifetime> Database::log(const NodeId& from, const NodeId& to) const {
  return guarded([&] {
    std::vector<EdgeLifetime> history;
    impl().directory().read([&](const StoreReader& store) {
      const IdTable nodes(store.nodes(0, store.latest().nodes));
      const storage::EdgeKey wanted = with_key_type(store.header().named, [&]<class Key>(Key) {
        return storage::edge_key(nodes.find(key_of<Key>(from)), nodes.find(key_of<Key>(to)));
      });
      const TagList tags = store.tags(0, store.latest().tags);
      store.lifetimes([&](storage::TaggedEdge edge, storage::Lifetime life, Weight weight) {
        if (edge.pair != wanted) return;
        const TagText tag = stored_tag(store, tags, edge.tag);
        history.push_back({.added = Version(life.added),
                           .type = std::string(tag.type),
                           .key = key_id(tag.key, store.features())});
        if (life.removed != storage::kNever) history.back().removed = Version(life.removed);
        if (store.weighted()) history.back().weight = weight;
      });
    });
    std::ranges::stable_sort(history, {}, &EdgeLifetime::added);
    return history;
  });
}

std::vector<std::string> Database::check() const {
  return guarded([&] { return check_database(impl()); });
}

Version Database::backup(const std::filesystem::path& destination) const {
  return guarded([&] { return back_up(impl(), destination, std::nullopt); });
}

Version Database::backup_at(Version version, const std::filesystem::path& destination) const {
  return guarded([&] { return back_up(impl(), destination, version); });
}

}  // namespace gspdb
