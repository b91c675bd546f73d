// What stands behind the public classes.
#pragma once

#include <memory>

#include <gspdb/database.hpp>
#include <gspdb/view.hpp>

#include "db/engine/engine.hpp"
#include "db/engine/narrowed_graph.hpp"
#include "db/graph/name_search.hpp"

namespace gspdb {

struct Database::Impl : Engine {
  using Engine::Engine;
};

using Shown = NarrowedGraph::Shown;

// Calls `use(solver, query)` with a solver that is ready for one query.
template <class Use>
auto with_solver(const NarrowedGraph& narrowed, const Shown& shown, const NodeId& from,
                 const NodeId& to, const QueryOptions& options, const Use& use) {
  const Graph& graph = shown.stored();
  const Query query{options.strict ? known_node(graph, from) : graph.find(from),
                    options.strict ? known_node(graph, to) : graph.find(to)};
  Team alone;
  SolverPool::Loan solvers(narrowed.context().solvers, 1);
  Solver& solver = solvers.all().front();
  const PreparedGraph prepared = shown.prepare({options.strategy, 1, options.hops}, alone);
  solver.attach(prepared, &narrowed.hooks());
  auto answer = use(solver, query);
  solver.report_work();
  return answer;
}

struct View::Impl : NarrowedGraph {
  explicit Impl(NarrowedGraph graph) : NarrowedGraph(std::move(graph)) {}

  template <class Use>
  auto ask(const NodeId& from, const NodeId& to, const QueryOptions& options,
           const Use& use) const {
    return with_solver(*this, show(Hold::brief, 1, options.threads), from, to, options, use);
  }

  static constexpr std::uint64_t kUncounted = UINT64_MAX;
  mutable std::atomic<std::uint64_t> edge_count{kUncounted};  // Unless it has the stored edges.
};

}  // namespace gspdb
