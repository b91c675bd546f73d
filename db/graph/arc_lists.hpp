// The weights of a snapshot. An "arc" is an edge as one of its ends sees it: the neighbour, and the
// weight. Each node's arcs are listed lightest first, so that a search can stop reading early.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "db/graph/node.hpp"
#include "db/support/executor.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

struct BaseGraph;
struct StoredGraph;

struct Arc {
  Weight weight;
  Node neighbour;
  // This uses what would be padding. In the n-th arc of a list, it is the place in that list of the
  // n-th lowest neighbour, which leads from an edge of the adjacency arrays to its weight.
  std::uint32_t by_neighbour;
};

// One side. As in Adjacency, an empty list follows the last node's.
struct ArcLists {
  // By side. `graph` must have its ids, and the targets of `stored` must be its nodes already. That
  // is freed half way, so that it and both sides are never in memory together.
  static std::array<ArcLists, 2> build(StoredGraph stored, const BaseGraph& graph, Team& team);

  // A node that is newer than the snapshot has none.
  [[nodiscard]] std::span<const Arc> of(Node node) const {
    const Position* bounds = bounds_of(node);
    return {arcs.data() + bounds[0], arcs.data() + bounds[1]};
  }
  [[nodiscard]] const Position* bounds_of(Node node) const {
    return &offsets[std::min<std::size_t>(node, offsets.size() - 2)];
  }

  Array<Position> offsets;
  Array<Arc> arcs;
};

}  // namespace gspdb
