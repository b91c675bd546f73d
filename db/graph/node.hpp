#pragma once

#include <array>
#include <cstdint>

#include <gspdb/types.hpp>

#include "storage/records.hpp"

namespace gspdb {

using storage::Features;
using storage::kAbsent;
using storage::Tag;
using storage::TagText;
using storage::Weight;

// A node as a snapshot numbers it, hubs first. Nodes created since follow in order of creation.
using Node = std::uint32_t;
inline constexpr Node kNoNode = UINT32_MAX;

// A node as the store numbers it, in order of creation. The lower, the older.
using StoreNumber = std::uint32_t;

// In place of a distance: there is no path, or there is one whose length was not worked out.
inline constexpr Distance kNoPath = UINT32_MAX;
inline constexpr Distance kSomePath = kNoPath - 1;
// Likewise: a search has used up the work that it was allowed, and may be asked to go on.
inline constexpr Distance kUnfinished = kSomePath - 1;

// How the length of a path is measured. Which nodes reach which does not depend on it.
enum class Metric : std::uint8_t { hops, weights };

// Following edges from source to target, or against them. Indexes the arrays that hold both.
enum Side : unsigned { kForward = 0, kBackward = 1 };
inline constexpr std::array kSides{kForward, kBackward};
constexpr Side opposite(Side side) { return side == kForward ? kBackward : kForward; }

// An operation's position in its window. A query sees the changes with lower stamps.
using Stamp = std::uint32_t;
inline constexpr Stamp kLatest = UINT32_MAX - 1;

// An operation's position among all that a graph has seen: its window's start plus its stamp.
using Moment = std::uint64_t;
inline constexpr Moment kForever = UINT64_MAX;

// Usually one stamp. Several show every edge that exists at any of them, with each weight it has.
struct Stamps {
  Stamps(Stamp only) : first(only), last(only) {}
  Stamps(Stamp earliest, Stamp latest) : first(earliest), last(latest) {}

  Stamp first;
  Stamp last;
};

// An index into the lists of one side, which stand end to end.
using Position = std::uint32_t;
inline constexpr Position kNoPosition = UINT32_MAX;

// The two ends of a query.
struct Query {
  Node source;
  Node target;

  // Where a search on `side` starts.
  [[nodiscard]] Node start(Side side) const { return side == kForward ? source : target; }
  // The same ends, as a search on `side` has them.
  [[nodiscard]] Query turned(Side side) const { return {start(side), start(opposite(side))}; }
  // What is left of the query once a search on `side` has come to `node`.
  [[nodiscard]] Query rest(Side side, Node node) const {
    return side == kForward ? Query{node, target} : Query{source, node};
  }
};

}  // namespace gspdb
