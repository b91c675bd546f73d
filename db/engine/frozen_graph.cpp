#include "db/engine/frozen_graph.hpp"

#include "db/support/hooks.hpp"

namespace gspdb {

FrozenGraph& FrozenGraph::best_for(std::size_t queries, Team& team, const Hooks& hooks) {
  if (FrozenGraph* renewed = ready_.load(std::memory_order_acquire)) {
    return renewed->best_for(queries, team, hooks);
  }
  const WorkMeter& meter = loaded_->indexed.meter();
  if (!meter.is_stale() ||
      !is_too_much_lost(meter.lost_here() + meter.forecast(queries), *snapshot(), version()) ||
      is_renewing_.exchange(true)) {
    return *this;
  }
  snapshot()->lost_work->otherwise += meter.forecast(queries);
  std::shared_ptr<const Snapshot> renewal = try_renewal(*loaded_, team, hooks);
  if (!renewal) return *this;
  renewed_ =
      std::make_unique<FrozenGraph>(std::make_unique<LoadedGraph>(std::move(renewal), version()));
  ready_.store(renewed_.get(), std::memory_order_release);
  give_notice(hooks, std::string(kTooMuchLost) + ": built an index for this view");
  return *renewed_;
}

std::shared_ptr<FrozenGraph> FrozenGraph::exact(Team& team, const Hooks& hooks) {
  const Lock lock(mutex_);
  if (exact_) return exact_;
  std::shared_ptr<const Snapshot> own =
      snapshot()->origin.version == version().version
          ? snapshot()
          : snapshot_of(*loaded_, BuildScope::required, team, hooks);
  return exact_ = std::make_shared<FrozenGraph>(
             std::make_unique<LoadedGraph>(std::move(own), version()));
}

}  // namespace gspdb
