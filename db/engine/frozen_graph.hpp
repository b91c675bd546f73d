#pragma once

#include <atomic>
#include <cassert>
#include <memory>

#include "db/engine/graph_pool.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// A graph that Views share. Its nodes and edges cannot change, but its indexes still catch up as
// queries pay for that. Thread-safe.
class FrozenGraph {
 public:
  // The graph goes back to `pool` at the end, if that still exists.
  explicit FrozenGraph(std::unique_ptr<LoadedGraph> graph, std::weak_ptr<GraphPool> pool = {})
      : loaded_(std::move(graph)), pool_(std::move(pool)) {
    assert(!loaded_->indexed.changing().has_open_window());
  }
  FrozenGraph(const FrozenGraph&) = delete;
  FrozenGraph& operator=(const FrozenGraph&) = delete;
  ~FrozenGraph() {
    if (const std::shared_ptr<GraphPool> pool = pool_.lock()) pool->give_back(std::move(loaded_));
  }

  [[nodiscard]] const storage::VersionRecord& version() const { return loaded_->version; }
  [[nodiscard]] std::uint64_t changes_applied() const { return loaded_->changes_applied; }
  [[nodiscard]] const Graph& graph() const { return loaded_->indexed.graph(); }
  [[nodiscard]] const std::shared_ptr<const Snapshot>& snapshot() const {
    return loaded_->indexed.shared_snapshot();
  }

  PreparedGraph prepare(const Demand& demand, Team& team) {
    return loaded_->indexed.prepare(demand, team);
  }

  // The graph that so many queries should run on. That is this one, unless its queries lose more
  // than a new snapshot costs. One thread then builds that, while the others go on with this one.
  // It is not saved, as a View knows no store; the next to open the version sees to that.
  FrozenGraph& best_for(std::size_t queries, Team& team, const Hooks& hooks);

  // This version with a snapshot of its own, whose components are therefore exact. The first call
  // may have to build it.
  std::shared_ptr<FrozenGraph> exact(Team& team, const Hooks& hooks);

 private:
  std::unique_ptr<LoadedGraph> loaded_;
  std::weak_ptr<GraphPool> pool_;
  std::atomic<bool> is_renewing_{false};  // It stays set, so a build that fails is not repeated.
  std::unique_ptr<FrozenGraph> renewed_;
  std::atomic<FrozenGraph*> ready_{nullptr};  // The same, once it may be read.
  Mutex mutex_;
  std::shared_ptr<FrozenGraph> exact_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
