// The edges of a snapshot, as sorted adjacency arrays.
//
// Nodes are numbered so that a search meets the useful ones first. "Through" nodes come first, by
// falling in-degree times out-degree. Small sources follow, and then small sinks: these "dead ends"
// can only start or end a path, so they are listed apart, and a search never reads them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <span>

#include "db/graph/arc_lists.hpp"
#include "db/graph/id_table.hpp"
#include "db/graph/node.hpp"
#include "db/graph/saved_bundles.hpp"
#include "db/graph/tag_table.hpp"
#include "db/support/executor.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

// Each node's neighbours on one side. After the last node's list the offsets have an empty one,
// which stands for every node that is newer than the snapshot.
struct Adjacency {
  [[nodiscard]] Node node_count() const { return static_cast<Node>(through_offsets.size() - 2); }

  [[nodiscard]] std::span<const Node> through(Node node) const {
    return {targets.data() + through_offsets[node], targets.data() + through_offsets[node + 1]};
  }
  [[nodiscard]] std::span<const Node> dead_ends(Node node) const {
    return {targets.data() + dead_end_offsets[node], targets.data() + dead_end_offsets[node + 1]};
  }
  [[nodiscard]] std::size_t degree(Node node) const {
    return through(node).size() + dead_ends(node).size();
  }
  template <class Visit>
  void for_each(Node node, const Visit& visit) const {
    for (const Node neighbour : through(node)) visit(neighbour);
    for (const Node neighbour : dead_ends(node)) visit(neighbour);
  }

  Array<Position> through_offsets;
  Array<Position> dead_end_offsets;
  Array<Node> targets;  // Every list of through nodes, and then every list of dead ends.
};

// Where the classes of nodes begin.
struct NodeClasses {
  Node first_source = 0;
  Node first_sink = 0;  // Nodes with no edge at all count as sinks.
  Node node_count = 0;
};

// A graph as the store numbers it. The lists need not be sorted, but the edges of one pair must
// stand together.
struct StoredGraph {
  [[nodiscard]] std::span<const StoreNumber> neighbours(StoreNumber node) const {
    return {targets.data() + offsets[node], targets.data() + offsets[node + 1]};
  }

  IdList ids;
  Buffer<Position> offsets;
  Buffer<StoreNumber> targets;
  Features features;
  Buffer<Weight> weights;  // One for each target, if it is weighted.
  Buffer<Tag> tags;        // Likewise, if it has types or keys.
  TagList tag_list;
};

// A graph as a snapshot numbers it.
struct BaseGraph {
  static BaseGraph build(StoredGraph stored, Team& team, const Hooks& hooks);
  // A graph with the same nodes under the same numbers, and with no types or keys. It has each edge
  // for which `weigh(source, position in the forward lists)` is not kAbsent.
  [[nodiscard]] BaseGraph subgraph(const std::function<Weight(Node, Position)>& weigh, Team& team,
                                   const Hooks& hooks) const;

  [[nodiscard]] Node node_count() const { return classes.node_count; }
  // A bundle counts as one.
  [[nodiscard]] std::size_t edge_count() const { return sides[kForward].targets.size(); }
  // That of a workload's queries, unless the user asks for hops.
  [[nodiscard]] Metric metric() const { return features.weighted ? Metric::weights : Metric::hops; }
  // The pair of offsets between which `side` would list this edge. Either node may be new.
  [[nodiscard]] const Position* bounds_for(Side side, Node node, Node neighbour) const {
    const std::array offsets{sides[side].through_offsets.data(),
                             sides[side].dead_end_offsets.data()};
    return offsets[neighbour < classes.first_source ? 0 : 1] + std::min(node, node_count());
  }
  // Where it does list it, or kNoPosition.
  [[nodiscard]] Position position_of(Side side, Node node, Node neighbour) const;
  // For an edge that it lists there. The first is where the second is looked up.
  [[nodiscard]] const Arc& arc_in_order(Side side, Node node, Position position) const;
  [[nodiscard]] const Arc& arc_at(Side side, Node node, Position position) const {
    return arcs[side].of(node)[arc_in_order(side, node, position).by_neighbour];
  }
  [[nodiscard]] Weight weight_at(Side side, Node node, Position position) const {
    return features.weighted ? arc_at(side, node, position).weight : 1;
  }
  // Whether the arrays are as long as the counts say. It reads none of them.
  [[nodiscard]] bool sizes_agree() const;

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("ids.named", self.named);
    IdMap::sections(self.ids, visit);
    visit("graph.classes", self.classes);
    visit("graph.out.through", self.sides[kForward].through_offsets);
    visit("graph.out.dead_ends", self.sides[kForward].dead_end_offsets);
    visit("graph.out.targets", self.sides[kForward].targets);
    visit("graph.in.through", self.sides[kBackward].through_offsets);
    visit("graph.in.dead_ends", self.sides[kBackward].dead_end_offsets);
    visit("graph.in.targets", self.sides[kBackward].targets);
    if (self.features.tagged()) {
      SavedTags::sections(self.tags, visit);
      SavedBundles::sections(self.bundles, visit);
    }
    if (!self.features.weighted) return;
    visit("graph.out.arc_offsets", self.arcs[kForward].offsets);
    visit("graph.out.arcs", self.arcs[kForward].arcs);
    visit("graph.in.arc_offsets", self.arcs[kBackward].offsets);
    visit("graph.in.arcs", self.arcs[kBackward].arcs);
  }

  bool named = false;
  IdMap ids;
  NodeClasses classes;
  std::array<Adjacency, 2> sides;
  Features features;
  std::array<ArcLists, 2> arcs;  // By side, if it is weighted.
  SavedTags tags;                // These two are empty without types and keys.
  SavedBundles bundles;
};

// Throws `limit` if a graph cannot have this many edges.
void check_edge_count(std::uint64_t edges);

}  // namespace gspdb
