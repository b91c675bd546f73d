#include "db/engine/graph_loader.hpp"

#include <algorithm>

#include "db/engine/stored_versions.hpp"
#include "db/query/planner.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using storage::StoreReader;
using storage::VersionRecord;

}  // namespace

// Why a new snapshot is needed, and which indexes it is to have.
struct GraphLoader::Obstacle {
  std::string reason;
  BuildScope scope = BuildScope::linear;
  bool is_lost_work = false;  // If so, replaying would do as well, only more slowly.
};

// A version that is wanted, as one read of the store sees it. Each way to it is planned during that
// read and carried out afterwards, so that the transaction stays short.
struct GraphLoader::Target {
  // The version of the snapshot, which must have no flaw.
  [[nodiscard]] VersionRecord base() const { return store.version(found.snapshot->origin.version); }

  [[nodiscard]] bool is_latest() const { return record.version == store.header().version; }

  // Why replaying changes over the snapshot is not the way here; or nothing if it is.
  [[nodiscard]] std::optional<Obstacle> obstacle() const {
    if (std::optional<std::string> flaw = found.flaw(store)) return Obstacle{std::move(*flaw)};
    const Snapshot& snapshot = *found.snapshot;
    const std::uint64_t changes = changes_between(store, base(), record);
    if (outgrows_snapshot(changes, snapshot)) {
      return Obstacle{"the changes have outgrown the saved index"};
    }
    // Each View that is kept has its own copy of the changes, and the next would make another.
    if (is_latest() && changes != 0 &&
        outgrows_snapshot(views.changes_held_over(snapshot), snapshot)) {
      return Obstacle{"the changes that views hold have outgrown the saved index",
                      scope_to_replace(snapshot)};
    }
    if (is_latest() && (changes != 0 || snapshot.awaits_lasting_index()) &&
        is_too_much_lost(snapshot.lost_work->total(), snapshot, record)) {
      return Obstacle{kTooMuchLost, scope_to_replace(snapshot), true};
    }
    return std::nullopt;
  }

  const StoreReader& store;
  const FoundSnapshot& found;
  ViewCache& views;
  VersionRecord record;
};

struct GraphLoader::Replay {
  std::unique_ptr<LoadedGraph> start;
  VersionRecord target;
  IdList new_nodes;
  std::vector<storage::Change> changes;
};

struct GraphLoader::Rebuild {
  StoredGraph stored;
  VersionRecord target;
  storage::Origin origin;
  IndexSettings settings;
  bool is_latest;  // Only then does the new snapshot replace the saved one.
  Obstacle obstacle;
};

GraphLoader::GraphLoader(storage::Directory& directory, SnapshotCache& snapshots,
                         const Hooks& hooks)
    : directory_(directory), snapshots_(snapshots), hooks_(hooks) {}

std::shared_ptr<const Snapshot> GraphLoader::snapshot_of_old_version() {
  const Lock lock(mutex_);
  return old_snapshot_.lock();
}

// Calls `use(target)` during a read of the store.
template <class Use>
void GraphLoader::look_up(std::optional<std::uint64_t> version, const Use& use) {
  const FoundSnapshot found = snapshots_.find();
  directory_.read([&](const StoreReader& store) {
    const std::uint64_t number = version.value_or(store.header().version);
    require_retained(store, number);
    const Target target{store, found, views_, store.version(number)};
    if (target.is_latest() || !target.obstacle()) return use(target);
    const FoundSnapshot old{snapshot_of_old_version()};
    const Target from_old{store, old, views_, target.record};
    use(from_old.obstacle() ? target : from_old);
  });
}

std::shared_ptr<FrozenGraph> GraphLoader::share(std::optional<std::uint64_t> version, Team& team) {
  std::shared_ptr<FrozenGraph> shared;
  std::optional<Replay> replay;
  look_up(version, [&](const Target& target) {
    // An old version that cannot be replayed gets a snapshot of its own, which a View may hold.
    const bool can_replay = !target.obstacle();
    if (can_replay || !target.is_latest()) {
      shared = views_.find(target.record, can_replay ? target.found.snapshot.get() : nullptr);
    }
    if (!shared && can_replay) replay = plan_replay(target, nullptr);
  });
  if (shared) return shared;
  shared = std::make_shared<FrozenGraph>(
      replay ? carry_out(std::move(*replay), team) : load(version, nullptr, team).graph, idle_);
  views_.add(shared);
  return shared;
}

GraphLoader::Result GraphLoader::load(std::optional<std::uint64_t> version,
                                      std::unique_ptr<LoadedGraph> at_hand, Team& team) {
  std::optional<Replay> replay;
  bool lacks_saved_index = false;
  const auto try_replay = [&](const Target& target) {
    if (!target.obstacle()) replay = plan_replay(target, std::move(at_hand));
    lacks_saved_index = !replay && !target.is_latest() && target.found.flaw(target.store);
  };
  look_up(version, try_replay);
  // Only the latest version's snapshot is saved, and without it every process would build its own.
  const bool builds_latest = lacks_saved_index && snapshots_.may_write();
  if (builds_latest) {
    build_unless_built({}, nullptr, team);
    look_up(version, try_replay);
  }
  if (replay) return {carry_out(std::move(*replay), team), builds_latest};
  Result result = build_unless_built(version, std::move(at_hand), team);
  return result.graph ? std::move(result) : load(version, nullptr, team);
}

std::unique_ptr<LoadedGraph> GraphLoader::renew(LoadedGraph& graph, bool is_stored, Team& team) {
  const Lock lock(building_);
  const Snapshot& old = graph.indexed.snapshot();
  const storage::VersionRecord& version = graph.version;
  snapshots_.forget_lost_work(old);
  std::shared_ptr<const Snapshot> snapshot =
      try_renewal(graph, team, hooks_, {old.origin.identity, version.version, version.fingerprint});
  if (!snapshot) return nullptr;
  // Someone may have indexed, compacted or replaced the database meanwhile.
  const FoundSnapshot found = snapshots_.find();
  bool succeeds_saved =
      is_stored && found.snapshot.get() == &old && old.origin.version <= version.version;
  directory_.read([&](const StoreReader& store) {
    succeeds_saved = succeeds_saved && !found.flaw(store) &&
                     is_in_history(store, version.version, version.fingerprint);
  });
  if (succeeds_saved) {
    snapshot = snapshots_.publish(std::move(snapshot), kTooMuchLost, hooks_);
  } else {
    give_notice(hooks_, std::string(kTooMuchLost) + ": built an index for this run alone");
  }
  return std::make_unique<LoadedGraph>(std::move(snapshot), version);
}

// It looks again once it has the lock, since another thread may have built a snapshot meanwhile.
// It gives no graph if there was no memory for a snapshot that is not needed after all.
GraphLoader::Result GraphLoader::build_unless_built(std::optional<std::uint64_t> version,
                                                    std::unique_ptr<LoadedGraph> at_hand,
                                                    Team& team) {
  const Lock lock(building_);
  std::optional<Replay> replay;
  std::optional<Rebuild> rebuild;
  bool is_optional = false;
  try {
    look_up(version, [&](const Target& target) {
      std::optional<Obstacle> obstacle = target.obstacle();
      if (!obstacle) {
        replay = plan_replay(target, std::move(at_hand));
        return;
      }
      is_optional = obstacle->is_lost_work;
      if (is_optional) snapshots_.forget_lost_work(*target.found.snapshot);
      rebuild = plan_rebuild(target, std::move(*obstacle), std::move(at_hand));
    });
    if (rebuild) return {carry_out(std::move(*rebuild), team), true};
  } catch (const std::bad_alloc&) {
    if (!is_optional) throw;
    return {};
  }
  return {carry_out(std::move(*replay), team)};
}

GraphLoader::Replay GraphLoader::plan_replay(const Target& target,
                                             std::unique_ptr<LoadedGraph> at_hand) {
  const std::shared_ptr<const Snapshot>& snapshot = target.found.snapshot;
  // Twice the changes to replay. The odd half breaks ties: an untouched graph is better, because
  // some indexes are valid only until the first change.
  const auto cost = [&](const LoadedGraph& graph) -> std::uint64_t {
    if (graph.indexed.shared_snapshot() != snapshot ||
        !is_in_history(target.store, graph.version.version, graph.version.fingerprint))
      return UINT64_MAX;
    const std::uint64_t changes = changes_between(target.store, graph.version, target.record);
    const bool usable = !outgrows_snapshot(graph.changes_applied + changes, *snapshot);
    return usable ? 2 * changes + (graph.changes_applied == 0 ? 0 : 1) : UINT64_MAX;
  };
  const VersionRecord base = target.base();
  const std::uint64_t cost_of_new = 2 * changes_between(target.store, base, target.record) + 1;
  Replay replay{std::move(at_hand), target.record};
  std::unique_ptr<LoadedGraph>& start = replay.start;
  if (!start || cost(*start) >= cost_of_new) start = idle_->take(cost, cost_of_new);
  if (!start) start = std::make_unique<LoadedGraph>(snapshot, base);
  replay.changes = changes_.read(target.store, start->version, target.record, hooks_);
  replay.new_nodes = target.store.nodes(start->indexed.graph().node_limit(), target.record.nodes);
  return replay;
}

GraphLoader::Rebuild GraphLoader::plan_rebuild(const Target& target, Obstacle obstacle,
                                               std::unique_ptr<LoadedGraph> at_hand) const {
  const std::uint64_t version = target.record.version;
  const bool is_at_target = at_hand && at_hand->version.fingerprint == target.record.fingerprint;
  return {is_at_target ? to_stored(at_hand->indexed.graph())
                       : read_stored_graph(target.store, version, hooks_),
          target.record,
          origin_of(target.store, version),
          target.found.settings(),
          target.is_latest(),
          std::move(obstacle)};
}

std::unique_ptr<LoadedGraph> GraphLoader::carry_out(Replay replay, Team& team) const {
  replay.start->replay(replay.target, replay.new_nodes, replay.changes, team, hooks_);
  return std::move(replay.start);
}

std::unique_ptr<LoadedGraph> GraphLoader::carry_out(Rebuild rebuild, Team& team) {
  std::shared_ptr<const Snapshot> snapshot =
      build_snapshot(std::move(rebuild.stored), rebuild.origin, rebuild.settings,
                     rebuild.obstacle.scope, team, hooks_);
  snapshot->lost_work->is_renewal = rebuild.obstacle.is_lost_work;
  if (rebuild.is_latest) {
    snapshot = snapshots_.publish(std::move(snapshot), rebuild.obstacle.reason, hooks_);
  } else {
    const Lock lock(mutex_);
    old_snapshot_ = snapshot;
  }
  return std::make_unique<LoadedGraph>(std::move(snapshot), rebuild.target);
}

}  // namespace gspdb
