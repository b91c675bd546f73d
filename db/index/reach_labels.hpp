// Reachability labels: one cache line a node that rules out most paths that do not exist, and
// proves many that do. They follow O'Reach (Hanauer, Schulz and Trummer, SEA 2021), keeping the
// tests that are monotone along edges, which therefore survive changes: see MonotoneLabels.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "db/index/monotone_labels.hpp"
#include "db/index/scc.hpp"

namespace gspdb {

// What lies on one side of a node: ahead of it, or behind it.
struct ReachHalf {
  static ReachHalf for_new_node() { return {}; }

  // Whether everything that `other` has on this side could be on this side of us too.
  [[nodiscard]] bool covers(const ReachHalf& other) const {
    std::uint64_t missing = 0;
    for (std::size_t word = 0; word < sample.size(); ++word) {
      missing |= other.sample[word] & ~sample[word];
    }
    return (missing | static_cast<std::uint64_t>(level < other.level) |
            static_cast<std::uint64_t>(order < other.order)) == 0;
  }

  bool absorb(const ReachHalf& neighbour) {
    if (covers(neighbour)) return false;
    for (std::size_t word = 0; word < sample.size(); ++word) sample[word] |= neighbour.sample[word];
    level = std::max(level, neighbour.level);
    order = std::max(order, neighbour.order);
    return true;
  }

  std::array<std::uint64_t, 3> sample;  // Which of 192 chosen nodes lie on this side.
  std::uint32_t level;                  // The longest chain of components on this side.
  std::uint32_t order;                  // The highest of a random number given to each node.
};

struct ReachLabels {
  static ReachLabels build(const BaseGraph& graph, const StrongComponents& components,
                           ThreadPool& pool);

  // Whether a chosen node lies between the two. Holds while no edge of the snapshot is deleted.
  [[nodiscard]] bool proves_path(Node source, Node target) const {
    if (std::max(source, target) >= labels.size()) return false;
    const ReachHalf& ahead = labels[source][kForward];
    const ReachHalf& behind = labels[target][kBackward];
    std::uint64_t shared = 0;
    for (std::size_t word = 0; word < ahead.sample.size(); ++word) {
      shared |= ahead.sample[word] & behind.sample[word];
    }
    return shared != 0;
  }

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("reachability_labels.labels", self.labels);
  }

  Array<Label<ReachHalf>> labels;
};

static_assert(sizeof(Label<ReachHalf>) == 64);

inline bool may_reach(const MonotoneLabels<ReachHalf>& labels, Node source, Node target) {
  return labels.of(source, kForward).covers(labels.of(target, kForward)) &&
         labels.of(target, kBackward).covers(labels.of(source, kBackward));
}

}  // namespace gspdb
