// A contraction hierarchy (Geisberger, Sanders, Schultes and Delling, WEA 2008). Nodes are removed
// from the least important up, and shortcuts keep the distances among the rest. Every distance is
// then that of a path that climbs from both ends to its most important node.
#pragma once

#include <array>
#include <vector>

#include "db/graph/adjacency.hpp"
#include "db/index/distance_labels/label_budget.hpp"

namespace gspdb {

struct LongArc {
  Node node;
  Distance length;
};

struct Contraction {
  // Throws GaveUp.
  static Contraction build(const BaseGraph& graph, const LabelBudget& budget);

  std::vector<Node> by_importance;  // The most important first.
  // For each side and node, the arcs to more important nodes.
  std::array<std::vector<std::vector<LongArc>>, 2> upward;
};

}  // namespace gspdb
