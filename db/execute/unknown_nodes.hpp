// Finds the ids in a block of operations that have no node, before any of it is run.
#pragma once

#include <vector>

#include "db/graph/graph.hpp"
#include "db/io/operation_block.hpp"

namespace gspdb {

struct UnknownNode {
  std::size_t position;  // Of its operation.
  NodeId id;
  bool is_made;  // By that operation, so that it is known to those that follow.
};

// In order, and only up to the end of the first operation with one that is not made.
std::vector<UnknownNode> find_unknown_nodes(const io::OperationBlock& block, const Graph& graph);

}  // namespace gspdb
