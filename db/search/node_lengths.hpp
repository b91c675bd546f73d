#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <span>
#include <type_traits>

#include "db/graph/node.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

// Stands for "no path" among lengths of any type: hops, or sums of weights.
template <class Length>
inline constexpr Length kNoLength = std::numeric_limits<Length>::max();
template <>
inline constexpr Cost kNoLength<Cost> = kAbsent;
static_assert(kNoLength<Distance> == kNoPath);

// Lengths that are kNoLength until they are set, and cost no memory until then.
template <class Length>
class LengthArray {
 public:
  // Never shrinks.
  void cover(std::size_t count) { bits_.resize(std::max(bits_.size(), count)); }

  [[nodiscard]] Length operator[](std::size_t index) const {
    return std::bit_cast<Length>(static_cast<Bits>(bits_[index] ^ kFlipped));
  }
  [[nodiscard]] bool has(std::size_t index) const { return bits_[index] != 0; }
  void set(std::size_t index, Length length) {
    bits_[index] = std::bit_cast<Bits>(length) ^ kFlipped;
  }
  void forget(std::size_t index) { bits_[index] = 0; }

 private:
  using Bits =
      std::conditional_t<sizeof(Length) == 2, std::uint16_t,
                         std::conditional_t<sizeof(Length) == 4, std::uint32_t, std::uint64_t>>;
  // A length is stored with these bits flipped, so that untouched memory means kNoLength.
  static constexpr auto kFlipped = std::bit_cast<Bits>(kNoLength<Length>);

  Buffer<Bits> bits_{0, Touch::sparse};
};

// The lengths that one search has found, by node. Starting anew touches only those nodes.
template <class Length>
class NodeLengths {
 public:
  void reset(Node node_limit) {
    for (const Node node : nodes_) lengths_.forget(node);
    nodes_.clear();
    lengths_.cover(node_limit);
  }

  // kNoLength until it is set.
  [[nodiscard]] Length operator[](Node node) const { return lengths_[node]; }
  void set(Node node, Length length) {
    if (!lengths_.has(node)) nodes_.push_back(node);
    lengths_.set(node, length);
  }
  // Those that have a length, in the order in which they first got one.
  [[nodiscard]] std::span<const Node> nodes() const { return nodes_; }

 private:
  LengthArray<Length> lengths_;
  Buffer<Node> nodes_;
};

}  // namespace gspdb
