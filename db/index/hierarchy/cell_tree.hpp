// The shape of a customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016). It does
// not depend on the lengths or directions of edges, so most changes leave it as it is.
//
// A separator cuts the graph into parts, further separators cut those, and so on. That makes a tree
// of cells. A cell "owns" one separator or, in a leaf, the few nodes that are left; it is their
// "home". Its "boundary" is the nodes of higher cells that have an edge into it or a cell below it.
// The own nodes and then the boundary make its "front". Two things always hold:
//
// - the ends of an edge are both in the front of the lower of their homes;
// - a cell's boundary is part of its parent's front.
//
// So every path out of a cell's subtree passes through its boundary.
#pragma once

#include <cstdint>
#include <span>

#include "db/graph/node.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

using CellId = std::uint32_t;
inline constexpr CellId kNoCell = UINT32_MAX;
// It starts with no node. Each weak component of the graph lies below one of its children.
inline constexpr CellId kRootCell = 0;

// A position in a front.
using Place = std::uint16_t;
inline constexpr std::size_t kWidestFront = 4096;

// One cell, as the algorithms see it.
struct Cell {
  [[nodiscard]] std::size_t size() const { return front.size(); }
  [[nodiscard]] std::size_t boundary() const { return size() - own; }
  // `size()` if the node is not in the front.
  [[nodiscard]] std::size_t place_of(Node node) const {
    return std::ranges::find(front, node) - front.begin();
  }

  // A cell's lengths are three matrices, end to end: from each own node to the front, from the
  // front to each own node, and from the boundary to the boundary. These say where their rows
  // start.
  [[nodiscard]] std::size_t row(Side side, std::size_t place) const {
    return (side == kForward ? place : own + place) * size();
  }
  [[nodiscard]] std::size_t summary() const { return 2 * own * size(); }
  [[nodiscard]] std::size_t length_count() const { return summary() + boundary() * boundary(); }

  // These two are in edges of a plain search, and were fitted to measured times.
  [[nodiscard]] std::uint64_t work_to_climb() const { return 30 + own * (1 + size() / 64); }
  [[nodiscard]] std::uint64_t work_to_compute() const {
    return 200 + size() * size() * (own + 32) / 128;
  }

  CellId parent;
  std::uint32_t depth;
  std::size_t own;
  std::span<const Node> front;
  const Place* places_in_parent;  // One for each node of the boundary.
};

// The tree as it is saved. Cells are numbered level by level, so siblings are consecutive.
struct CellTree {
  struct Entry {
    std::uint64_t first_length;
    std::uint32_t first_node;
    CellId parent;
    // Children with no boundary have nothing to tell their parent, and are left out.
    CellId first_child;
    std::uint32_t children;
    std::uint32_t depth;
    Place own;
    Place size;
  };
  // Figures about the whole, so that opening reads no array.
  struct Totals {
    std::uint64_t lengths;
    std::uint64_t widest_front;
    std::uint64_t work_to_compute;  // All cells.
    std::uint64_t work_to_climb;    // From a home to the root, on average over the nodes.
  };

  [[nodiscard]] Cell cell(CellId id) const {
    const Entry& entry = cells[id];
    return {entry.parent,
            entry.depth,
            entry.own,
            {fronts.data() + entry.first_node, entry.size},
            places.data() + entry.first_node + entry.own};
  }

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("totals", self.totals);
    visit("cells", self.cells);
    visit("fronts", self.fronts);
    visit("places", self.places);
    visit("homes", self.homes);
  }

  Totals totals{};
  Array<Entry> cells;
  Array<Node> fronts;   // End to end.
  Array<Place> places;  // Parallel to `fronts`: a boundary node's place in the parent's front.
  Array<CellId> homes;  // By node.
};

}  // namespace gspdb
