// The condensation of a graph has a vertex for each strong component, and an edge wherever the
// graph has one between two components. It has no cycle.
//
// Where every component is a single node, the graph itself serves and nothing is copied. A vertex
// is then a node, and may have a loop.
#pragma once

#include "db/graph/adjacency.hpp"
#include "db/graph/partition.hpp"

namespace gspdb {

inline Node vertex_of(const Partition& components, Node node) {
  return components.is_trivial() ? node : components.component_of[node];
}

// The edges of the condensation on one side.
Adjacency condense(const BaseGraph& graph, const Partition& components, Side side);

}  // namespace gspdb
