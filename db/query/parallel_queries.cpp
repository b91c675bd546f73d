#include "db/query/parallel_queries.hpp"

#include <cassert>

namespace gspdb {

IndexSet solve_in_parallel(const PreparedGraph& graph, TaskList& list, std::span<Task> tasks,
                           Stamp first_stamp, std::span<Solver> solvers, Team& team,
                           const Hooks& hooks) {
  assert(solvers.size() == team.size());
  // A share is worth claiming, yet small enough that the threads finish together.
  constexpr std::uint64_t kLeastShareWork = 2'000;
  constexpr std::uint64_t kMostShareWork = 100'000;
  const std::uint64_t work = graph.plan.work_per_query + 50;
  const std::size_t share = std::clamp<std::size_t>(
      tasks.size() / (std::size_t{16} * team.size()), kLeastShareWork / work + 1,
      std::min<std::size_t>(kMostShareWork / work + 1, 512));

  for (Solver& solver : solvers) solver.attach(graph);
  team.for_ranges(tasks.size(), share, [&](std::size_t begin, std::size_t end, unsigned worker) {
    if (worker == 0) stop_if_interrupted(hooks);
    solvers[worker].solve_all(list, tasks.subspan(begin, end - begin),
                              first_stamp + static_cast<Stamp>(begin), worker);
  });
  IndexSet strained = 0;
  for (Solver& solver : solvers) {
    strained |= solver.strained();
    solver.report_work();
  }
  return strained;
}

}  // namespace gspdb
