// The edges of one side that the snapshot does not list: for each node, an unordered array that a
// search reads like any other. Adding or removing one takes constant time, however long the array.
#pragma once

#include <cstdint>
#include <span>

#include "db/graph/node.hpp"
#include "db/support/flat_map.hpp"
#include "db/support/memory.hpp"
#include "storage/records.hpp"

namespace gspdb {

class AddedEdges {
 public:
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  void cover(Node node_count);
  void populate() { lists_.populate(); }

  [[nodiscard]] Node node_count() const { return static_cast<Node>(lists_.size()); }
  [[nodiscard]] const BitSet& nodes() const { return has_any_; }
  [[nodiscard]] bool any(Node node) const { return has_any_.test(node); }
  // Branch-free. Where few nodes have any, asking any() first touches less memory.
  [[nodiscard]] std::span<const Node> of(Node node) const {
    const List& list = lists_[node];
    const Node* in_arena = arena_.data() + (list.size <= 1 ? 0 : list.place);
    return {list.size <= 1 ? &list.place : in_arena, list.size};
  }
  // Its position in of(node), or kAbsent.
  [[nodiscard]] std::uint32_t index_of(Node node, Node neighbour) const;
  [[nodiscard]] bool contains(Node node, Node neighbour) const {
    return index_of(node, neighbour) != kAbsent;
  }
  void prefetch(Node node) const { gspdb::prefetch(&lists_[node]); }
  // Fetches what inserting, erasing or finding the edge will read.
  void prefetch_edge(Node node, Node neighbour) const {
    const std::span<const Node> list = of(node);
    gspdb::prefetch(list.data());
    gspdb::prefetch(list.data() + list.size());
    if (list.size() > kLongestScanned)
      index_in_long_list_.prefetch(storage::edge_key(node, neighbour));
  }

  // The edge must be absent.
  void insert(Node node, Node neighbour);
  // Returns whether it was there. The last of the list takes its place.
  bool erase(Node node, Node neighbour);

 private:
  static constexpr std::uint32_t kLongestScanned = 32;

  // Most lists have one neighbour, which then stands in `place` itself. Otherwise `place` is an
  // index into arena_, and the word before it is the list's capacity.
  struct List {
    std::uint32_t size;
    std::uint32_t place;
  };

  [[nodiscard]] bool is_hashed(const List& list) const {
    return list.size > 1 && arena_[list.place - 1] > kLongestScanned;
  }
  void enlarge(Node node, List& list);

  BitSet has_any_;
  Buffer<List> lists_{0, Touch::sparse};
  Buffer<Node> arena_;
  FlatMap index_in_long_list_;
};

}  // namespace gspdb
