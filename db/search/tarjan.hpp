// Strongly connected components, by Tarjan's algorithm ("Depth-first search and linear graph
// algorithms", 1972) with an explicit stack, so that a path of any length is safe.
#pragma once

#include "db/graph/adjacency.hpp"
#include "db/graph/partition.hpp"

namespace gspdb {

// Components are numbered in reverse topological order: no edge leads to a higher number.
Partition find_strong_components(const BaseGraph& graph);
// The same for lists that have only through nodes.
Partition find_strong_components(const Adjacency& edges);

}  // namespace gspdb
