// A change to one edge, and where a snapshot lists that edge.
#pragma once

#include <array>
#include <span>

#include "db/graph/adjacency.hpp"

namespace gspdb {

struct EdgeChange {
  [[nodiscard]] bool adds() const { return weight != kAbsent; }
  // The end at which a side keeps the edge.
  [[nodiscard]] Node end(Side side) const { return side == kForward ? source : target; }

  Node source;
  Node target;
  Stamp stamp;
  Weight weight;  // From then on. It is kAbsent for a deletion, and else 1 without weights.
  std::array<Position, 2> positions{};  // By side, once it is located: as BaseGraph::position_of().
};

// Sets their positions. This reads only the snapshot, so any thread may do it long before the
// changes are applied.
void locate_edges(const BaseGraph& graph, std::span<EdgeChange> changes);

}  // namespace gspdb
