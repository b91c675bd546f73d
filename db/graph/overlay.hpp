// One side of a changing graph: a snapshot's adjacency arrays, and the changes since.
//
// Changes come in windows. While a window is open, each edge that it has changed is "versioned": it
// carries the stamps between which it exists, so that queries from anywhere in the window can run
// at once. Closing the window settles those edges into forms that are quicker to search. An edge is
// therefore in one of five states:
//
//   saved      base() lists it, and it exists
//   hidden     base() lists it, and its bit in hidden() says that it is gone
//   added      added() lists it
//   versioned  it has stretches in the open window; if base() lists it, its bit in hidden() is set
//   moved      it leads to a dead end that has since gained an edge. Searches skip base()'s lists
//              of dead ends, so it is hidden there and added() lists it instead
//
// A weight is a column beside an added or versioned edge. A saved edge that gets a new weight is
// hidden, and added again with that.
//
// The two sides share nothing that changes, and within a side each shard of nodes has its own part.
// So many threads can apply one window; see shards.hpp. overlay_changes.cpp has the code for that.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>

#include "db/graph/added_edges.hpp"
#include "db/graph/adjacency.hpp"
#include "db/graph/edge_change.hpp"
#include "db/graph/merged_lists.hpp"
#include "db/graph/versioned_edges.hpp"

namespace gspdb {

// Whether a query may come between two changes of a window, and so needs their stamps.
enum class Stamping : bool { needless, needed };

// What one window does to a graph.
struct WindowChanges {
  // They are located. Their stamps never fall, and are below `first_stamp` plus `length`.
  std::span<const EdgeChange> changes;
  // For each of them, this is set to the weight that its edge had. If that is the same, the change
  // had no effect.
  Weight* before = nullptr;
  Stamp first_stamp = 0;  // It is taken off the changes' stamps.
  Stamp length = 0;
  Stamping stamping = Stamping::needed;  // Without it, the changes are settled at once.
};

// Whether a walk along a node's edges must visit its dead ends, which no path can pass through.
enum class DeadEnds : bool { optional, included };

// The searchable edges that are not versioned, where each node has them all in one list.
struct SingleLists {
  explicit operator bool() const { return first_bounds != nullptr; }
  // Where the node's list begins in `targets`, and then where it ends.
  [[nodiscard]] const Position* bounds(Node node) const { return first_bounds + node * stride; }

  const Position* first_bounds = nullptr;
  std::size_t stride = 0;
  const Node* targets = nullptr;
};

class alignas(64) Overlay {
 public:
  // `graph` must outlive this.
  Overlay(const BaseGraph& graph, Side side);

  // Makes room for changes among this many nodes.
  void cover(Node node_count);
  // Says that about this many changes are coming.
  void expect(std::size_t changes, Team& team);
  // Comes before the window is applied, in this many portions. The open one may have `unsettled`
  // changes that had an effect.
  void prepare_for(const WindowChanges& window, std::size_t unsettled, unsigned portions);
  // Closes the open window and applies this one, for the nodes of a portion. The portions may be
  // applied at once, and nothing may read the overlay until all have been.
  void apply(const WindowChanges& window, Portion portion);
  // Gives the graph single_lists() again, unless the graph is too large. Only if has_changes(), and
  // without weights. Other threads may go on reading meanwhile, but none may make this call.
  void merge_lists(Team& team);

  [[nodiscard]] SingleLists saved_lists() const {
    return {base_.through_offsets.data(), 1, base_.targets.data()};
  }
  // Empty if the graph has changed and its lists have not been merged. Valid until it changes.
  [[nodiscard]] SingleLists single_lists() const {
    if (!has_changes_) return saved_lists();
    const MergedLists* merged = merged_.load(std::memory_order_acquire);
    return merged == nullptr ? SingleLists() : SingleLists{merged->bounds(), 2, merged->targets()};
  }

  // If false, base() is the whole truth.
  [[nodiscard]] bool has_changes() const { return has_changes_; }
  [[nodiscard]] const Adjacency& base() const { return base_; }
  // The index into base()'s offsets; a new node gets the empty list at the end.
  [[nodiscard]] Node base_index(Node node) const { return std::min(node, classes_.node_count); }
  // The positions in base() whose edges are gone or versioned. Only if has_changes().
  [[nodiscard]] const BitSet& hidden() const { return hidden_; }

  // If there are weights: the edges of base() once more, each node's lightest first.
  [[nodiscard]] const ArcLists& arcs() const { return arcs_; }
  [[nodiscard]] bool is_hidden(const Arc& arc) const {
    return has_changes_ && hidden_arcs_.test(&arc - arcs_.arcs.data());
  }
  void prefetch_hidden_arc(Position place) const { hidden_arcs_.prefetch(place); }

  // The edges that base() does not list. Only if has_changes().
  [[nodiscard]] const AddedEdges& added() const { return added_; }
  [[nodiscard]] const BitSet& versioned_nodes() const { return versioned_.nodes(); }
  [[nodiscard]] bool has_versioned(Node node) const { return versioned_.any(node); }
  // Calls `visit(neighbour, weight)`. Only if has_changes().
  template <class Visit>
  void for_each_versioned(Node node, Stamps stamps, const Visit& visit) const {
    versioned_.for_each(node, [&](const Stretch& stretch) {
      if (stretch.overlaps(stamps)) visit(stretch.neighbour, stretch.weight);
    });
  }

  // Whether this side's searchable lists leave the node out.
  [[nodiscard]] bool is_dead_end(Node node) const {
    const Node index = node - first_dead_end_;
    return index < dead_end_count_ && !(has_changes_ && promoted_.test(index));
  }

  // About how many edges the node has, in constant time.
  [[nodiscard]] std::size_t rough_degree(Node node, DeadEnds dead_ends) const {
    const Node index = base_index(node);
    return (dead_ends == DeadEnds::included ? base_.degree(index) : base_.through(index).size()) +
           (has_changes_ && added_.any(node) ? added_.of(node).size() : 0);
  }

  [[nodiscard]] bool has_edge(Node node, Node neighbour, Stamps stamps) const {
    const Position position = position_of(node, neighbour);
    if (!has_changes_) return position != kNoPosition;
    return is_unhidden(position) || unsaved_weight(node, neighbour, stamps) != kAbsent;
  }
  // The edge's lightest at these stamps: kAbsent if there is none, and else 1 without weights.
  [[nodiscard]] Weight weight(Node node, Node neighbour, Stamps stamps = kLatest) const;
  // The first stretch of the open window in which it has that weight. The edge must exist.
  [[nodiscard]] Stamps stretch_of(Node node, Node neighbour, Stamps stamps) const;

  // Whether `test` holds for a neighbour, at the first of which it stops.
  template <class Test>
  [[nodiscard]] bool any_of(Node node, Stamps stamps, const Test& test, DeadEnds dead_ends) const {
    if (any_unhidden(base_.through(base_index(node)), test) ||
        (dead_ends == DeadEnds::included && any_unhidden(base_.dead_ends(base_index(node)), test)))
      return true;
    if (!has_changes_) return false;
    bool is_found = added_.any(node) && std::ranges::any_of(added_.of(node), test);
    for_each_versioned(node, stamps,
                       [&](Node neighbour, Weight) { is_found = is_found || test(neighbour); });
    return is_found;
  }
  // Calls `visit(neighbour, weight)`, and may leave out what is heavier than `heaviest`. Only with
  // weights.
  template <class Visit>
  void for_each_arc(Node node, Stamps stamps, Weight heaviest, const Visit& visit) const {
    for (const Arc& arc : arcs_.of(node)) {
      if (arc.weight > heaviest) break;
      if (!is_hidden(arc)) visit(arc.neighbour, arc.weight);
    }
    if (!has_changes_) return;
    if (added_.any(node)) added_.for_each_up_to(node, heaviest, visit);
    for_each_versioned(node, stamps, visit);
  }
  // Visits every neighbour that the node has at any stamp up to `stamp`, and perhaps others.
  template <class Visit>
  void for_each_possible(Node node, Stamp stamp, const Visit& visit) const {
    base_.for_each(base_index(node), visit);
    if (!has_changes_) return;
    if (added_.any(node)) std::ranges::for_each(added_.of(node), visit);
    versioned_.for_each(node, [&](const Stretch& stretch) {
      if (stretch.begin <= stamp) visit(stretch.neighbour);
    });
  }

 private:
  // An edge as this side has it.
  struct Edge {
    Node node;
    Node neighbour;
    Position position;  // In base(), or kNoPosition.
  };
  // What the thread that applies a portion needs for itself.
  struct alignas(64) Scratch {
    Buffer<Stretch> lasting;
  };

  template <class Test>
  [[nodiscard]] bool any_unhidden(std::span<const Node> list, const Test& test) const {
    for (const Node& neighbour : list) {
      if (has_changes_ && hidden_.test(&neighbour - base_.targets.data())) continue;
      if (test(neighbour)) return true;
    }
    return false;
  }

  [[nodiscard]] Position position_of(Node node, Node neighbour) const {
    return graph_.position_of(side_, node, neighbour);
  }
  [[nodiscard]] bool is_unhidden(Position position) const {
    return position != kNoPosition && !(has_changes_ && hidden_.test_atomically(position));
  }
  [[nodiscard]] const Arc& arc_at(Node node, Position position) const {
    return graph_.arc_at(side_, node, position);
  }
  [[nodiscard]] Weight saved_weight(Node node, Position position) const {
    return weighted_ ? arc_at(node, position).weight : 1;
  }
  [[nodiscard]] Weight unsaved_weight(Node node, Node neighbour, Stamps stamps) const;

  // For an edge that base() lists: whether it is among the dead ends, though its neighbour is none.
  [[nodiscard]] bool leads_to_promoted(const Edge& edge) const {
    return edge.neighbour >= classes_.first_source && !is_dead_end(edge.neighbour);
  }
  void close_window(Portion portion);
  void move_edges_to_promoted(Portion portion);
  void apply_group(const WindowChanges& window, std::span<const EdgeChange* const> group);
  void prefetch_edges(std::span<const Edge> edges) const;
  void prefetch_arcs(std::span<const Edge> edges) const;
  [[nodiscard]] Weight settled_weight(const Edge& edge) const;
  Weight apply_stamped(const Edge& edge, Stamp stamp, Weight weight);
  Weight apply_at_once(const Edge& edge, Weight weight);
  void unsettle(const Edge& edge);
  void settle(const Edge& edge, Weight weight);
  // These three keep the arcs and the merged lists in step.
  void set_hidden(const Edge& edge, bool hidden);
  void add(const Edge& edge, Weight weight);
  void erase_added(const Edge& edge);

  const BaseGraph& graph_;
  const Adjacency& base_;
  const ArcLists& arcs_;
  bool weighted_;
  NodeClasses classes_;
  Side side_;
  Node first_dead_end_;  // The sinks going forward, and the sources going backward.
  Node dead_end_count_;

  bool has_changes_ = false;
  bool populated_ = false;
  bool has_many_portions_ = false;  // If so, threads may share a word of the two hidden sets.
  BitSet hidden_;
  BitSet hidden_arcs_;           // The same edges, by their places in arcs_.
  BitSet promoted_;              // The dead ends that have gained an edge,
  Buffer<Node> newly_promoted_;  // and those of them whose edges the coming window must move.
  std::unique_ptr<MergedLists> own_merged_;
  std::atomic<const MergedLists*> merged_{nullptr};  // The same, once it may be read.
  AddedEdges added_;
  VersionedEdges versioned_;
  std::array<Scratch, kShards> scratch_;  // By portion.
};

}  // namespace gspdb
