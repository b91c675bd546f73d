#include "db/engine/engine.hpp"

#include <fmt/core.h>

#include "db/support/hooks.hpp"
#include "storage/failure.hpp"

namespace gspdb {
namespace {

using storage::StoreReader;
using storage::VersionRecord;

// Replaying this many changes takes less than a tenth of a second, which no rebuild would repay.
constexpr std::uint64_t kChangesAlwaysReplayed = 500'000;
constexpr std::uint64_t kEdgesPerReplayedChange = 4;

constexpr std::size_t kReplayWindow = 2048;

std::uint64_t changes_between(const VersionRecord& first, const VersionRecord& second) {
  return std::max(first.changes_so_far, second.changes_so_far) -
         std::min(first.changes_so_far, second.changes_so_far);
}

bool is_in_history(const VersionRecord& record, const StoreReader& store) {
  return store.retains(record.version) &&
         store.version(record.version).fingerprint == record.fingerprint;
}

void replay(LoadedGraph& loaded, std::span<const storage::Change> changes, const Hooks& hooks) {
  ThreadPool pool(changes.size() > kReplayWindow ? 0 : 1);
  const Graph& graph = loaded.indexed.graph();
  loaded.indexed.expect_changes(changes.size(), pool);
  Buffer<EdgeChange> window;
  for (std::size_t first = 0; first < changes.size(); first += kReplayWindow) {
    stop_if_interrupted(hooks);
    window.resize(std::min(kReplayWindow, changes.size() - first));
    for (Stamp stamp = 0; stamp < window.size(); ++stamp) {
      const auto [edge, adds] = changes[first + stamp];
      window[stamp] = {graph.node_of(storage::source_of(edge)),
                       graph.node_of(storage::target_of(edge)), stamp, adds};
    }
    loaded.indexed.open_window(window, static_cast<Stamp>(window.size()), pool);
  }
  loaded.indexed.close_window(pool);
  loaded.changes_applied += changes.size();
}

}  // namespace

bool outgrows_snapshot(std::uint64_t changes, const Snapshot& snapshot) {
  return changes >
         std::max(kChangesAlwaysReplayed, snapshot.graph.edge_count() / kEdgesPerReplayedChange);
}

void require_retained(const StoreReader& store, std::uint64_t version) {
  if (store.retains(version)) return;
  throw Error(ErrorCode::not_found,
              fmt::format("there is no version {}; the database has versions {} to {}", version,
                          store.header().oldest_version, store.header().version));
}

// What one read of the store gave for reaching a version: changes to replay, or a graph to index.
struct Engine::Route {
  VersionRecord target;
  std::vector<storage::Change> changes;
  IdList new_nodes;

  bool builds = false;
  std::string reason;  // Why the saved index must be replaced; empty for an old version.
  storage::Origin origin;
  std::optional<StoredGraph> stored;
};

Engine::Engine(const std::filesystem::path& path, const OpenOptions& options)
    : directory_(storage::Directory::open(path)),
      read_only_(options.read_only),
      busy_timeout_(options.busy_timeout),
      spares_(std::make_shared<Spares>(options.hooks)),
      snapshots_(directory_->snapshot_path(), !read_only_ && directory_->writable()) {
  if (snapshots_.may_write()) directory_->clear_abandoned_files();
}

void Engine::require_writable() const {
  if (read_only_) throw Error(ErrorCode::read_only, directory_->name() + " was opened read-only");
  directory_->require_writable();
}

std::shared_ptr<storage::WriterLock> Engine::lock_for_writing() const {
  require_writable();
  return directory_->lock_for_writing({busy_timeout_, [this] { stop_if_interrupted(hooks()); }});
}

std::shared_ptr<const LoadedGraph> Engine::share(std::optional<std::uint64_t> version) {
  const FoundSnapshot found = snapshots_.find();
  for (std::shared_ptr<const LoadedGraph>& graph : spares_->shared_graphs()) {
    if (graph->indexed.shared_snapshot() != found.snapshot) continue;
    bool fits = false;
    directory_->read([&](const StoreReader& store) {
      fits = graph->version.version == version.value_or(store.header().version) &&
             is_in_history(graph->version, store);
    });
    if (fits) return std::move(graph);
  }
  std::unique_ptr<LoadedGraph> graph;
  load(graph, version);
  return spares_->share(std::move(graph));
}

// Leaves in `graph` the graph that the route starts from, unless it builds.
Engine::Route Engine::plan_route(const StoreReader& store, const FoundSnapshot& found,
                                 std::unique_ptr<LoadedGraph>& graph,
                                 std::optional<std::uint64_t> version, bool may_build) {
  require_retained(store, version.value_or(store.header().version));
  Route route{store.version(version.value_or(store.header().version))};
  const bool is_latest = route.target.version == store.header().version;
  route.reason = found.flaw(store);
  const VersionRecord base =
      route.reason.empty() ? store.version(found.snapshot->origin.version) : VersionRecord{};
  if (route.reason.empty() &&
      outgrows_snapshot(changes_between(base, route.target), *found.snapshot)) {
    route.reason = "the changes have outgrown the saved index";
  }

  if (!route.reason.empty()) {
    route.builds = true;
    if (!is_latest) route.reason.clear();
    if (!may_build) return route;
    route.origin = origin_of(store, route.target.version);
    const bool at_hand = graph && graph->version.fingerprint == route.target.fingerprint;
    route.stored = at_hand ? graph->indexed.graph().to_stored()
                           : read_stored_graph(store, route.target.version, hooks());
    return route;
  }

  const auto cost = [&](const LoadedGraph& spare) {
    const std::uint64_t changes = changes_between(spare.version, route.target);
    const bool usable = spare.indexed.shared_snapshot() == found.snapshot &&
                        is_in_history(spare.version, store) &&
                        !outgrows_snapshot(spare.changes_applied + changes, *found.snapshot);
    // At the snapshot's own version, only an untouched graph can use the distance labels.
    return usable ? 2 * changes + (spare.changes_applied == 0 ? 0 : 1) : UINT64_MAX;
  };
  const std::uint64_t cost_of_fresh = 2 * changes_between(base, route.target) + 1;
  if (!graph || cost(*graph) >= cost_of_fresh) graph = spares_->take_graph(cost, cost_of_fresh);
  if (!graph) graph = std::make_unique<LoadedGraph>(found.snapshot, base);
  route.changes = store.changes(graph->version.version, route.target.version);
  route.new_nodes = store.nodes(graph->indexed.graph().node_limit(), route.target.nodes);
  return route;
}

bool Engine::load(std::unique_ptr<LoadedGraph>& graph, std::optional<std::uint64_t> version) {
  std::unique_lock building(building_, std::defer_lock);
  FoundSnapshot found;
  Route route;
  for (;; building.lock()) {
    found = snapshots_.find();
    directory_->read([&](const StoreReader& store) {
      route = plan_route(store, found, graph, version, building.owns_lock());
    });
    if (!route.builds || route.stored) break;
  }

  if (route.stored) {
    graph.reset();
    auto snapshot = build_snapshot(std::move(*route.stored), route.origin, found.settings(),
                                   BuildScope::linear, hooks());
    if (!route.reason.empty()) snapshot = publish(std::move(snapshot), route.reason);
    graph = std::make_unique<LoadedGraph>(std::move(snapshot), route.target);
    return true;
  }
  // Taken aside, so that a failure part-way leaves the caller with no graph rather than a wrong
  // one.
  std::unique_ptr<LoadedGraph> moving = std::move(graph);
  moving->indexed.graph().set_nodes(static_cast<StoreNumber>(route.target.nodes), route.new_nodes);
  if (!route.changes.empty()) replay(*moving, route.changes, hooks());
  moving->version = route.target;
  graph = std::move(moving);
  return false;
}

// The snapshot is only a cache, so failing to save it does not fail the query that needed it.
std::shared_ptr<const Snapshot> Engine::publish(std::shared_ptr<const Snapshot> snapshot,
                                                const std::string& reason) {
  std::string outcome = "in memory, as the database is read-only";
  if (snapshots_.may_write()) {
    try {
      auto saved = snapshots_.save(snapshot, hooks());
      give_notice(hooks(), fmt::format("{}: built and saved an index of version {}", reason,
                                       saved->origin.version));
      return saved;
    } catch (const storage::Failure& failure) {
      outcome = fmt::format("in memory only: {}", failure.what());
    }
  }
  snapshots_.keep_in_memory(snapshot);
  give_notice(hooks(), fmt::format("{}: built an index {}", reason, outcome));
  return snapshot;
}

void Engine::rebase_in_memory(std::unique_ptr<LoadedGraph>& graph) const {
  graph = std::make_unique<LoadedGraph>(
      build_snapshot(graph->indexed.graph().to_stored(), {}, graph->indexed.snapshot().settings,
                     BuildScope::linear, hooks()),
      graph->version);
}

bool Engine::index(const IndexOptions& options) {
  const FoundSnapshot found = snapshots_.find();
  const IndexSettings settings = found.settings().with(options);
  storage::Origin origin;
  std::optional<StoredGraph> stored;
  std::string flaw;
  directory_->read([&](const StoreReader& store) {
    origin = origin_of(store, store.header().version);
    flaw = found.flaw(store);
    if (!options.force && found.is_saved && flaw.empty() &&
        found.snapshot->origin.version == origin.version && found.snapshot->plan.complete != 0 &&
        found.snapshot->settings == settings) {
      return;
    }
    require_writable();
    stored = read_stored_graph(store, origin.version, hooks());
  });
  if (!stored) return false;
  if (!flaw.empty() && (found.snapshot || !found.damage.empty())) {
    give_notice(hooks(), flaw + ": rebuilding it");
  }
  snapshots_.save(
      build_snapshot(std::move(*stored), origin, settings, BuildScope::complete, hooks()), hooks());
  return true;
}

}  // namespace gspdb
