#include "db/engine/narrowed_graph.hpp"

#include <map>

#include "db/query/planner.hpp"

namespace gspdb {

// What depends on which edges are shown, and not on how paths are measured.
struct NarrowedGraph::Subgraph {
  Subgraph(const Graph& graph, PathOptions given)
      : options(std::move(given)), own(graph, options) {}

  const PathOptions options;
  const Narrowing own;
  Mutex mutex;
  std::map<const Graph*, Narrowing> renewed GSPDB_GUARDED_BY(mutex);
  Mutex building;
  std::shared_ptr<FrozenGraph> exact GSPDB_GUARDED_BY(building);
};

NarrowedGraph NarrowedGraph::narrowed(const PathOptions& more) const {
  NarrowedGraph result(frozen_);
  result.subgraph_ = subgraph_;
  result.options_ = combined(options_, measures_of(more));
  if (changes_edges(more))
    result.subgraph_ =
        std::make_shared<Subgraph>(stored(), subgraph_ ? combined(subgraph_->options, more) : more);
  result.lens_ = result.subgraph_ ? result.subgraph_->own.lens() : Lens();
  result.lens_.counts_hops = result.options_.hops;
  result.lens_.limit = limit_of(result.options_);
  return result;
}

NarrowedGraph::Choice NarrowedGraph::best_for(std::size_t queries, Team& team,
                                              const Hooks& hooks) const {
  Choice choice{frozen_->best_for(queries, team, hooks), lens_};
  if (lens_.filter == nullptr || &choice.frozen == frozen_.get()) return choice;
  const Graph& graph = choice.frozen.graph();
  const Lock lock(subgraph_->mutex);
  choice.lens.filter =
      subgraph_->renewed.try_emplace(&graph, graph, subgraph_->options).first->second.lens().filter;
  return choice;
}

std::shared_ptr<FrozenGraph> NarrowedGraph::exact(Team& team, const Hooks& hooks) const {
  if (has_stored_edges()) return frozen_->exact(team, hooks);
  const Lock lock(subgraph_->building);
  if (subgraph_->exact) return subgraph_->exact;
  auto snapshot = build_snapshot(to_stored(view().counting_hops()), {},
                                 frozen_->snapshot()->settings, BuildScope::required, team, hooks);
  return subgraph_->exact = std::make_shared<FrozenGraph>(
             std::make_unique<LoadedGraph>(std::move(snapshot), version()));
}

}  // namespace gspdb
