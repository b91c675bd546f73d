// The parts into which a graph is cut. Directions play no role in cutting, so a piece has none.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "db/graph/adjacency.hpp"

namespace gspdb {

// A node as one piece numbers it.
using Member = std::uint32_t;

// Some nodes, and the edges among them. Every edge is listed at both of its ends.
struct Piece {
  static Piece of_whole(const BaseGraph& graph);

  [[nodiscard]] Member size() const { return static_cast<Member>(nodes.size()); }
  [[nodiscard]] std::span<const Member> neighbours(Member member) const {
    return {targets.data() + offsets[member], targets.data() + offsets[member + 1]};
  }

  // The connected pieces that are left without the `removed` members. Each numbers its members
  // breadth first, so that neighbours are close in memory and the last is far from the first.
  [[nodiscard]] std::vector<Piece> without(std::span<const Member> removed) const;

  std::vector<Node> nodes;  // By member.
  std::vector<std::size_t> offsets{0};
  std::vector<Member> targets;
};

}  // namespace gspdb
