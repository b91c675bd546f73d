// Parallel batches over versioned edges. The operations are cut into windows. A window's changes
// are applied first, each stamped with its position; its queries then run on all threads, each
// seeing exactly the changes before it.
#pragma once

#include <chrono>
#include <span>
#include <vector>

#include "db/io/operation_block.hpp"
#include "db/query/solver.hpp"
#include "storage/store_writer.hpp"

namespace gspdb {

class BatchRunner {
 public:
  // There must be a solver for each thread of the pool.
  BatchRunner(const RunOptions& options, std::span<Solver> solvers, ThreadPool& pool,
              const Hooks& hooks);

  // Runs the block's batches from `first_batch` up to `last_batch`.
  void run(IndexedGraph& graph, const io::OperationBlock& block, std::size_t first_batch,
           std::size_t last_batch);

  // The last run's operations, with the queries' results.
  [[nodiscard]] std::span<const Task> tasks() const { return tasks_; }
  // The nodes of a `path` task that has a path.
  [[nodiscard]] std::span<const Node> path(const Task& task) const {
    return {&solvers_[task.worker].paths()[task.source], std::size_t{task.result} + 1};
  }
  [[nodiscard]] std::size_t effective_changes() const { return effective_.size(); }
  // For each batch of the last run, what it changed on balance.
  [[nodiscard]] std::vector<storage::Delta> deltas(const Graph& graph);

  // Adds what all runs so far have done. The report must list every stage already.
  void add_to(RunReport& report);

 private:
  template <class Key>
  void resolve(Graph& graph, std::span<const io::RawOperation> operations,
               const io::NamePool& names);
  std::size_t collect_window(const IndexedGraph& graph, std::size_t first);
  void measure_batches(std::size_t done);
  [[nodiscard]] storage::Delta delta(const Graph& graph, std::size_t batch) const;

  Strategy strategy_;
  double cc_threshold_;
  ThreadPool& pool_;
  const Hooks& hooks_;
  std::span<Solver> solvers_;

  Buffer<Task> tasks_;
  std::vector<std::size_t> batch_ends_;
  std::vector<StoreNumber> node_counts_;  // Before each batch, and after the last.
  Buffer<EdgeChange> window_changes_;
  std::size_t window_queries_ = 0;
  Buffer<EdgeChange> effective_;  // Stamped with their positions in tasks_.
  std::size_t batches_measured_ = 0;
  bool uses_components_ = false;
  bool rebuild_is_due_ = false;

  std::uint64_t rebuilds_ = 0;
  std::chrono::duration<double> change_time_{};
  std::chrono::duration<double> search_time_{};
};

}  // namespace gspdb
