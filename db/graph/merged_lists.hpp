// One side's searchable edges as a single list for each node, so that a search reads a graph that
// has changed as quickly as one that has not. It is a copy of what the overlay knows, which is made
// only once searches have spent enough to pay for it, and then follows each change in constant
// time.
//
// A node's list is its list in the snapshot and then its added edges, each in its own order. A
// hidden edge keeps its place but leads back to the node itself, which a search has marked already.
#pragma once

#include <cassert>
#include <memory>
#include <span>

#include "db/graph/added_edges.hpp"
#include "db/graph/adjacency.hpp"

namespace gspdb {

// Threads may change the lists of different shards at once.
class MergedLists {
 public:
  // Null if there are too many edges.
  static std::unique_ptr<MergedLists> merge(const Adjacency& saved, const BitSet& hidden,
                                            const AddedEdges& added, Team& team);

  // Two for each node: where its list begins in targets(), and where it ends.
  [[nodiscard]] const Position* bounds() const { return bounds_.data(); }
  [[nodiscard]] const Node* targets() const { return targets_.data(); }

  // Must come before so many appends. Returns false if positions could then need more than 32 bits,
  // and it must not be changed any more.
  [[nodiscard]] bool make_room(std::size_t appends);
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
  void prefetch_limit(Node node) const { gspdb::prefetch(&limits_[node]); }
  // This and the next read what prefetch() fetches.
  void prefetch_entry(Node node, std::size_t index) const {
    gspdb::prefetch(targets() + bounds_[2 * std::size_t{node}] + index);
  }
  void prefetch_end(Node node) const {
    gspdb::prefetch(targets() + bounds_[2 * std::size_t{node} + 1]);
  }

 private:
  Position& begin(Node node) { return bounds_[2 * std::size_t{node}]; }
  Position& end(Node node) { return bounds_[2 * std::size_t{node} + 1]; }

  Position copy_list(Node node, Position place, const Adjacency& saved, const BitSet& hidden,
                     const AddedEdges& added);
  void enlarge(Node node);

  Buffer<Position> bounds_;
  Buffer<Position> limits_;  // By node: how far its list can grow where it is.
  Buffer<Node> targets_;
  Places places_;  // In targets_.
};

}  // namespace gspdb
