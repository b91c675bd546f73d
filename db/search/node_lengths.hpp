#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <type_traits>

#include "db/graph/node.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

// Stands for "no path" among lengths of either kind: hops, or sums of weights.
template <class Length>
inline constexpr Length kNoLength = kNoPath;
template <>
inline constexpr Cost kNoLength<Cost> = kAbsent;

// The lengths that one search has found, by node. Starting anew touches only those nodes.
template <class Length>
class NodeLengths {
 public:
  void reset(Node node_limit) {
    for (const Node node : nodes_) bits_[node] = 0;
    nodes_.clear();
    bits_.resize(std::max<std::size_t>(bits_.size(), node_limit));
  }

  // kNoLength until it is set.
  [[nodiscard]] Length operator[](Node node) const {
    return std::bit_cast<Length>(static_cast<Bits>(bits_[node] ^ kFlipped));
  }
  void set(Node node, Length length) {
    if (bits_[node] == 0) nodes_.push_back(node);
    bits_[node] = std::bit_cast<Bits>(length) ^ kFlipped;
  }
  // Those that have a length, in the order in which they first got one.
  [[nodiscard]] std::span<const Node> nodes() const { return nodes_; }

 private:
  using Bits = std::conditional_t<sizeof(Length) == 4, std::uint32_t, std::uint64_t>;
  // A length is stored with these bits flipped, so that untouched memory means kNoLength.
  static constexpr auto kFlipped = std::bit_cast<Bits>(kNoLength<Length>);

  Buffer<Bits> bits_{0, Touch::sparse};
  Buffer<Node> nodes_;
};

}  // namespace gspdb
