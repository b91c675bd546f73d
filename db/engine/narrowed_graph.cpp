#include "db/engine/narrowed_graph.hpp"

namespace gspdb {

// What depends on which edges are shown, and not on how paths are measured.
struct NarrowedGraph::Subgraph {
  explicit Subgraph(PathOptions given) : options(std::move(given)) {}

  Narrowing narrowing_of(const Lease& lease) {
    const std::shared_ptr<const Snapshot>& snapshot = lease.pool()->snapshot();
    const Lock lock(mutex);
    if (narrowed.lock() == snapshot) return narrowing;
    narrowing = Narrowing(lease.graph().indexed.graph(), options);
    narrowed = snapshot;
    return narrowing;
  }

  const PathOptions options;
  Mutex mutex;
  Narrowing narrowing GSPDB_GUARDED_BY(mutex);
  std::weak_ptr<const Snapshot> narrowed GSPDB_GUARDED_BY(mutex);  // Whose node numbers that has.
  Mutex building;
  std::shared_ptr<HeldVersion> exact GSPDB_GUARDED_BY(building);
};

NarrowedGraph::Shown::Shown(const NarrowedGraph& graph, Lease&& lease)
    : lease_(std::move(lease)),
      lens_(graph.lens_),
      has_background_(graph.context_->keeper->has_background()) {
  if (!graph.subgraph_) return;
  narrowing_ = graph.subgraph_->narrowing_of(lease_);
  lens_.heading = narrowing_.lens().heading;
  lens_.filter = narrowing_.lens().filter;
}

PreparedGraph NarrowedGraph::Shown::prepare(Demand demand, Team& team) const {
  demand.lens = lens_;
  demand.has_background = has_background_;
  return lease_.graph().indexed.prepare(demand, team);
}

NarrowedGraph NarrowedGraph::narrowed(const PathOptions& more) const {
  NarrowedGraph result = *this;
  result.options_ = combined(options_, measures_of(more));
  result.lens_ = {.counts_hops = result.options_.hops, .limit = limit_of(result.options_)};
  if (!changes_edges(more)) return result;
  result.subgraph_ =
      std::make_shared<Subgraph>(subgraph_ ? combined(subgraph_->options, more) : more);
  const Lens lens = result.show(Hold::brief).lens_;
  result.has_stored_edges_ = lens.heading == Heading::along && lens.filter == nullptr;
  return result;
}

NarrowedGraph::Shown NarrowedGraph::show(Hold hold, std::size_t queries, unsigned named) const {
  return {*this, context_->keeper->share(held_, queries, hold, threads(named))};
}

NarrowedGraph::Shown NarrowedGraph::show_again(const std::shared_ptr<const Place>& place,
                                               Hold hold) const {
  return {*this, context_->keeper->share_at(place, hold, threads())};
}

NarrowedGraph NarrowedGraph::exact() const {
  const auto build = [&] {
    const Shown shown = show(Hold::lasting);
    Team builders = team();
    return snapshot_of(shown.view().counting_hops(!has_stored_edges_), shown.snapshot().settings,
                       BuildScope::required, builders, hooks());
  };
  if (has_stored_edges_) return {context_, held_->exact(build)};
  const Lock lock(subgraph_->building);
  if (!subgraph_->exact)
    subgraph_->exact = std::make_shared<HeldVersion>(GraphPool::start(build(), held_->version()));
  return {context_, subgraph_->exact};
}

}  // namespace gspdb
