// Weakly connected components: those that a graph would have if its edges had no direction.
#pragma once

#include "db/graph/graph.hpp"
#include "db/graph/partition.hpp"

namespace gspdb {

// Of the graph as it stands.
Partition find_weak_components(const Graph& graph);

}  // namespace gspdb
