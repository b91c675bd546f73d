// Parallel batches over versioned edges. The operations are cut into windows. A window's changes
// are applied first, each stamped with its position; its queries then run on all threads, each
// seeing exactly the changes before it.
#pragma once

#include <chrono>
#include <span>
#include <vector>

#include "db/engine/keeper.hpp"
#include "db/execute/batches.hpp"
#include "db/execute/change_list.hpp"
#include "db/execute/deltas.hpp"
#include "db/execute/rebuild_schedule.hpp"
#include "db/query/selection.hpp"
#include "db/query/solver.hpp"

namespace gspdb {

class BatchRunner {
 public:
  // There must be a solver for each thread of the team. `has_background` says whether the graph
  // will soon be where the keeper can tend it.
  BatchRunner(const RunOptions& options, std::span<Solver> solvers, Team& team, Keeper& keeper,
              const Hooks& hooks, bool has_background);

  // Works out the run's path options for this graph. run() does so itself when it is given another.
  void narrow(const IndexedGraph& graph, UnknownNodes unknown);
  // Throws not_found for a new weight that has no edge. The graph must then be discarded.
  void run(IndexedGraph& graph, const io::OperationBlock& block, const Slice& slice);

  // These three describe the last run.
  [[nodiscard]] const TaskList& tasks() const { return batches_.tasks; }
  [[nodiscard]] std::size_t effective_changes() const { return effective_changes_; }
  [[nodiscard]] std::vector<storage::PackedDelta> deltas(Graph& graph) const {
    return deltas_of(batches_, changes_, graph, team_);
  }

  // Adds what all runs so far have done. The report must list every stage already.
  void add_to(RunReport& report) const;

 private:
  std::size_t run_window(IndexedGraph& graph, const io::OperationBlock& block, const Slice& slice,
                         std::size_t first);
  IndexSet answer(IndexedGraph& graph, const Window& window, std::size_t tasks_ahead);
  void require_reweighted_edges(const io::OperationBlock& block, const Slice& slice,
                                const Graph& graph) const;

  const RunOptions& options_;
  Team& team_;
  Keeper& keeper_;
  const Hooks& hooks_;
  std::span<Solver> solvers_;
  bool has_background_;

  Selection selection_;
  std::weak_ptr<const Snapshot> narrowed_;  // Whose node numbers that has.

  Batches batches_;
  ChangeList changes_;
  RebuildSchedule rebuilds_;
  std::size_t effective_changes_ = 0;

  std::uint64_t work_before_ = 0;  // What the solvers had done in earlier runs.
  std::chrono::duration<double> change_time_{};
  std::chrono::duration<double> search_time_{};
};

}  // namespace gspdb
