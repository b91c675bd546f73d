#include "db/index/piece.hpp"

#include <algorithm>

namespace gspdb {

Piece Piece::of_whole(const BaseGraph& graph) {
  Piece whole;
  std::vector<Member> list;
  for (Node node = 0; node < graph.node_count(); ++node) {
    list.clear();
    for (const Adjacency& edges : graph.sides) {
      edges.for_each(node, [&](Node neighbour) {
        if (neighbour != node) list.push_back(neighbour);
      });
    }
    std::ranges::sort(list);
    whole.targets.insert(whole.targets.end(), list.begin(), std::unique(list.begin(), list.end()));
    whole.nodes.push_back(node);
    whole.offsets.push_back(whole.targets.size());
  }
  return whole;
}

std::vector<Piece> Piece::without(std::span<const Member> removed) const {
  constexpr Member kUnseen = UINT32_MAX;
  constexpr Member kRemoved = kUnseen - 1;
  std::vector<Member> renumbered(size(), kUnseen);
  for (const Member member : removed) renumbered[member] = kRemoved;
  std::vector<Piece> parts;
  std::vector<Member> queue;
  Piece part;  // Each is made here and then copied, so that it takes no more room than it needs.
  for (Member first = 0; first < size(); ++first) {
    if (renumbered[first] != kUnseen) continue;
    renumbered[first] = 0;
    queue.assign(1, first);
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (const Member neighbour : neighbours(queue[next])) {
        if (renumbered[neighbour] == kUnseen) {
          renumbered[neighbour] = static_cast<Member>(queue.size());
          queue.push_back(neighbour);
        }
        if (renumbered[neighbour] != kRemoved) part.targets.push_back(renumbered[neighbour]);
      }
      part.nodes.push_back(nodes[queue[next]]);
      part.offsets.push_back(part.targets.size());
    }
    parts.push_back(part);
    part.nodes.clear();
    part.offsets.resize(1);
    part.targets.clear();
  }
  return parts;
}

}  // namespace gspdb
