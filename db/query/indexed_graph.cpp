#include "db/query/indexed_graph.hpp"

namespace gspdb {
namespace {

// An index that the user has insisted on is kept up to date for this much, though it saves nothing.
constexpr std::uint64_t kWorkGrantedOnRequest = 1'000'000;

}  // namespace

IndexedGraph::IndexedGraph(std::shared_ptr<const Snapshot> snapshot)
    : snapshot_(std::move(snapshot)), changing_(snapshot_->graph), meter_(*snapshot_, changing_) {
  for (const std::size_t position : consulting_order()) {
    const Snapshot::Entry& saved = snapshot_->indexes[position];
    followers_.push_back(
        {&index_types()[position], saved.is_built() ? saved.index->follow() : nullptr});
  }
}

std::size_t IndexedGraph::most_changes_in_window() const {
  std::size_t most = SIZE_MAX;
  for (const Follower& follower : followers_) {
    if (follower.index) most = std::min(most, follower.index->most_changes_in_window());
  }
  return most;
}

PreparedGraph IndexedGraph::prepare(const Demand& demand, ThreadPool& pool) {
  const Plan& plan = snapshot_->plan;
  PreparedGraph prepared{changing_, demand, plan, meter_};
  if (demand.strategy == Strategy::none) return prepared;
  const std::uint64_t granted = plan.needs_no_index() ? kWorkGrantedOnRequest : 0;
  const Upcoming upcoming{changing_, demand.strategy, demand.queries,
                          demand.queries * meter_.plain_work() + granted, pool};
  for (unsigned rank = 0; rank < followers_.size(); ++rank) {
    const auto& [type, index] = followers_[rank];
    if (!index || type->metric.value_or(demand.metric) != demand.metric) continue;
    const Validity validity = index->catch_up(upcoming);
    if (validity.until <= changing_.moment(0)) continue;  // No query of this window comes so early.
    prepared.uses[prepared.use_count++] = {index.get(), validity, rank, type->turn};
    // No query would get past this one, so later indexes need not be repaired.
    if (type->turn == Turn::guides && validity.until == kForever) break;
  }
  return prepared;
}

}  // namespace gspdb
