// How threads divide a window's changes among themselves, with no lock.
//
// Nodes fall into a fixed number of "shards". Whatever the overlay keeps about a node's edges on
// one side belongs to that node's shard. Each thread takes a "portion": some of the shards of one
// side.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstddef>

#include "db/graph/node.hpp"

namespace gspdb {

inline constexpr unsigned kShards = 16;

// The nodes in one word of a BitSet have the same shard.
constexpr unsigned shard_of(Node node) { return node / 64 % kShards; }

struct Portion {
  // How many each side needs, so that every thread has one.
  static constexpr unsigned count_for(unsigned threads) {
    return std::min(std::bit_ceil((threads + 1) / 2), kShards);
  }

  [[nodiscard]] bool has_shard(unsigned shard) const { return (shard & (count - 1)) == index; }
  [[nodiscard]] bool has_node(Node node) const { return has_shard(shard_of(node)); }

  unsigned index = 0;
  unsigned count = 1;  // A power of two, up to kShards.
};

// Hands out places in an array that all shards share. The array cannot grow while they work, so it
// is given room beforehand for the most that they could take. Room that is never touched takes
// only address space.
class Places {
 public:
  [[nodiscard]] std::size_t taken() const { return taken_.load(std::memory_order_relaxed); }
  // Returns the first of them. Thread-safe.
  std::size_t take(std::size_t count) { return taken_.fetch_add(count, std::memory_order_relaxed); }

 private:
  alignas(64) std::atomic<std::size_t> taken_{0};
};

}  // namespace gspdb
