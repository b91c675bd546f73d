#include "db/execute/batch_runner.hpp"

#include "db/query/parallel_queries.hpp"

namespace gspdb {

BatchRunner::BatchRunner(const RunOptions& options, std::span<Solver> solvers, Team& team,
                         const Hooks& hooks)
    : query_(options.query), team_(team), hooks_(hooks), solvers_(solvers), rebuilds_(options) {
  for (Solver& solver : solvers) {
    solver.settled() = {};
    work_before_ += solver.work();
  }
}

void BatchRunner::run(IndexedGraph& graph, const io::OperationBlock& block, const Slice& slice) {
  ChangingGraph& changing = graph.changing();
  batches_.resolve(block, slice, changing.graph(), team_);
  changing.expect_changes(slice.changes, team_);
  deltas_.clear();
  rebuilds_.start();
  for (std::size_t done = 0; done < tasks().all().size();) done = run_window(graph, slice, done);
  changing.close_window(team_);
}

// Runs the window that starts at the position `first`, and returns where it ends.
std::size_t BatchRunner::run_window(IndexedGraph& graph, const Slice& slice, std::size_t first) {
  const auto start = std::chrono::steady_clock::now();
  rebuilds_.rebuild_what_is_due(graph, team_);
  const std::span<Task> rest =
      batches_.tasks.all().first(rebuilds_.window_limit(batches_)).subspan(first);
  const Window window = slice.has_changes() ? cutter_.cut(rest, batches_, graph) : Window{rest};
  const auto length = static_cast<Stamp>(window.tasks.size());
  ChangingGraph& changing = graph.changing();
  const std::span<const EdgeChange> effective =
      changing.open_window(window.changes, length, team_, window.weights);
  graph.graph().weighted() ? deltas_.add(changing.weight_changes(), first)
                           : deltas_.add(effective, first);
  std::optional<PreparedGraph> prepared;
  if (window.queries != 0)
    prepared.emplace(graph.prepare({query_.strategy, window.queries, query_.hops}, team_));

  const auto applied = std::chrono::steady_clock::now();
  const IndexSet strained =
      prepared ? solve_in_parallel(*prepared, batches_.tasks, window.tasks, solvers_, team_, hooks_)
               : 0;
  rebuilds_.review(graph, batches_, first + length, strained);
  change_time_ += applied - start;
  search_time_ += std::chrono::steady_clock::now() - applied;
  return first + length;
}

void BatchRunner::add_to(RunReport& report) const {
  for (Solver& solver : solvers_) {
    solver.settled().add_to(report.settled);
    report.work += solver.work();
  }
  report.work -= work_before_;
  for (const StageCount& count : report.settled) report.queries += count.queries;
  report.component_rebuilds += rebuilds_.rebuilds();
  report.change_time += change_time_;
  report.search_time += search_time_;
}

}  // namespace gspdb
