// One side's searchable edges as a single list for each node, so that a search reads a graph that
// has changed as quickly as one that has not. It is a copy of what the overlay knows, which is made
// only once searches have spent enough to pay for it, and then follows each change in constant
// time.
//
// A node's list is its list in the snapshot and then its added edges, each in its own order. A
// hidden edge keeps its place but leads back to the node itself, which a search has marked already.
#pragma once

#include <cassert>
#include <span>

#include "db/graph/adjacency.hpp"

namespace gspdb {

class MergedLists {
 public:
  // Two for each node: where its list begins in targets(), and where it ends.
  [[nodiscard]] const Position* bounds() const { return bounds_.data(); }
  [[nodiscard]] const Node* targets() const { return targets_.data(); }
  // Whether positions will soon need more than 32 bits. It must then not be changed any more.
  [[nodiscard]] bool is_full() const { return targets_.size() > kMostTargets; }

  static constexpr std::size_t kMostTargets = std::size_t{1} << 30;

  // Appends the list of the next node.
  void add_node(std::span<const Node> saved, std::span<const Node> added) {
    const auto begin = static_cast<Position>(targets_.size());
    targets_.append(saved);
    targets_.append(added);
    const auto end = static_cast<Position>(targets_.size());
    bounds_.append(std::array{begin, end});
    limits_.push_back(end);
  }
  // Gives new nodes empty lists. As in Adjacency, one more follows the last node's.
  void cover(Node node_count) {
    bounds_.resize(2 * (std::size_t{node_count} + 1));
    limits_.resize(node_count);
  }

  void set(Node node, std::size_t index, Node neighbour) {
    assert(begin(node) + index < end(node));
    targets_[begin(node) + index] = neighbour;
  }
  void append(Node node, Node neighbour) {
    if (end(node) == limits_[node]) enlarge(node);
    targets_[end(node)++] = neighbour;
  }
  // The last entry takes its place, as in AddedEdges.
  void remove(Node node, std::size_t index) {
    set(node, index, targets_[end(node) - 1]);
    --end(node);
  }
  void prefetch(Node node) const { gspdb::prefetch(&bounds_[2 * std::size_t{node}]); }

 private:
  Position& begin(Node node) { return bounds_[2 * std::size_t{node}]; }
  Position& end(Node node) { return bounds_[2 * std::size_t{node} + 1]; }

  // The old place is abandoned.
  void enlarge(Node node) {
    const Position size = end(node) - begin(node);
    const auto place = static_cast<Position>(targets_.size());
    targets_.extend(size + size / 4 + 2);
    std::copy_n(targets_.data() + begin(node), size, targets_.data() + place);
    begin(node) = place;
    end(node) = place + size;
    limits_[node] = static_cast<Position>(targets_.size());
  }

  Buffer<Position> bounds_;
  Buffer<Position> limits_;  // By node: how far its list can grow where it is.
  Buffer<Node> targets_;
};

}  // namespace gspdb
