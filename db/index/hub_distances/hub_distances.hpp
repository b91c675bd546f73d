// Each node's distances to and from the biggest hubs (highway cover labelling: Farhan, Wang, Lin
// and McKay, EDBT 2019). Their least sum is the length of the shortest path through any of those
// hubs. A search then only has to look for a shorter one, which cannot pass through them, and so it
// is spared the longest lists and its last step.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "db/index/monotone_labels.hpp"

namespace gspdb {

// The distances to the hubs, or from them, in four bits each. The hubs are the snapshot's first
// nodes.
struct HubDistances {
  static constexpr Node kHubs = 64;
  // Stands for this distance, any longer one, or none.
  static constexpr std::uint8_t kFar = 15;
  static constexpr std::size_t kRepairGroup = 4096;
  static constexpr std::uint64_t kWorkPerStep = 24;

  static Node count(const BaseGraph& graph) { return std::min(kHubs, graph.node_count()); }

  static HubDistances for_new_node() {
    HubDistances half{};
    half.pairs.fill(0xFF);
    return half;
  }

  // It must have been kFar.
  void set(Node hub, unsigned hops) {
    pairs[hub / 2] ^= static_cast<std::uint8_t>((kFar ^ hops) << (4 * (hub % 2)));
  }

  bool absorb(const HubDistances& neighbour) {
    const HubDistances before = *this;
    for (std::size_t index = 0; index < pairs.size(); ++index) {
      const auto shorter = [&](const auto& part) {
        return std::min(part(pairs[index]),
                        static_cast<std::uint8_t>(part(neighbour.pairs[index]) + 1));
      };
      pairs[index] = static_cast<std::uint8_t>(shorter(low) | shorter(high) << 4U);
    }
    return pairs != before.pairs;
  }

  // The length of the shortest path through a hub, or kNoPath if that is not known. A sum below
  // kFar is exact, and no sum with a far hub could be less.
  static Distance through_hubs(const HubDistances& to_hubs, const HubDistances& from_hubs) {
    std::uint8_t least = kFar;
    for (std::size_t index = 0; index < to_hubs.pairs.size(); ++index) {
      const auto sum = [&](const auto& part) {
        return static_cast<std::uint8_t>(part(to_hubs.pairs[index]) + part(from_hubs.pairs[index]));
      };
      least = std::min(least, std::min(sum(low), sum(high)));
    }
    return least == kFar ? kNoPath : least;
  }

  std::array<std::uint8_t, kHubs / 2> pairs;

 private:
  static std::uint8_t low(std::uint8_t pair) { return pair & 0xFU; }
  static std::uint8_t high(std::uint8_t pair) { return pair >> 4U; }
};

// One label for each node.
Array<Label<HubDistances>> build_hub_distances(const BaseGraph& graph, Team& team,
                                               const Hooks& hooks);

}  // namespace gspdb
