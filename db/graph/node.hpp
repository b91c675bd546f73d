#pragma once

#include <array>
#include <cstdint>

#include <gspdb/types.hpp>

namespace gspdb {

// A node as a snapshot numbers it, hubs first. Nodes created since follow in order of creation.
using Node = std::uint32_t;
inline constexpr Node kNoNode = UINT32_MAX;

// A node as the store numbers it, in order of creation. The lower, the older.
using StoreNumber = std::uint32_t;

inline constexpr Distance kNoPath = UINT32_MAX;

// Following edges from source to target, or against them. Indexes the arrays that hold both.
enum Side : unsigned { kForward = 0, kBackward = 1 };
inline constexpr std::array kSides{kForward, kBackward};
constexpr Side opposite(Side side) { return side == kForward ? kBackward : kForward; }

// An operation's position in its window. A query sees the changes with lower stamps.
using Stamp = std::uint32_t;
inline constexpr Stamp kLatest = UINT32_MAX - 1;

struct Query {
  Node source;
  Node target;
  Stamp stamp = kLatest;

  // Where a search on `side` starts.
  [[nodiscard]] Node start(Side side) const { return side == kForward ? source : target; }
};

}  // namespace gspdb
