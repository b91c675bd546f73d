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
// The two sides share nothing that changes, so two threads can apply a window to them at once.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>

#include "db/graph/added_edges.hpp"
#include "db/graph/adjacency.hpp"
#include "db/graph/merged_lists.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb {

struct EdgeChange {
  [[nodiscard]] bool adds() const { return weight != kAbsent; }

  Node source;
  Node target;
  Stamp stamp;
  Weight weight;  // From then on. It is kAbsent for a deletion, and else 1 without weights.
};

// A change after which the edge's weight is another.
struct EffectiveChange : EdgeChange {
  Weight before;
};

// Whether a query may come between two changes of a window, and so needs their stamps.
enum class Stamping : bool { needless, needed };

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
  void expect(std::size_t changes);
  // Applies changes with rising stamps. Appends those that had an effect to `effective`, if given.
  // Without stamping they are settled at once, and no window may be open.
  void apply(std::span<const EdgeChange> changes, Stamping stamping,
             Buffer<EffectiveChange>* effective);
  void close_window();
  // Gives the graph single_lists() again, unless the graph is too large. Only if has_changes(), and
  // without weights. Other threads may go on reading meanwhile, but none may make this call.
  void merge_lists();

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

  // The edges that base() does not list. Only if has_changes().
  [[nodiscard]] const AddedEdges& added() const { return added_; }
  [[nodiscard]] const BitSet& versioned_nodes() const { return has_versioned_; }
  [[nodiscard]] bool has_versioned(Node node) const { return has_versioned_.test(node); }
  // Calls `visit(neighbour, weight)`. Only if has_changes().
  template <class Visit>
  void for_each_versioned(Node node, Stamps stamps, const Visit& visit) const {
    for_each_stretch(node, [&](const Stretch& stretch) {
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
    for_each_stretch(node, [&](const Stretch& stretch) {
      if (stretch.begin <= stamp) visit(stretch.neighbour);
    });
  }

 private:
  static constexpr Stamp kOpen = UINT32_MAX;  // As an end: the edge outlasts the window.

  static constexpr std::size_t kGroup = 32;

  // A binary search in base(), which ends with the edge's position, or kNoPosition.
  struct Lookup {
    Node node;
    Node neighbour;
    Position position;
    std::uint32_t length;
  };

  // One stretch of a window during which a versioned edge exists, with one weight.
  struct Stretch {
    [[nodiscard]] bool overlaps(Stamps stamps) const {
      return begin <= stamps.last && stamps.first < end;
    }

    Node node;
    Node neighbour;
    Stamp begin;
    Stamp end;
    Weight weight;
    Position position;       // Where base() lists the edge, if it does.
    std::uint32_t previous;  // One more than the index of the node's previous stretch.
  };

  template <class Visit>
  void for_each_stretch(Node node, const Visit& visit) const {
    if (!has_versioned(node)) return;
    for (std::uint32_t link = *newest_of_node_.find(node); link != 0;) {
      const Stretch& stretch = stretches_[link - 1];
      visit(stretch);
      link = stretch.previous;
    }
  }
  template <class Test>
  [[nodiscard]] bool any_unhidden(std::span<const Node> list, const Test& test) const {
    for (const Node& neighbour : list) {
      if (has_changes_ && hidden_.test(&neighbour - base_.targets.data())) continue;
      if (test(neighbour)) return true;
    }
    return false;
  }

  [[nodiscard]] const Position* offsets_for(Node node, Node neighbour) const;
  [[nodiscard]] Position position_of(Node node, Node neighbour) const;
  void find_all(std::span<Lookup> lookups) const;
  [[nodiscard]] bool is_unhidden(Position position) const;
  [[nodiscard]] const Arc& arc_in_order(Node node, Position position) const;
  [[nodiscard]] const Arc& arc_at(Node node, Position position) const;
  [[nodiscard]] Weight saved_weight(Node node, Position position) const;
  [[nodiscard]] Weight settled_weight(Node node, Node neighbour, Position position) const;
  [[nodiscard]] Weight unsaved_weight(Node node, Node neighbour, Stamps stamps) const;
  void prefetch_arcs(std::span<const Lookup> lookups) const;
  Weight apply_stamped(const Lookup& edge, const EdgeChange& change);
  Weight apply_at_once(const Lookup& edge, Weight weight);
  void unsettle(const Lookup& edge);
  void settle(Node node, Node neighbour, Position position, Weight weight);
  void add_stretch(Stretch stretch);
  void promote(Node node);
  // These three keep the arcs and the merged lists in step.
  void set_hidden(Node node, Position position, bool hidden);
  void add(Node node, Node neighbour, Weight weight);
  void erase_added(Node node, Node neighbour);

  const Adjacency& base_;
  const Adjacency& reverse_base_;
  const ArcLists& arcs_;
  bool weighted_;
  NodeClasses classes_;
  Side side_;
  Node first_dead_end_;  // The sinks going forward, and the sources going backward.
  Node dead_end_count_;

  bool has_changes_ = false;
  bool populated_ = false;
  BitSet hidden_;
  BitSet hidden_arcs_;  // The same edges, by their places in arcs_.
  BitSet has_versioned_;
  BitSet promoted_;  // The dead ends that have gained an edge.
  AddedEdges added_;
  std::unique_ptr<MergedLists> own_merged_;
  std::atomic<const MergedLists*> merged_{nullptr};  // The same, once it may be read.

  Buffer<Stretch> stretches_;
  FlatMap newest_of_node_;  // Both give one more than an index into stretches_.
  FlatMap newest_of_edge_;
};

}  // namespace gspdb
