// Chooses the next hubs from a sample of the shortest paths that the labels do not cover yet
// (after Delling, Goldberg, Pajor and Werneck, ESA 2014). The sample is some trees of such paths. A
// node covers as many of a tree's paths as it has nodes below it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "db/graph/adjacency.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

// About how many paths of two edges pass through the node.
inline double degree_product(const BaseGraph& graph, Node node) {
  return static_cast<double>(graph.sides[kForward].degree(node) + 1) *
         static_cast<double>(graph.sides[kBackward].degree(node) + 1);
}

// A tree's nodes in depth-first order, so that each subtree is one stretch. Trees stand end to end.
class PathTrees {
 public:
  // Adds a node to the open tree. The first is its root, whose parent is kNoNode.
  void add(Node node, Node parent);
  void close_tree();

  [[nodiscard]] std::size_t size() const { return vertices_.size(); }
  // Moves the other's closed trees here.
  void take_from(PathTrees& other) { vertices_.append(std::exchange(other.vertices_, {})); }

 private:
  friend class PathSample;

  struct Vertex {
    Node node;
    std::uint32_t to_parent;  // How far before it that stands; 0 at a root.
    std::uint32_t extent;     // Of its subtree.
    std::uint32_t uncovered;  // The part of that whose paths have no hub yet.
  };

  Buffer<Vertex> vertices_;
  Buffer<Vertex> open_;                                    // In the order in which they came.
  Buffer<std::uint32_t> index_in_open_{0, Touch::sparse};  // By node.
  Buffer<std::uint32_t> places_;
};

class PathSample {
 public:
  static constexpr std::uint64_t kWorkPerVertex = 10;

  // `graph` must outlive this.
  PathSample(PathTrees trees, const BaseGraph& graph);

  // Up to `most` nodes, the best first. Each covers the most of what those before it have left, for
  // the entries that it would add. It stops early when the sample has no more to tell.
  std::vector<Node> choose_hubs(std::size_t most);

 private:
  [[nodiscard]] float merit_of(Node node) const;
  void cover(Node node);

  const BaseGraph& graph_;
  Buffer<PathTrees::Vertex> vertices_;
  Buffer<std::uint32_t> first_place_;  // By node, in places_.
  Buffer<std::uint32_t> places_;       // Where it stands in vertices_.
};

}  // namespace gspdb
