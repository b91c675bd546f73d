// The graph that the labels describe: every edge that they have been told of since the snapshot,
// at its lightest. It never loses an edge, so its distances are lower bounds on the real ones.
#pragma once

#include <array>

#include "db/graph/added_edges.hpp"
#include "db/graph/adjacency.hpp"

namespace gspdb {

class Supergraph {
 public:
  // `base` must outlive this.
  explicit Supergraph(const BaseGraph& base)
      : base_(base),
        node_limit_(base.node_count()),
        gained_{AddedEdges(is_weighted()), AddedEdges(is_weighted())} {}

  [[nodiscard]] bool is_weighted() const { return base_.features.weighted; }
  [[nodiscard]] Node node_limit() const { return node_limit_; }

  // Comes before lower().
  void cover(Node node_limit) {
    node_limit_ = node_limit;
    for (AddedEdges& edges : gained_) edges.cover(node_limit);
  }
  // Adds the edge, or makes it lighter.
  void lower(const Query& edge, Weight weight) {
    if (gained_[kForward].weight(edge.source, edge.target) <= weight) return;
    for (const Side side : kSides) {
      const auto [node, neighbour] = edge.turned(side);
      const std::uint32_t index = gained_[side].index_of(node, neighbour);
      if (index != AddedEdges::kNowhere) gained_[side].erase(node, index);
      gained_[side].make_room(1);
      gained_[side].insert(node, neighbour, weight);
    }
  }

  // Calls `visit(neighbour, weight)`, and returns how often. A neighbour may come twice.
  template <class Visit>
  std::size_t for_each_arc(Side side, Node node, const Visit& visit) const {
    std::size_t count = 0;
    if (is_weighted()) {
      const std::span<const Arc> arcs = base_.arcs[side].of(node);
      for (const Arc& arc : arcs) visit(arc.neighbour, arc.weight);
      count = arcs.size();
    } else if (node < base_.node_count()) {
      base_.sides[side].for_each(node, [&](Node neighbour) { visit(neighbour, Weight{1}); });
      count = base_.sides[side].degree(node);
    }
    const AddedEdges& gained = gained_[side];
    if (node >= gained.node_count() || !gained.any(node)) return count;
    const std::span<const Node> neighbours = gained.of(node);
    for (std::size_t index = 0; index < neighbours.size(); ++index)
      visit(neighbours[index], is_weighted() ? gained.weights(node)[index] : 1);
    return count + neighbours.size();
  }

  // Reading a node's arcs misses the cache twice. These fetch for the first, and then the second.
  void prefetch_bounds(Side side, Node node) const {
    if (is_weighted()) return prefetch(base_.arcs[side].bounds_of(node));
    prefetch(&base_.sides[side].through_offsets[std::min(node, base_.node_count())]);
    prefetch(&base_.sides[side].dead_end_offsets[std::min(node, base_.node_count())]);
  }
  void prefetch_list(Side side, Node node) const {
    if (is_weighted()) return prefetch(base_.arcs[side].of(node).data());
    prefetch(base_.sides[side].through(std::min(node, base_.node_count())).data());
    prefetch(base_.sides[side].dead_ends(std::min(node, base_.node_count())).data());
  }

 private:
  const BaseGraph& base_;
  Node node_limit_;
  std::array<AddedEdges, 2> gained_;  // By side.
};

}  // namespace gspdb
