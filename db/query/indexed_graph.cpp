#include "db/query/indexed_graph.hpp"

#include "db/query/follower.hpp"
#include "db/query/rebuild_rules.hpp"

namespace gspdb {
namespace {

// After this much searching for each node and edge, the time lost to the overlay would have paid
// for merging its lists several times over.
constexpr std::uint64_t kWorkPerMergedEntry = 8;

// Where searches are cheap, indexes may still spend this much on their upkeep. Otherwise one that
// the user has insisted on would never catch up.
constexpr std::uint64_t kWorkGrantedOnRequest = 1'000'000;
// Or only this much, if the background can do the rest.
constexpr std::uint64_t kWorkGrantedInPassing = 60'000;

constexpr std::uint64_t kWorkToMergeEntry = 4;
// What the background may spend on repairs for each change, without queries having earned it.
constexpr std::uint64_t kWorkGrantedPerChange = 2'000;

// The ways to measure paths, by the numbers of their bits.
constexpr unsigned kMeasures = 4;
unsigned number_of_measure(const GraphView& view) {
  return (view.counts_hops() ? 1 : 0) + (view.goes_both_ways() ? 2 : 0);
}
Lens lens_of_measure(unsigned number) {
  return {(number & 2U) != 0 ? Heading::both : Heading::along, (number & 1U) != 0};
}

// The other strategies are there to show one index, so they do not go without it.
bool can_leave_upkeep(const Demand& demand) {
  return demand.has_background && demand.strategy == Strategy::automatic;
}

}  // namespace

IndexedGraph::IndexedGraph(std::shared_ptr<const Snapshot> snapshot)
    : snapshot_(std::move(snapshot)),
      changing_(snapshot_->graph),
      meter_(*snapshot_, changing_),
      upkeep_in_call_(work_in_passing(*snapshot_)) {
  if (snapshot_->graph.features.typed) followers_ = std::make_unique<Followers>();
  for (const std::size_t position : consulting_order()) {
    const Snapshot::Entry& saved = snapshot_->indexes[position];
    indexes_.push_back(
        {&index_types()[position], saved.is_built() ? saved.index->follow() : nullptr});
  }
}

IndexedGraph::~IndexedGraph() {
  if (has_merged_lists_) --snapshot_->lost_work->merged_graphs;
}

std::size_t IndexedGraph::most_changes_in_window() const {
  std::size_t most = SIZE_MAX;
  for (const FollowingIndex& following : indexes_) {
    if (following.index) most = std::min(most, following.index->most_changes_in_window());
  }
  return most;
}

// Upkeep that costs less than the searching that it saves keeps nobody waiting.
std::uint64_t IndexedGraph::most_upkeep(const Demand& demand, std::uint64_t plain_work) const {
  if (!can_leave_upkeep(demand)) return UINT64_MAX;
  return upkeep_tuning().forced_after_changes ? 0 : std::max(upkeep_in_call_, plain_work);
}

void IndexedGraph::merge_lists_if_it_pays(const Upcoming& upcoming) {
  Graph& graph = changing_.graph();
  const std::uint64_t size = graph.base().edge_count() + graph.node_limit();
  if (graph.weighted()) return;  // Its searches read arcs instead.
  if (meter_.total_work() < kWorkPerMergedEntry * size || changing_.change_count() == 0 ||
      has_merged_lists_) {
    return;
  }
  // A service has several graphs, and this copy is nearly as large as the snapshot. So only one of
  // them gets it from the background.
  const bool is_dear = size * kWorkToMergeEntry > upcoming.most_work;
  if ((is_dear || upcoming.is_background) && snapshot_->lost_work->merged_graphs != 0) return;
  upcoming.wants_background |= is_dear;
  if (is_dear || has_merged_lists_.exchange(true)) return;
  ++snapshot_->lost_work->merged_graphs;
  try {
    for (const Side side : kSides) graph.side(side).merge_lists(upcoming.team);
  } catch (const std::bad_alloc&) {
    // Searches can do without.
  }
}

void IndexedGraph::catch_up(Upcoming upcoming, PreparedGraph& prepared) {
  merge_lists_if_it_pays(upcoming);
  if (upcoming.strategy == Strategy::none) return;
  for (unsigned rank = 0; rank < indexes_.size(); ++rank) {
    const auto& [type, index] = indexes_[rank];
    if (!index || (upcoming.view.goes_both_ways() && !type->serves_both_ways)) continue;
    const Validity validity = index->catch_up(upcoming);
    if (validity.until <= changing_.moment(0)) continue;  // No query of this window comes so early.
    prepared.uses[prepared.use_count++] = {index.get(), validity, rank, type->turn, type->metric};
    if (type->turn == Turn::answers && validity.until == kForever &&
        !validity.only_for_reachability) {
      if (!validity.leaves_paths) upcoming.plain_work = 0;  // Later indexes would save nothing.
      prepared.answering = index.get();
    }
    // With one metric, no query would get past this one, so later indexes need not be repaired.
    if (type->turn == Turn::guides && validity.until == kForever && !graph().weighted()) break;
  }
}

PreparedGraph IndexedGraph::prepare(const Demand& demand, Team& team) {
  const Plan& plan = snapshot_->plan;
  PreparedGraph prepared{changing_, demand, plan, meter_};
  const std::uint64_t granted = !plan.needs_no_index()     ? 0
                                : can_leave_upkeep(demand) ? kWorkGrantedInPassing
                                                           : kWorkGrantedOnRequest;
  const GraphView view = prepared.view().counting_hops(demand.hops || demand.lens.counts_hops);
  const std::size_t trusted =
      meter_.is_outdated() ? std::min(demand.queries, WorkMeter::kProbingQueries) : demand.queries;
  const std::uint64_t plain_work = trusted * meter_.plain_work() + granted;
  bool wants_background = false;
  catch_up({changing_, view, demand.strategy, demand.queries, plain_work, team,
            most_upkeep(demand, std::max(plain_work, demand.queries * meter_.plain_work())),
            wants_background, false},
           prepared);
  if (wants_background) wanted_tending_ |= 1U << number_of_measure(view);
  return prepared;
}

// The bits are cleared last, as queries would only set them again meanwhile.
void IndexedGraph::tend(Team& team) {
  assert(!changing_.has_open_window());
  const unsigned wanted = wanted_tending_ | 1U << number_of_measure(graph());
  const std::size_t changes = changing_.change_count();
  const std::uint64_t granted =
      std::min((changes - changes_when_tended_.exchange(changes)) * kWorkGrantedPerChange,
               work_to_build(graph().node_limit(), graph().base().edge_count()));
  for (unsigned measure = 0; measure < kMeasures; ++measure) {
    if ((wanted >> measure & 1U) == 0) continue;
    PreparedGraph prepared{changing_, {.lens = lens_of_measure(measure)}, snapshot_->plan, meter_};
    bool wants_more = false;
    catch_up({changing_, prepared.view(), Strategy::automatic, 1, granted, team, UINT64_MAX,
              wants_more, true},
             prepared);
  }
  wanted_tending_ &= ~wanted;
}

}  // namespace gspdb
