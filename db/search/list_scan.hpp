// The innermost loops of the search: does a list have a node of the other side?
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "db/graph/node.hpp"

namespace gspdb {

// The index of the first of `count` nodes whose mark has a bit of `mask`, or `count`. It is scalar
// because gather instructions are slower on processors with the Downfall mitigation.
inline std::size_t find_marked(const Node* nodes, std::size_t count, const std::uint8_t* marks,
                               std::uint8_t mask) {
  std::size_t index = 0;
  for (; index + 4 <= count; index += 4) {
    const unsigned any = marks[nodes[index]] | marks[nodes[index + 1]] | marks[nodes[index + 2]] |
                         marks[nodes[index + 3]];
    if ((any & mask) != 0) break;
  }
  while (index < count && (marks[nodes[index]] & mask) == 0) ++index;
  return index;
}

// Against so few nodes, comparing a list with each is quicker than looking up its marks.
inline constexpr std::size_t kFewNodes = 8;

// The index of the first of `count` nodes that is one of `few`, or `count`. `few` has from 1 to
// kFewNodes nodes. `nodes` must be readable for storage::kOverrunBytes past its end.
using FindAmong = std::size_t (*)(const Node* nodes, std::size_t count, std::span<const Node> few);

// Null if this processor lacks the vector instructions that make it pay.
FindAmong vector_find_among();

}  // namespace gspdb
