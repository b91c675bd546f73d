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

// A View, or the same with the options of one call. Cheap to copy.
struct ViewState {
  [[nodiscard]] const Graph& graph() const { return shown.stored(); }
  [[nodiscard]] const Hooks& hooks() const { return context->hooks; }
  [[nodiscard]] Team team(unsigned threads = 0) const {
    return Team(context->executor, shown.threads(threads));
  }
  [[nodiscard]] ViewState narrowed(const PathOptions& options) const {
    return {context, shown.narrowed(options)};
  }
  [[nodiscard]] std::shared_ptr<FrozenGraph> exact() const {
    Team builders = team();
    return shown.exact(builders, hooks());
  }

  // Calls `use(solver, query)` with a solver that is ready for one query.
  template <class Use>
  auto with_solver(const NodeId& from, const NodeId& to, const QueryOptions& options,
                   const Use& use) const {
    Team builders = team(options.threads);
    const auto [frozen, lens] = shown.best_for(1, builders, hooks());
    const Graph& best = frozen.graph();
    const Query query{options.strict ? known_node(best, from) : best.find(from),
                      options.strict ? known_node(best, to) : best.find(to)};
    Team alone;
    SolverPool::Loan solvers(context->solvers, 1);
    Solver& solver = solvers.all().front();
    const PreparedGraph prepared = frozen.prepare({options.strategy, 1, options.hops, lens}, alone);
    solver.attach(prepared, &hooks());
    auto answer = use(solver, query);
    solver.report_work();
    return answer;
  }

  std::shared_ptr<HandleContext> context;
  NarrowedGraph shown;
};

struct View::Impl : ViewState {
  explicit Impl(ViewState state) : ViewState(std::move(state)) {}

  static constexpr std::uint64_t kUncounted = UINT64_MAX;
  mutable std::atomic<std::uint64_t> edge_count{kUncounted};  // Unless it has the stored edges.
};

}  // namespace gspdb
