#include "db/query/selection.hpp"

namespace gspdb {
namespace {

// What changes have cost a follower, only a new snapshot of the whole graph can mend.
void pass_on_loss(IndexedGraph& follower, const Snapshot& whole) {
  const Snapshot& own = follower.snapshot();
  if (own.lost_work->in_searches > 0 && !own.awaits_lasting_index())
    whole.lost_work->in_searches += own.lost_work->in_searches.exchange(0);
}

}  // namespace

// The background tends only whole graphs, so a follower does its own upkeep.
PreparedGraph Selection::Focus::prepare(Demand demand, Team& team) const {
  demand.lens = lens;
  demand.has_background = demand.has_background && !follower;
  return graph->prepare(demand, team);
}

Selection::Selection(const IndexedGraph& graph, const PathOptions& options, UnknownNodes unknown)
    : whole_(graph.graph(), options, unknown) {
  if (!chooses_types(options)) return;
  subgraph_ = graph.snapshot().subgraphs->find(TypeChoice::of(options), graph.graph());
  within_subgraph_ = std::exchange(
      whole_, Narrowing(graph.graph(), options, unknown, {subgraph_, &subgraph_->filter()}));
}

Selection::Focus Selection::focus(IndexedGraph& whole, std::size_t queries, Team& team) const {
  if (!subgraph_) return {&whole, lens()};
  whole.snapshot().subgraphs->note_use(*subgraph_);
  std::shared_ptr<Follower> follower = whole.followers().find(subgraph_, whole.changing(), team);
  if (!follower) {
    subgraph_->count_queries(queries);
    return {&whole, lens()};
  }
  IndexedGraph& graph = follower->graph();
  pass_on_loss(graph, whole.snapshot());
  return {&graph, within_subgraph_.lens(), std::move(follower)};
}

std::size_t Selection::queries_until_review(std::size_t left) const {
  if (!subgraph_ || subgraph_->snapshot()) return left;
  return std::min<std::size_t>(left, std::max(WorkMeter::kProbingQueries, subgraph_->queries()));
}

}  // namespace gspdb
