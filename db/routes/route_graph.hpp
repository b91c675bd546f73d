// The graph as PathOptions show it: perhaps reversed or without directions, less what is avoided,
// and with weights or without. Every search in this folder reads it, so the options all combine.
#pragma once

#include <algorithm>
#include <limits>

#include <gspdb/paths.hpp>

#include "db/graph/graph.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb {

// Stands for every sum of weights that is too large for a number. Infinity would mean "no path".
inline constexpr Cost kOverflown = std::numeric_limits<Cost>::max();
inline Cost add_costs(Cost one, Cost other) { return std::min(one + other, kOverflown); }
// Returns the cost, or throws `limit` if it is kOverflown.
Cost checked_cost(Cost cost);

// Const members may be called from many threads at once.
class RouteGraph {
 public:
  // `graph` must outlive this, and have no open window. Throws not_found for an unknown node.
  RouteGraph(const Graph& graph, const PathOptions& options);

  [[nodiscard]] const Graph& stored() const { return graph_; }
  [[nodiscard]] Node node_limit() const { return graph_.node_limit(); }
  [[nodiscard]] bool is_older(Node node, Node other) const {
    return graph_.store_number(node) < graph_.store_number(other);
  }
  // About how many edges a search of the whole graph reads.
  [[nodiscard]] std::uint64_t rough_edge_count() const {
    return graph_.base().edge_count() * (ignores_direction_ ? 2 : 1);
  }
  // The same for one node, in constant time.
  [[nodiscard]] std::size_t rough_degree(Side side, Node node) const {
    const auto degree = [&](Side way) {
      const Overlay& edges = graph_.side(way);
      return edges.rough_degree(node) + edges.base().dead_ends(edges.base_index(node)).size();
    };
    return degree(way(side)) + (ignores_direction_ ? degree(opposite(way(side))) : 0);
  }

  // If so, every edge weighs 1.
  [[nodiscard]] bool counts_hops() const { return counts_hops_; }
  // No path that counts is longer. It allows for rounding, and may be infinite.
  [[nodiscard]] Cost limit() const { return limit_; }
  // Whether it has just the stored edges, perhaps reversed, so that the indexes hold for it.
  [[nodiscard]] bool suits_indexes() const { return !ignores_direction_ && !avoids_anything_; }
  // The stored graph's side that a search on `side` follows.
  [[nodiscard]] Side way(Side side) const { return is_reversed_ ? opposite(side) : side; }

  [[nodiscard]] bool avoids(Node node) const { return avoids_anything_ && avoided_.test(node); }
  void avoid(Node node);
  void allow(Node node) { avoided_.reset(node); }

  // Whether `test` holds for a neighbour, at the first of which it stops. Where direction is
  // ignored, this and the next two may meet a neighbour twice.
  template <class Test>
  [[nodiscard]] bool any_of(Side side, Node node, const Test& test) const {
    if (suits_indexes()) return graph_.side(way(side)).any_of(node, test);
    return std::ranges::any_of(kSides, [&](Side stored_side) {
      return follows(side, stored_side) && graph_.side(stored_side).any_of(node, [&](Node next) {
        return allows(stored_side, node, next) && test(next);
      });
    });
  }
  template <class Visit>
  void for_each(Side side, Node node, const Visit& visit) const {
    static_cast<void>(any_of(side, node, [&](Node next) { return visit(next), false; }));
  }
  // Calls `visit(neighbour, weight)`. It may leave out what is heavier than `heaviest`.
  template <class Visit>
  void for_each_arc(Side side, Node node, Weight heaviest, const Visit& visit) const {
    if (counts_hops_) {
      if (heaviest >= 1) for_each(side, node, [&](Node next) { visit(next, Weight{1}); });
      return;
    }
    for (const Side stored_side : kSides) {
      if (!follows(side, stored_side)) continue;
      graph_.arcs(stored_side).for_each(node, kLatest, heaviest, [&](Node next, Weight weight) {
        if (allows(stored_side, node, next)) visit(next, weight);
      });
    }
  }
  // Of the lightest edge that makes this step. There must be one.
  [[nodiscard]] Weight weight(Node from, Node to) const;

  // Reading a node's edges misses the cache twice. These fetch for the first, and then the second.
  void prefetch_bounds(Side side, Node node) const {
    const Overlay& edges = graph_.side(way(side));
    prefetch(&edges.base().through_offsets[edges.base_index(node)]);
    prefetch(&edges.base().dead_end_offsets[edges.base_index(node)]);
  }
  void prefetch_list(Side side, Node node) const {
    const Overlay& edges = graph_.side(way(side));
    prefetch(edges.base().through(edges.base_index(node)).data());
  }

 private:
  static std::uint64_t key_of_edge(Node source, Node target) {
    return std::uint64_t{source} << 32U | target;
  }
  [[nodiscard]] bool follows(Side side, Side stored_side) const {
    return ignores_direction_ || stored_side == way(side);
  }
  [[nodiscard]] bool allows(Side stored_side, Node node, Node next) const {
    if (!avoids_anything_) return true;
    if (avoided_.test(next)) return false;
    if (!has_avoided_edge_.test(node)) return true;
    return avoided_edges_.find(stored_side == kForward ? key_of_edge(node, next)
                                                       : key_of_edge(next, node)) == nullptr;
  }
  void start_avoiding();

  const Graph& graph_;
  bool counts_hops_;
  bool is_reversed_;
  bool ignores_direction_;
  bool avoids_anything_ = false;
  Cost limit_ = kAbsent;
  BitSet avoided_;
  BitSet has_avoided_edge_;
  FlatMap avoided_edges_;
};

}  // namespace gspdb
