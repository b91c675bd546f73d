// The edges of one side that the snapshot does not list: for each node, an array that a search
// reads like any other. Without weights, adding or removing one takes constant time.
//
// Any weights are a column beside the neighbours. Each array is then kept as a binary heap, so that
// a search finds a hub's light edges without reading the others.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "db/graph/shards.hpp"
#include "db/support/executor.hpp"
#include "db/support/flat_map.hpp"
#include "db/support/memory.hpp"
#include "storage/records.hpp"

namespace gspdb {

// Threads may change the lists of different shards at once.
class AddedEdges {
 public:
  static constexpr std::uint32_t kNowhere = UINT32_MAX;

  explicit AddedEdges(bool weighted = false) : weighted_(weighted) {}

  void cover(Node node_count);
  // Says that many of the nodes below this will get edges.
  void populate(Node node_count, Team& team);
  // Must come before so many insertions, with any erasures among them.
  void make_room(std::size_t insertions);

  [[nodiscard]] Node node_count() const { return static_cast<Node>(lists_.size()); }
  [[nodiscard]] const BitSet& nodes() const { return has_any_; }
  [[nodiscard]] bool any(Node node) const { return has_any_.test(node); }
  // Branch-free. Where few nodes have any, asking any() first touches less memory.
  [[nodiscard]] std::span<const Node> of(Node node) const {
    const List& list = lists_[node];
    const Node* in_arena = arena_.data() + (list.size <= 1 ? 0 : list.place);
    return {list.size <= 1 ? &list.place : in_arena, list.size};
  }
  // One for each of of(node), if it is weighted. None is heavier than those at twice its index plus
  // one and plus two.
  [[nodiscard]] const Weight* weights(Node node) const {
    const List& list = lists_[node];
    return list.size <= 1 ? &lone_weights_[node] : &weights_[list.place];
  }
  // Calls `visit(neighbour, weight)` for the edges up to `heaviest`, from this index down the heap.
  template <class Visit>
  void for_each_up_to(Node node, Weight heaviest, const Visit& visit, std::size_t index = 0) const {
    const std::span<const Node> list = of(node);
    for (; index < list.size() && weights(node)[index] <= heaviest; index = 2 * index + 2) {
      visit(list[index], weights(node)[index]);
      for_each_up_to(node, heaviest, visit, 2 * index + 1);
    }
  }
  // Its position in of(node), or kNowhere.
  [[nodiscard]] std::uint32_t index_of(Node node, Node neighbour) const;
  // kAbsent if there is no such edge, and 1 for any other without weights.
  [[nodiscard]] Weight weight(Node node, Node neighbour) const {
    const std::uint32_t index = index_of(node, neighbour);
    if (index == kNowhere) return kAbsent;
    return weighted_ ? weights(node)[index] : 1;
  }
  void prefetch(Node node) const { gspdb::prefetch(&lists_[node]); }
  // Fetches what inserting, erasing or finding the edge will read.
  void prefetch_edge(Node node, Node neighbour) const {
    if (!any(node)) return;  // Its list's page may be untouched, and is about to be written.
    const std::span<const Node> list = of(node);
    gspdb::prefetch(list.data());
    gspdb::prefetch(list.data() + list.size());
    if (list.size() > kLongestScanned)
      shard(node).index_in_long_list.prefetch(storage::edge_key(node, neighbour));
  }

  // The edge must be absent.
  void insert(Node node, Node neighbour, Weight weight);
  // Without weights, the last of the list takes its place.
  void erase(Node node, std::uint32_t index);

 private:
  static constexpr std::uint32_t kLongestScanned = 32;
  static constexpr std::uint32_t kShortest = 3;  // The least capacity in the arena.

  // Most lists have one neighbour, which then stands in `place` itself. Otherwise `place` is an
  // index into arena_, and the word before it is the list's capacity.
  struct List {
    std::uint32_t size;
    std::uint32_t place;
  };

  struct alignas(64) Shard {
    // Of the shortest lists. One of two edges gives its place up and takes one again at each new
    // weight.
    Buffer<std::uint32_t> free_places;
    FlatMap index_in_long_list;
  };

  Shard& shard(Node node) { return shards_[shard_of(node)]; }
  [[nodiscard]] const Shard& shard(Node node) const { return shards_[shard_of(node)]; }
  [[nodiscard]] bool is_hashed(const List& list) const {
    return list.size > 1 && arena_[list.place - 1] > kLongestScanned;
  }
  void enlarge(Node node, List& list);
  void put(Node node, std::uint32_t index, Node neighbour, Weight weight);
  void put_in_order(Node node, std::uint32_t index, Node neighbour, Weight weight);

  bool weighted_;
  BitSet has_any_;
  Buffer<List> lists_{0, Touch::sparse};
  Buffer<Node> arena_;
  Buffer<Weight> lone_weights_{0, Touch::sparse};  // By node, for a list of one.
  Buffer<Weight> weights_;                         // Beside arena_.
  Places places_;                                  // In arena_.
  std::array<Shard, kShards> shards_;
};

}  // namespace gspdb
