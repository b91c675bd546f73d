// Decides when an index that changes wear out is rebuilt. After each batch, an index that the batch
// has strained is asked whether it wants that. The rebuild waits for the next window, so none
// follows the last batch of a run.
#pragma once

#include <cstdint>

#include "db/execute/batches.hpp"
#include "db/query/indexed_graph.hpp"

namespace gspdb {

class RebuildSchedule {
 public:
  // Throws invalid_argument.
  explicit RebuildSchedule(const RunOptions& options);

  // Comes before the first window of each Batches.
  void start() { reviewed_ = 0; }
  // The position that the next window must not pass.
  [[nodiscard]] std::size_t window_limit(const Batches& batches) const;
  // Comes before each window.
  void rebuild_what_is_due(IndexedGraph& graph, Team& team);
  // Comes after each window, which has ended at the position `done` and has strained these indexes.
  void review(IndexedGraph& graph, const Batches& batches, std::size_t done, IndexSet strained);

  [[nodiscard]] std::uint64_t rebuilds() const { return rebuilds_; }

 private:
  void review_batch(IndexedGraph& graph, std::span<const Task> batch);

  const RunOptions& options_;
  std::size_t reviewed_ = 0;  // Batches.
  IndexSet ever_strained_ = 0;
  IndexSet due_ = 0;
  std::uint64_t rebuilds_ = 0;
};

}  // namespace gspdb
