#include "db/engine/narrowed_graph.hpp"

namespace gspdb {

// What depends on which edges are shown, and not on how paths are measured.
struct NarrowedGraph::Edges {
  explicit Edges(PathOptions given) : options(std::move(given)) {}

  Selection selection_of(const Lease& lease) {
    const std::shared_ptr<const Snapshot>& snapshot = lease.pool()->snapshot();
    const Lock lock(mutex);
    if (narrowed.lock() == snapshot) return selection;
    selection = Selection(lease.graph().indexed, options);
    narrowed = snapshot;
    return selection;
  }

  const PathOptions options;
  Mutex mutex;
  Selection selection GSPDB_GUARDED_BY(mutex);
  std::weak_ptr<const Snapshot> narrowed GSPDB_GUARDED_BY(mutex);  // Whose node numbers that has.
  Mutex building;
  std::shared_ptr<HeldVersion> exact GSPDB_GUARDED_BY(building);
};

NarrowedGraph::Shown::Shown(const NarrowedGraph& graph, Lease&& lease, std::size_t queries,
                            unsigned threads)
    : lease_(std::move(lease)),
      focus_{&lease_.graph().indexed, graph.lens_},
      most_queries_(queries),
      has_background_(graph.context_->keeper->has_background()) {
  if (!graph.edges_) return;
  selection_ = graph.edges_->selection_of(lease_);
  if (queries != 0)
    graph.context_->keeper->provide(lease_.pool()->snapshot(), selection_.subgraph(), queries, true,
                                    threads);
  most_queries_ = selection_.queries_until_review(queries);
  Team alone;
  focus_ = selection_.focus(lease_.graph().indexed, most_queries_, alone);
  focus_.lens.counts_hops = graph.lens_.counts_hops;
  focus_.lens.limit = graph.lens_.limit;
}

PreparedGraph NarrowedGraph::Shown::prepare(Demand demand, Team& team) const {
  demand.has_background = has_background_;
  return focus_.prepare(demand, team);
}

NarrowedGraph NarrowedGraph::narrowed(const PathOptions& more) const {
  NarrowedGraph result = *this;
  result.options_ = combined(options_, measures_of(more));
  result.lens_ = {.counts_hops = result.options_.hops, .limit = limit_of(result.options_)};
  if (!changes_edges(more)) return result;
  result.edges_ = std::make_shared<Edges>(edges_ ? combined(edges_->options, more) : more);
  const Lease lease = context_->keeper->share(held_, 0, Hold::brief, threads());
  context_->keeper->require_types(lease.graph().indexed.graph(), more);
  const Lens lens = result.edges_->selection_of(lease).lens();
  result.has_stored_edges_ = lens.heading == Heading::along && lens.filter == nullptr;
  return result;
}

bool NarrowedGraph::chooses_types() const {
  return edges_ && gspdb::chooses_types(edges_->options);
}

bool NarrowedGraph::is_undirected() const {
  return held_->features().undirected || (edges_ && edges_->options.ignore_direction);
}

NarrowedGraph::Shown NarrowedGraph::show(Hold hold, std::size_t queries, unsigned named) const {
  return {*this, context_->keeper->share(held_, queries, hold, threads(named)), queries,
          threads(named)};
}

NarrowedGraph::Shown NarrowedGraph::show_again(const std::shared_ptr<const Place>& place,
                                               Hold hold) const {
  return {*this, context_->keeper->share_at(place, hold, threads()), 0, threads()};
}

NarrowedGraph NarrowedGraph::exact() const {
  const auto build = [&] {
    const Shown shown = show(Hold::lasting);
    Team builders = team();
    return snapshot_of(to_stored(shown.view().counting_hops(!has_stored_edges_), hooks()),
                       shown.snapshot().settings, BuildScope::required, builders, hooks());
  };
  if (has_stored_edges_) return {context_, held_->exact(build)};
  const Lock lock(edges_->building);
  if (!edges_->exact)
    edges_->exact = std::make_shared<HeldVersion>(GraphPool::start(build(), held_->version()));
  return {context_, edges_->exact};
}

}  // namespace gspdb
