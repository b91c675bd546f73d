// Exact 2-hop distance labels. A node lists some hubs that it reaches and some that reach it, with
// their distances, such that any two nodes share a hub on a shortest path between them. The hubs
// come from a contraction hierarchy (Abraham, Delling, Goldberg and Werneck, SEA 2011). They hold
// for the snapshot's version only.
#pragma once

#include <array>
#include <cstdint>

#include "db/graph/adjacency.hpp"
#include "db/index/distance_labels/label_budget.hpp"

namespace gspdb {

struct DistanceLabels {
  // Throws GaveUp.
  static DistanceLabels build(const BaseGraph& graph, const LabelBudget& budget, Team& team);

  [[nodiscard]] bool empty() const { return offsets.empty(); }
  // Both nodes must be the snapshot's.
  [[nodiscard]] Distance distance(Node source, Node target) const;

  // A label is sorted by hub, and hubs are numbered by importance. Its narrow part has one word for
  // each hub, `hub << 16 | distance`; its wide part has two words for each of the other hubs. For
  // each node there are four offsets: narrow and wide going forward, then the same going backward.
  Array<std::uint64_t> offsets;
  Array<std::uint32_t> words;
};

}  // namespace gspdb
