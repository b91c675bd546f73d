// The edges of one side that the snapshot does not list: for each node, an unordered array that a
// search reads like any other. Adding or removing one takes constant time, however long the array.
#pragma once

#include <cstdint>
#include <span>

#include "db/graph/node.hpp"
#include "db/support/flat_map.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

class AddedEdges {
 public:
  void cover(Node node_count);

  [[nodiscard]] bool any(Node node) const { return has_any_.test(node); }
  // Only for a node that has any.
  [[nodiscard]] std::span<const Node> of(Node node) const {
    const List& list = lists_[list_of_[node] - 1];
    return {arena_.data() + list.offset, list.size};
  }
  [[nodiscard]] bool contains(Node node, Node neighbour) const {
    return index_of(node, neighbour) != kAbsent;
  }
  void prefetch(Node node) const { gspdb::prefetch(&list_of_[node]); }

  // The edge must be absent.
  void insert(Node node, Node neighbour);
  // Returns whether it was there.
  bool erase(Node node, Node neighbour);

 private:
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  struct List {
    std::uint64_t offset;
    std::uint32_t size;
    std::uint32_t capacity;

    // Shorter lists are scanned.
    [[nodiscard]] bool is_hashed() const { return capacity > 32; }
  };

  [[nodiscard]] std::uint32_t index_of(Node node, Node neighbour) const;
  void enlarge(Node node, List& list);

  BitSet has_any_;
  Buffer<std::uint32_t> list_of_{0, Touch::sparse};  // One more than an index into lists_.
  Buffer<List> lists_;
  Buffer<Node> arena_;
  FlatMap index_in_long_list_;
};

}  // namespace gspdb
