// Reachability labels: one cache line a node that rules out most paths that do not exist, and
// proves many that do. They follow O'Reach (Hanauer, Schulz and Trummer, SEA 2021), keeping the
// tests that are monotone along edges, which therefore survive changes: see MonotoneLabels.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "db/graph/partition.hpp"
#include "db/index/monotone_labels.hpp"

namespace gspdb {

// What lies on one side of a node: ahead of it, or behind it.
struct ReachHalf {
  // Most insertions change a few labels, but one that closes a cycle can change them all.
  static constexpr std::size_t kRepairGroup = 8;
  static constexpr std::uint64_t kWorkPerStep = 24;

  static ReachHalf for_new_node() { return {}; }

  // Whether everything that `other` has on this side could be on this side of us too.
  [[nodiscard]] bool covers(const ReachHalf& other) const {
    std::uint64_t missing = (other.large_groups & ~large_groups) | (level < other.level ? 1U : 0U);
    for (std::size_t word = 0; word < groups.size(); ++word)
      missing |= other.groups[word] & ~groups[word];
    return missing == 0;
  }

  bool absorb(const ReachHalf& neighbour) {
    if (covers(neighbour)) return false;
    for (std::size_t word = 0; word < groups.size(); ++word) groups[word] |= neighbour.groups[word];
    large_groups |= neighbour.large_groups;
    level = std::max(level, neighbour.level);
    return true;
  }

  // A bit for each group of randomly chosen nodes, set if one of them lies on this side. The groups
  // of the first word are single nodes. Larger groups say more about nodes that reach little.
  std::array<std::uint64_t, 3> groups;
  std::uint32_t large_groups;
  std::uint32_t level;  // The longest chain of components on this side.
};

// One for each node. `components` are the strong ones.
Array<Label<ReachHalf>> build_reach_labels(const BaseGraph& graph, const Partition& components,
                                           Team& team);

static_assert(sizeof(Label<ReachHalf>) == 64);

}  // namespace gspdb
