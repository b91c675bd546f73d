#pragma once

#include <atomic>
#include <cassert>
#include <memory>

#include "db/engine/graph_pool.hpp"
#include "db/support/hooks.hpp"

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
  [[nodiscard]] const Graph& graph() const { return loaded_->indexed.graph(); }
  [[nodiscard]] const std::shared_ptr<const Snapshot>& snapshot() const {
    return loaded_->indexed.shared_snapshot();
  }

  PreparedGraph prepare(const Demand& demand, ThreadPool& pool) {
    return loaded_->indexed.prepare(demand, pool);
  }

  // The graph that so many queries should run on. That is this one, unless its queries lose more
  // than a new snapshot costs. One thread then builds that, while the others go on with this one.
  // It is not saved, as a View knows no store; the next to open the version sees to that.
  FrozenGraph& best_for(std::size_t queries, const Hooks& hooks) {
    if (FrozenGraph* renewed = ready_.load(std::memory_order_acquire)) {
      return renewed->best_for(queries, hooks);
    }
    const WorkMeter& meter = loaded_->indexed.meter();
    if (!meter.is_stale() ||
        !is_too_much_lost(meter.lost_here() + meter.forecast(queries), *snapshot(), version()) ||
        is_renewing_.exchange(true)) {
      return *this;
    }
    snapshot()->lost_work->otherwise += meter.forecast(queries);
    std::shared_ptr<const Snapshot> renewal = try_renewal(*loaded_, hooks);
    if (!renewal) return *this;
    renewed_ =
        std::make_unique<FrozenGraph>(std::make_unique<LoadedGraph>(std::move(renewal), version()));
    ready_.store(renewed_.get(), std::memory_order_release);
    give_notice(hooks, std::string(kTooMuchLost) + ": built an index for this view");
    return *renewed_;
  }

 private:
  std::unique_ptr<LoadedGraph> loaded_;
  std::weak_ptr<GraphPool> pool_;
  std::atomic<bool> is_renewing_{false};  // It stays set, so a build that fails is not repeated.
  std::unique_ptr<FrozenGraph> renewed_;
  std::atomic<FrozenGraph*> ready_{nullptr};  // The same, once it may be read.
};

}  // namespace gspdb
