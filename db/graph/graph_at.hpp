#pragma once

#include "db/graph/graph.hpp"

namespace gspdb {

// The graph as one query sees it: with the changes of the open window that come before its stamp,
// and without the rest. This is all that a search is given. It is as cheap to copy as a pointer.
class GraphAt {
 public:
  // `graph` must outlive this.
  GraphAt(const Graph& graph, Stamp stamp = kLatest) : graph_(&graph), stamp_(stamp) {}

  // Every Node is below this.
  [[nodiscard]] Node node_limit() const { return graph_->node_limit(); }
  // Whether `node` was created before `other`.
  [[nodiscard]] bool is_older(Node node, Node other) const {
    return graph_->store_number(node) < graph_->store_number(other);
  }

  [[nodiscard]] bool has_edge(Node source, Node target) const {
    return side(kForward).has_edge(source, target, stamp_);
  }
  // Visits all of a node's neighbours on one side.
  template <class Visit>
  void for_each(Side way, Node node, const Visit& visit) const {
    side(way).for_each(node, stamp_, visit);
  }
  // The same, but it may leave out dead ends, which no path can pass through.
  template <class Visit>
  void for_each_searchable(Side way, Node node, const Visit& visit) const {
    side(way).for_each_searchable(node, stamp_, visit);
  }

  [[nodiscard]] bool weighted() const { return graph_->weighted(); }
  // If so, this calls `visit(neighbour, weight)`. It may leave out what is heavier than `heaviest`.
  template <class Visit>
  void for_each_arc(Side way, Node node, Weight heaviest, const Visit& visit) const {
    arcs(way).for_each(node, stamp_, heaviest, visit);
  }

  // These three are for a search that reads the overlay's arrays itself, for speed.
  [[nodiscard]] const ArcOverlay& arcs(Side way) const { return graph_->arcs(way); }
  [[nodiscard]] const Overlay& side(Side way) const { return graph_->side(way); }
  [[nodiscard]] Stamp stamp() const { return stamp_; }

 private:
  const Graph* graph_;
  Stamp stamp_;
};

}  // namespace gspdb
