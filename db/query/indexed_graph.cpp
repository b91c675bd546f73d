#include "db/query/indexed_graph.hpp"

namespace gspdb {

IndexedGraph::IndexedGraph(std::shared_ptr<const Snapshot> snapshot)
    : snapshot_(std::move(snapshot)), changing_(snapshot_->graph) {
  for (const std::size_t position : consulting_order()) {
    const Snapshot::Entry& saved = snapshot_->indexes[position];
    followers_.push_back(
        {&index_types()[position], saved.is_built() ? saved.index->follow() : nullptr});
  }
}

PreparedGraph IndexedGraph::prepare(const Demand& demand, ThreadPool& pool) {
  PreparedGraph prepared{changing_, demand, snapshot_->plan.work_per_query};
  if (demand.strategy == Strategy::none) return prepared;
  const Upcoming upcoming{changing_, demand.strategy, demand.queries * snapshot_->plan.plain_work,
                          pool};
  for (unsigned rank = 0; rank < followers_.size(); ++rank) {
    const auto& [type, index] = followers_[rank];
    if (!index || type->metric.value_or(demand.metric) != demand.metric) continue;
    const Validity validity = index->catch_up(upcoming);
    if (validity.until <= changing_.moment(0)) continue;  // No query of this window comes so early.
    prepared.uses[prepared.use_count++] = {index.get(), validity, rank, type->turn};
  }
  return prepared;
}

}  // namespace gspdb
