#include "db/engine/bulk_load.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/engine/stored_versions.hpp"
#include "db/graph/adjacency.hpp"
#include "db/history/timed_rows.hpp"
#include "db/load/edge_sorting.hpp"
#include "db/support/hooks.hpp"
#include "db/support/message.hpp"
#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/memory_names.hpp"

namespace gspdb {
namespace {

using io::sort_and_drop_repeats;
using storage::Directory;
using storage::EdgeKey;
using storage::StoreReader;
using storage::StoreUpdate;

// Renumbers the edges as the store numbers their ends, and returns the nodes that it lacks.
IdList adopt_store_numbers(io::EdgeList& list, const StoreReader& store) {
  const std::uint64_t known = store.latest().nodes;
  IdTable table(store.nodes(0, known));
  Buffer<StoreNumber> numbers;
  for (std::size_t index = 0; index < list.nodes.size(); ++index) {
    numbers.push_back(list.nodes.named ? table.intern(list.nodes.name(index))
                                       : table.intern(list.nodes.values[index]));
  }
  for (EdgeKey& edge : list.edges) {
    edge = storage::edge_key(numbers[storage::source_of(edge)], numbers[storage::target_of(edge)]);
  }
  IdList created{list.nodes.named};
  created.append(table.ids(), known, table.ids().size());
  return created;
}

// The same for their tags.
TagList adopt_store_tags(io::EdgeList& list, const StoreReader& store) {
  if (!store.features().tagged()) return {};
  TagTable table;
  table.learn(store.tags(0, store.latest().tags));
  Buffer<Tag> numbers;
  TagList created;
  for (std::size_t index = 0; index < list.tag_list.size(); ++index) {
    numbers.push_back(table.intern(list.tag_list[index]));
    if (numbers.back() >= table.stored_count()) created.push_back(list.tag_list[index]);
  }
  for (Tag& tag : list.tags) tag = numbers[tag];
  return created;
}

// Fills the delta with the edges that the store lacks, or has with another weight; and if it
// `removes_rest`, with those that only the store has.
void compare_with_store(storage::SortedEdges given, const StoreReader& store, bool removes_rest,
                        storage::Delta& delta) {
  const auto note = [&](storage::TaggedEdge edge, Weight before, Weight after) {
    delta.add({edge.pair, before, after, edge.tag}, store.features());
  };
  std::size_t next = 0;
  const auto take = [&](Weight before) {
    note(given[next], before, given.weight(next));
    ++next;
  };
  store.edges(store.header().version, [&](storage::SortedEdges stored) {
    for (std::size_t index = 0; index < stored.size(); ++index) {
      while (next < given.size() && given[next] < stored[index]) take(kAbsent);
      if (next < given.size() && given[next] == stored[index]) {
        take(stored.weight(index));
      } else if (removes_rest) {
        note(stored[index], stored.weight(index), kAbsent);
      }
    }
  });
  while (next < given.size()) take(kAbsent);
}

Features features_for(const LoadOptions& options) {
  return {.weighted = options.weighted || !options.read.weight_column.empty(),
          .undirected = options.keep_undirected,
          .typed = options.typed || !options.read.type_column.empty(),
          .keyed = !options.read.key_column.empty()};
}

// `removed` also has the edges that only get a new weight, which `lost` does not count.
void doubt_sync(std::span<const EdgeKey> given, std::span<const EdgeKey> removed,
                std::uint64_t lost, std::uint64_t stored) {
  const auto refuse = [&](const char* likely_cause) {
    throw Error(ErrorCode::bad_input,
                fmt::format("the sync would remove {} of the {} edges, so nothing was changed; {} "
                            "If it is meant, pass " OPTION("--force"),
                            lost, stored, likely_cause));
  };
  if (3 * lost <= stored) return;
  const auto one_way = static_cast<std::uint64_t>(std::ranges::count_if(removed, [&](EdgeKey edge) {
    return !std::ranges::binary_search(given, edge) &&
           std::ranges::binary_search(
               given, storage::edge_key(storage::target_of(edge), storage::source_of(edge)));
  }));
  if (3 * one_way > stored && one_way > 2)
    refuse("the input has them the other way round. Is " OPTION("--undirected") " missing?");
  if (2 * lost > stored) refuse("is the input truncated?");
}

void check_time_options(const LoadOptions& options) {
  const auto require = [](bool holds, const char* otherwise) {
    if (!holds) throw Error(ErrorCode::invalid_argument, otherwise);
  };
  const bool has_column = !options.read.time_column.empty();
  require(has_column || !(options.every || options.expire || options.read.time_format),
          "without " OPTION("--time-column") " there is no use for " OPTION("--every") ", " OPTION(
              "--expire") " or " OPTION("--time-format"));
  const bool has_ends = !options.read.end_column.empty();
  require(has_column || !has_ends,
          OPTION("--end-column") " needs " OPTION("--time-column") ", for the start of each row");
  require(!has_ends || !options.expire,
          "give " OPTION("--expire") " or " OPTION("--end-column") ", not both");
  require(!has_column || !options.time,
          "give " OPTION("--time") " or " OPTION("--time-column") ", not both");
  require(!has_column || options.mode != LoadMode::sync,
          "a sync makes one version, so it takes " OPTION("--time") " and not " OPTION(
              "--time-column"));
  for (const auto& length : {options.every, options.expire})
    require(!length || length->count() > 0, "a length of time must be more than 0");
  require_time_after({}, options.time);
}

bool finds_database(const std::filesystem::path& path, LoadMode mode) {
  if (!storage::is_nameless(path)) return Directory::holds_store(path);
  if (mode == LoadMode::create || mode == LoadMode::replace) return false;
  if (Directory::holds_store(path)) return true;
  // The caller most likely means one that is open, which these edges would never reach.
  throw Error(ErrorCode::invalid_argument,
              ":memory: is a new database each time; to add to one that is open, give it a name "
              "such as :memory:roads");
}

class Loader {
 public:
  Loader(const std::filesystem::path& path, const LoadOptions& options, Team& team)
      : path_(path),
        team_(team),
        options_(options),
        features_(features_for(options)),
        patience_{options.busy_timeout, [&options] { stop_if_interrupted(options.hooks); }},
        exists_(!options.preview && finds_database(path, options.mode)) {
    if (!exists_) return;
    if (options.mode == LoadMode::create) {
      throw Error(ErrorCode::already_exists, path.string() +
                                                 " already holds a database; use " OPTION("--append") " to add to it, " OPTION("--sync") " to make it equal to the input, or " OPTION("--replace") " to start again");
    }
    try {
      directory_ = Directory::open(path);
      directory_->require_writable();
      directory_->clear_abandoned_files();
    } catch (const storage::Failure& failure) {
      if (appends() || failure.cause() != storage::Cause::damaged) throw;
    }
  }

  LoadReport run(const ReadEdges& read) {
    const LoadOptions& options = complete_options();
    io::Load load(options, features_, kind_, team_);
    load.is_for_new_database = !appends();
    load.stored_hints = hints_;
    read(load);
    take_hints(load.hints);
    io::EdgeList list = load.finish();
    features_ = load.features;
    LoadReport report = store(std::move(list));
    report.files = std::move(load.reports);
    return report;
  }

 private:
  // The options, with what the database that is appended to implies.
  const LoadOptions& complete_options() {
    if (appends()) {
      directory_->read([&](const StoreReader& store) {
        if (options_.read.ids) require_kind(store, *options_.read.ids == IdKind::name);
        kind_ = store.header().named ? IdKind::name : IdKind::integer;
        adopt_features(store.header().features);
        hints_ = store.load_hints();
      });
    }
    options_.undirected = options_.undirected || features_.undirected;
    return options_;
  }

  // A later load changes a hint only by naming another column.
  void take_hints(const storage::LoadHints& used) {
    const ReadOptions& told = options_.read;
    if (!appends() || !told.weight_column.empty()) hints_.weight_column = used.weight_column;
    if (!appends() || !told.type_column.empty()) hints_.type_column = used.type_column;
    if (!appends() || !told.key_column.empty()) hints_.key_column = used.key_column;
  }

  LoadReport store(io::EdgeList list) {
    const std::uint64_t rows = list.edges.size() + list.dropped_repeats;
    LoadReport report{.ids = list.nodes.named ? IdKind::name : IdKind::integer,
                      .skipped_missing = list.skipped,
                      .first_edges = std::move(list.first_edges),
                      .weighted = features_.weighted,
                      .first_weights = std::move(list.first_weights),
                      .typed = features_.typed,
                      .keyed = features_.keyed};
    for (const Tag tag : list.first_tags) {
      const auto [type, key] = list.tag_list[tag];
      if (features_.typed) report.first_types.emplace_back(type);
      if (const std::optional<NodeId> id = key_id(key, features_)) report.first_keys.push_back(*id);
    }
    if (!list.rows.empty()) {
      report.first_time = list.rows[0].time;
      report.last_time = list.rows.back().time;
    }
    const StoreUpdate update = appends() ? append(std::move(list)) : start_afresh(std::move(list));
    const auto [versions, added, removed, reweighted] = update.totals();
    report.version = Version(update.latest().version);
    report.nodes = update.latest().nodes;
    report.edges = update.latest().edges;
    report.versions_committed = versions;
    report.edges_added = added;
    report.edges_removed = removed;
    report.edges_reweighted = reweighted;
    report.duplicates =
        is_timed() ? idle_rows_ : rows - (syncs() ? report.edges : added + reweighted);
    return report;
  }

  [[nodiscard]] bool is_timed() const { return !options_.read.time_column.empty(); }
  [[nodiscard]] bool syncs() const { return options_.mode == LoadMode::sync; }
  // Whether it adds versions to a database that is there.
  [[nodiscard]] bool appends() const {
    return exists_ && (options_.mode == LoadMode::append || syncs());
  }

  void require_kind(const StoreReader& store, bool named) const {
    if (store.header().named == named) return;
    throw Error(
        ErrorCode::invalid_argument,
        path_.string() + (named ? " has integer ids, not names" : " has names, not integer ids"));
  }

  void adopt_features(Features stored) {
    const auto refuse = [&](const char* lack, const char* option) {
      throw Error(ErrorCode::invalid_argument,
                  fmt::format("{} {}, and a later load cannot change that; export it, and load it "
                              "all again with {}",
                              path_.string(), lack, option));
    };
    if (features_.weighted && !stored.weighted) refuse("has no weights", OPTION("--weighted"));
    if (features_.typed && !stored.typed) refuse("has no types", OPTION("--typed"));
    if (features_.keyed && !stored.keyed) refuse("has no keys", OPTION("--key-column"));
    if (features_.undirected && !stored.undirected)
      refuse("is directed", OPTION("--keep-undirected"));
    features_ = stored;
  }

  StoreUpdate append(io::EdgeList list) {
    const auto lock = directory_->lock_for_writing(patience_);
    std::optional<StoreUpdate> update;
    directory_->read([&](const StoreReader& store) {
      require_kind(store, list.nodes.named);
      if (store.header().features != features_) {
        throw Error(ErrorCode::unusable,
                    path_.string() + " was replaced by another kind of database");
      }
      require_time_after(store.latest(), list.rows.empty() ? options_.time : list.rows[0].time);
      update.emplace(store.latest(), features_);
      if (is_timed()) {
        idle_rows_ = extend_history(std::move(list), options_, store, *update, team_);
      } else {
        add_one_version(std::move(list), store, *update);
      }
    });
    check_edge_count(update->latest().edges);
    report_progress(options_.hooks, {"storing", "bytes", 0, update->bytes()});
    if (!update->empty()) update->set_load_hints(hints_);
    if (!update->empty()) directory_->write(*lock, {&*update, 1});
    return std::move(*update);
  }

  void add_one_version(io::EdgeList list, const StoreReader& store, StoreUpdate& update) const {
    storage::Delta delta{adopt_store_numbers(list, store)};
    delta.new_tags = adopt_store_tags(list, store);
    sort_and_drop_repeats(list.edges, list.weights, list.tags,
                          store.latest().nodes + delta.new_nodes.size(), team_, options_.hooks);
    compare_with_store({list.edges, list.weights, list.tags}, store, syncs(), delta);
    if (!delta.empty()) update.add_version(delta, options_.time);
    if (!syncs()) return;
    if (!options_.force)
      doubt_sync(list.edges, delta.removed.edges, update.totals().removed, store.latest().edges);
    // The files have the last word, so no edge of theirs may expire for an earlier load.
    if (std::optional<storage::LoadEnd> end = store.load_end(); end && !end->deadlines.empty())
      update.set_load_end({end->last_row, end->version});
  }

  StoreUpdate first_versions(io::EdgeList list) {
    if (is_timed()) {
      StoreUpdate update = StoreUpdate::begin_history(list.nodes.named, features_);
      idle_rows_ = start_history(std::move(list), options_, update, team_);
      return update;
    }
    sort_and_drop_repeats(list.edges, list.weights, list.tags, list.nodes.size(), team_,
                          options_.hooks);
    check_edge_count(list.edges.size());
    return StoreUpdate::first_version(list.nodes, {list.edges, list.weights, list.tags}, features_,
                                      options_.time, list.tag_list);
  }

  StoreUpdate start_afresh(io::EdgeList list) {
    StoreUpdate update = first_versions(std::move(list));
    if (options_.preview) return update;
    update.set_load_hints(hints_);
    report_progress(options_.hooks, {"storing", "bytes", 0, update.bytes()});
    if (exists_) {
      replace(update);
    } else {
      Directory::create(path_, update);
    }
    return update;
  }

  void replace(const StoreUpdate& update) {
    if (directory_) {
      directory_->replace(*directory_->lock_for_writing(patience_), update);
    } else {
      Directory::overwrite(path_, update, patience_);
    }
    if (directory_ && directory_->in_memory()) return;
    // Were it left, it would be recognised as another database's.
    std::error_code ignored;
    std::filesystem::remove(Directory::snapshot_in(path_), ignored);
  }

  const std::filesystem::path& path_;
  Team& team_;
  LoadOptions options_;
  Features features_;
  std::optional<IdKind> kind_ = options_.read.ids;
  storage::LoadHints hints_;
  storage::Patience patience_;
  bool exists_;
  std::uint64_t idle_rows_ = 0;           // Timed ones that changed nothing.
  std::shared_ptr<Directory> directory_;  // Null if there is none, or it is too damaged to open.
};

}  // namespace

LoadReport bulk_load(const std::filesystem::path& database, const LoadOptions& options,
                     const ReadEdges& read) {
  check_time_options(options);
  Executor executor(options.threads);
  Team team(executor);
  return Loader(database, options, team).run(read);
}

std::optional<GraphKind> kind_of_database(const std::filesystem::path& database) try {
  GraphKind kind;
  Directory::open(database)->read([&](const StoreReader& store) {
    const Features features = store.header().features;
    kind = {store.header().named ? IdKind::name : IdKind::integer, features.weighted,
            features.undirected, features.typed};
    if (features.keyed) kind.keys = features.named_keys ? IdKind::name : IdKind::integer;
  });
  return kind;
} catch (const std::runtime_error&) {
  return std::nullopt;
}

}  // namespace gspdb
