#include "db/engine/bulk_load.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/graph/adjacency.hpp"
#include "db/io/edge_sorting.hpp"
#include "db/support/hooks.hpp"
#include "storage/directory.hpp"
#include "storage/failure.hpp"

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

// Fills the delta with the edges that the store lacks, or has with another weight.
void compare_with_store(storage::SortedEdges given, const StoreReader& store,
                        storage::Delta& delta) {
  std::size_t next = 0;
  const auto take = [&] {
    delta.added.push_back(given.keys[next]);
    if (store.weighted()) delta.added_weights.push_back(given.weights[next]);
    ++next;
  };
  store.edges(store.header().version, [&](storage::SortedEdges stored) {
    for (std::size_t index = 0; index < stored.keys.size(); ++index) {
      while (next < given.keys.size() && given.keys[next] < stored.keys[index]) take();
      if (next == given.keys.size() || given.keys[next] != stored.keys[index]) continue;
      if (given.weight(next) == stored.weight(index)) {
        ++next;
        continue;
      }
      delta.removed.push_back(stored.keys[index]);
      delta.removed_weights.push_back(stored.weights[index]);
      take();
    }
  });
  while (next < given.keys.size()) take();
}

class Loader {
 public:
  Loader(const std::filesystem::path& path, const LoadOptions& options)
      : path_(path),
        options_(options),
        features_{options.weighted || !options.read.weight_column.empty(), options.keep_undirected},
        patience_{options.busy_timeout, [&options] { stop_if_interrupted(options.hooks); }},
        exists_(!options.preview && Directory::holds_store(path)) {
    if (!exists_) return;
    if (options.mode == LoadMode::create) {
      throw Error(ErrorCode::already_exists,
                  path.string() +
                      " already holds a database; use --append to add to it, or "
                      "--replace to start again");
    }
    try {
      directory_ = Directory::open(path);
      directory_->require_writable();
      directory_->clear_abandoned_files();
    } catch (const storage::Failure& failure) {
      if (appends() || failure.cause() != storage::Cause::damaged) throw;
    }
  }

  // The options, with what the database that is appended to implies.
  LoadOptions complete_options() {
    LoadOptions options = options_;
    if (appends()) {
      directory_->read([&](const StoreReader& store) {
        if (options.read.ids) require_kind(store, *options.read.ids == IdKind::name);
        kind_ = store.header().named ? IdKind::name : IdKind::integer;
        adopt_features(store.header().features);
      });
    }
    options.weighted = features_.weighted;
    options.undirected = options.undirected || features_.undirected;
    return options;
  }
  // Nothing if the input is to decide.
  [[nodiscard]] std::optional<IdKind> required_kind() const { return kind_; }

  LoadReport store(io::EdgeList list) {
    const std::uint64_t rows = list.edges.size() + list.dropped_repeats;
    LoadReport report{.ids = list.nodes.named ? IdKind::name : IdKind::integer,
                      .skipped_missing = list.skipped,
                      .first_edges = std::move(list.first_edges),
                      .weighted = features_.weighted,
                      .first_weights = std::move(list.first_weights)};
    const storage::VersionRecord latest =
        appends() ? append(std::move(list), report) : start_afresh(std::move(list), report);
    report.version = Version(latest.version);
    report.nodes = latest.nodes;
    report.edges = latest.edges;
    report.duplicates = rows - report.edges_added - report.edges_reweighted;
    return report;
  }

 private:
  [[nodiscard]] bool appends() const { return exists_ && options_.mode == LoadMode::append; }

  void require_kind(const StoreReader& store, bool named) const {
    if (store.header().named == named) return;
    throw Error(
        ErrorCode::invalid_argument,
        path_.string() + (named ? " has integer ids, not names" : " has names, not integer ids"));
  }

  void adopt_features(Features stored) {
    const auto refuse = [&](const char* lack, const char* option) {
      throw Error(
          ErrorCode::invalid_argument,
          fmt::format(
              "{} {}, and an append cannot change that; export it, and load it all again with {}",
              path_.string(), lack, option));
    };
    if (features_.weighted && !stored.weighted) refuse("has no weights", "--weighted");
    if (features_.undirected && !stored.undirected) refuse("is directed", "--keep-undirected");
    features_ = stored;
  }

  storage::VersionRecord append(io::EdgeList list, LoadReport& report) {
    const auto lock = directory_->lock_for_writing(patience_);
    std::optional<StoreUpdate> update;
    directory_->read([&](const StoreReader& store) {
      require_kind(store, list.nodes.named);
      if (store.header().features != features_) {
        throw Error(ErrorCode::unusable,
                    path_.string() + " was replaced by another kind of database");
      }
      storage::Delta delta{adopt_store_numbers(list, store)};
      sort_and_drop_repeats(list.edges, list.weights, store.latest().nodes + delta.new_nodes.size(),
                            options_.hooks);
      compare_with_store({list.edges, list.weights}, store, delta);
      report.edges_reweighted = delta.removed.size();
      report.edges_added = delta.added.size() - delta.removed.size();
      update.emplace(store.latest());
      if (!delta.empty()) update->add_version(delta);
    });
    check_edge_count(update->latest().edges);
    report_progress(options_.hooks, {"storing", "bytes", 0, update->bytes()});
    if (!update->empty()) directory_->write(*lock, {&*update, 1});
    return update->latest();
  }

  storage::VersionRecord start_afresh(io::EdgeList list, LoadReport& report) {
    sort_and_drop_repeats(list.edges, list.weights, list.nodes.size(), options_.hooks);
    check_edge_count(list.edges.size());
    report.edges_added = list.edges.size();
    if (options_.preview)
      return {.version = 1, .nodes = list.nodes.size(), .edges = list.edges.size()};
    const StoreUpdate update =
        StoreUpdate::first_version(list.nodes, {list.edges, list.weights}, features_);
    list = {};
    report_progress(options_.hooks, {"storing", "bytes", 0, update.bytes()});
    if (exists_) {
      replace(update);
    } else {
      Directory::create(path_, update);
    }
    return update.latest();
  }

  void replace(const StoreUpdate& update) {
    if (directory_) {
      directory_->replace(*directory_->lock_for_writing(patience_), update);
    } else {
      Directory::overwrite(path_, update, patience_);
    }
    // Were it left, it would be recognised as another database's.
    std::error_code ignored;
    std::filesystem::remove(Directory::snapshot_in(path_), ignored);
  }

  const std::filesystem::path& path_;
  const LoadOptions& options_;
  Features features_;
  std::optional<IdKind> kind_ = options_.read.ids;
  storage::Patience patience_;
  bool exists_;
  std::shared_ptr<Directory> directory_;  // Null if there is none, or it is too damaged to open.
};

}  // namespace

LoadReport bulk_load(const std::filesystem::path& database, const LoadOptions& options,
                     const ReadEdges& read) {
  Loader loader(database, options);
  const LoadOptions complete = loader.complete_options();
  io::EdgeSink sink(loader.required_kind());
  sink.set_undirected(complete.undirected);
  read(sink, complete);
  return loader.store(std::move(sink).finish());
}

}  // namespace gspdb
