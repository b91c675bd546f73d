// Gets a graph to a version by the cheapest way. In order, those are: sharing one that a View has;
// replaying changes on an idle graph, or on a new one over the snapshot; and building a snapshot.
#pragma once

#include <memory>
#include <optional>

#include "db/engine/change_reader.hpp"
#include "db/engine/snapshot_cache.hpp"
#include "db/engine/view_cache.hpp"
#include "storage/directory.hpp"

namespace gspdb {

// Thread-safe. An unset `version` means the latest; one that is not retained throws not_found.
class GraphLoader {
 public:
  struct Result {
    std::unique_ptr<LoadedGraph> graph;
    bool built_snapshot = false;
  };

  // All three must outlive this.
  GraphLoader(storage::Directory& directory, SnapshotCache& snapshots, const Hooks& hooks);

  // For Views.
  std::shared_ptr<FrozenGraph> share(std::optional<std::uint64_t> version, Team& team);

  // For a caller that will change the graph. If it has a graph already, that may be the cheapest
  // to start from.
  Result load(std::optional<std::uint64_t> version, std::unique_ptr<LoadedGraph> at_hand,
              Team& team);
  // The same graph on a new snapshot, because queries have lost too much work on its own. That is
  // saved if the graph `is_stored`, which means that it is the version that it says it is. Null if
  // there is no memory for it.
  std::unique_ptr<LoadedGraph> renew(LoadedGraph& graph, bool is_stored, Team& team);
  // The graph must still be the version that it says it is.
  void give_back(std::unique_ptr<LoadedGraph> graph) { idle_->give_back(std::move(graph)); }

 private:
  struct Obstacle;
  struct Target;
  struct Replay;
  struct Rebuild;

  std::shared_ptr<const Snapshot> snapshot_of_old_version();
  template <class Use>
  void look_up(std::optional<std::uint64_t> version, const Use& use);
  Replay plan_replay(const Target& target, std::unique_ptr<LoadedGraph> at_hand);
  [[nodiscard]] Rebuild plan_rebuild(const Target& target, Obstacle obstacle,
                                     std::unique_ptr<LoadedGraph> at_hand) const;
  [[nodiscard]] std::unique_ptr<LoadedGraph> carry_out(Replay replay, Team& team) const;
  std::unique_ptr<LoadedGraph> carry_out(Rebuild rebuild, Team& team) GSPDB_REQUIRES(building_);
  Result build_unless_built(std::optional<std::uint64_t> version,
                            std::unique_ptr<LoadedGraph> at_hand, Team& team);

  storage::Directory& directory_;
  SnapshotCache& snapshots_;
  const Hooks& hooks_;
  std::shared_ptr<GraphPool> idle_ = std::make_shared<GraphPool>();
  ViewCache views_;
  ChangeReader changes_;
  Mutex mutex_;
  // The last that was built because the saved one was too far. It serves the versions near it.
  std::weak_ptr<const Snapshot> old_snapshot_ GSPDB_GUARDED_BY(mutex_);
  Mutex building_;  // So that threads that all lack a snapshot build it once.
};

}  // namespace gspdb
