#include "db/query/indexed_graph.hpp"

namespace gspdb {
namespace {

// After this much searching for each node and edge, the time lost to the overlay would have paid
// for merging its lists several times over.
constexpr std::uint64_t kWorkPerMergedEntry = 8;

// Where searches are cheap, indexes may still spend this much on their upkeep. Otherwise one that
// the user has insisted on would never catch up.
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

void IndexedGraph::merge_lists_if_it_pays(Team& team) {
  Graph& graph = changing_.graph();
  const std::uint64_t size = graph.base().edge_count() + graph.node_limit();
  if (graph.weighted()) return;  // Its searches read arcs instead.
  if (meter_.total_work() < kWorkPerMergedEntry * size || changing_.change_count() == 0 ||
      has_merged_lists_ || has_merged_lists_.exchange(true)) {
    return;
  }
  try {
    team.run(2, [&](std::size_t task, unsigned) { graph.side(kSides[task]).merge_lists(); });
  } catch (const std::bad_alloc&) {
    // Searches can do without.
  }
}

PreparedGraph IndexedGraph::prepare(const Demand& demand, Team& team) {
  merge_lists_if_it_pays(team);
  const Plan& plan = snapshot_->plan;
  PreparedGraph prepared{changing_, demand, plan, meter_};
  if (demand.strategy == Strategy::none) return prepared;
  const std::uint64_t granted = plan.needs_no_index() ? kWorkGrantedOnRequest : 0;
  const GraphView view = prepared.view().counting_hops(demand.hops || demand.lens.counts_hops);
  const std::size_t trusted =
      meter_.is_outdated() ? std::min(demand.queries, WorkMeter::kProbingQueries) : demand.queries;
  const Upcoming upcoming{
      changing_, view, demand.strategy, demand.queries, trusted * meter_.plain_work() + granted,
      team};
  for (unsigned rank = 0; rank < followers_.size(); ++rank) {
    const auto& [type, index] = followers_[rank];
    if (!index || (view.goes_both_ways() && !type->serves_both_ways)) continue;
    const Validity validity = index->catch_up(upcoming);
    if (validity.until <= changing_.moment(0)) continue;  // No query of this window comes so early.
    prepared.uses[prepared.use_count++] = {index.get(), validity, rank, type->turn, type->metric};
    // With one metric, no query would get past this one, so later indexes need not be repaired.
    if (type->turn == Turn::guides && validity.until == kForever && !graph().weighted()) break;
  }
  return prepared;
}

}  // namespace gspdb
