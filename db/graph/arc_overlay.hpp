// One side of a changing graph with weights: a snapshot's arcs, and the changes since.
//
// It stands beside the Overlay, which knows only which edges exist. So a graph without weights has
// none of this, and to an index that ignores weights, a new one is no change at all.
//
// A saved arc that is deleted or given a new weight is marked as replaced. Every other state of an
// edge is a "changed arc" in a second list of its node, with the stamps between which it exists.
#pragma once

#include <vector>

#include "db/graph/arc_lists.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb {

class alignas(64) ArcOverlay {
 public:
  // `saved` must outlive this.
  explicit ArcOverlay(const ArcLists& saved) : saved_(saved) {}

  // Gives the edge this weight from `stamp` on, or deletes it if that is kAbsent. Returns the
  // weight that it had. Within a window, stamps must not fall.
  Weight set(Node node, Node neighbour, Stamp stamp, Weight weight);
  void close_window();

  // After all changes. kAbsent if there is no such edge.
  [[nodiscard]] Weight weight(Node node, Node neighbour) const;

  [[nodiscard]] const ArcLists& saved() const { return saved_; }
  [[nodiscard]] bool is_replaced(const Arc& saved_arc) const {
    return !lists_.empty() && replaced_.test(&saved_arc - saved_.arcs.data());
  }
  // Both call `visit(neighbour, weight)`, in no order.
  template <class Visit>
  void for_each_changed(Node node, Stamp stamp, const Visit& visit) const {
    if (node >= list_of_.size() || list_of_[node] == 0) return;
    for (const ChangedArc& arc : lists_[list_of_[node] - 1]) {
      if (arc.begin <= stamp && stamp < arc.end) visit(arc.neighbour, arc.weight);
    }
  }
  // It may leave out the arcs that are heavier than `heaviest`.
  template <class Visit>
  void for_each(Node node, Stamp stamp, Weight heaviest, const Visit& visit) const {
    for (const Arc& arc : saved_.of(node)) {
      if (arc.weight > heaviest) break;
      if (!is_replaced(arc)) visit(arc.neighbour, arc.weight);
    }
    for_each_changed(node, stamp, visit);
  }

 private:
  static constexpr Stamp kOpen = UINT32_MAX;  // As an end: the arc outlasts the window.

  struct ChangedArc {
    Weight weight;
    Node neighbour;
    Stamp begin;
    Stamp end;
  };
  using Place = std::pair<Node, std::uint32_t>;  // In that node's list.

  std::vector<ChangedArc>& list(Node node);
  std::uint32_t append(Node node, const ChangedArc& arc);

  const ArcLists& saved_;
  BitSet replaced_;
  Buffer<std::uint32_t> list_of_{0, Touch::sparse};  // By node: one more than an index, or 0.
  std::vector<std::vector<ChangedArc>> lists_;
  FlatMap open_places_;         // By edge: the place of its changed arc that has no end.
  std::vector<Place> stamped_;  // The arcs that begin or end in the open window.
};

}  // namespace gspdb
