// From some sources to all that they reach, in an order that depends on the graph alone.
#pragma once

#include <span>
#include <vector>

#include "db/graph/graph_view.hpp"
#include "db/search/workspace.hpp"

namespace gspdb {

// Nearest first, and then oldest first.
struct Reached {
  std::vector<Node> nodes;
  std::vector<Cost> distances;
};

Reached find_reached(const GraphView& graph, std::span<const Node> sources, Workspace& workspace,
                     const Hooks& hooks);

// One shortest path to each node that was reached. Nodes are given by their places in Reached.
struct ReachTree {
  FlatMap place_of;                    // By node.
  std::vector<std::uint32_t> parents;  // The node before. For a source, itself.
  std::vector<std::uint32_t> origins;  // The source that the path starts from.
};

// Of the nodes that could be a node's parent, it takes the nearest and then the oldest. Only edges
// of weight 0 may make it take another, so that the parents form no cycle.
ReachTree find_parents(const GraphView& graph, std::span<const Node> sources,
                       const Reached& reached, const Hooks& hooks);

}  // namespace gspdb
