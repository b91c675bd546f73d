// From the ids in a block of operations to the nodes of one graph.
#pragma once

#include <vector>

#include "db/execute/slicer.hpp"
#include "db/graph/graph.hpp"
#include "db/io/operation_block.hpp"
#include "db/query/tasks.hpp"

namespace gspdb {

// Consecutive batches, which are run together. Reusable, so that a run allocates little.
struct Batches {
  // Takes a slice of the block, and creates the nodes that it adds. Part of a batch counts as one.
  void resolve(const io::OperationBlock& block, const Slice& slice, Graph& graph, Team& team);

  // The position of a batch's first task.
  [[nodiscard]] std::size_t begin(std::size_t batch) const {
    return batch == 0 ? 0 : ends[batch - 1];
  }

  TaskList tasks;
  std::vector<std::size_t> ends;         // For each batch, the position after its last task.
  std::vector<StoreNumber> node_counts;  // Before each batch, and after the last.
  bool has_special_changes = false;

 private:
  std::vector<std::vector<Stamp>> makers_;  // Scratch space for resolve().
};

}  // namespace gspdb
