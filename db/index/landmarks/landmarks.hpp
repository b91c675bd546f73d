// Distances to and from a few far-apart nodes. By the triangle inequality they bound any distance
// from below, which steers A* (Goldberg and Harrelson, SODA 2005). They are minima along edges, so
// they survive changes: see MonotoneLabels.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "db/graph/partition.hpp"
#include "db/index/monotone_labels.hpp"

namespace gspdb {

// The distances to the landmarks, or from them. Capping them keeps the bounds valid, since they
// still differ by at most one along an edge. Signed, because every SIMD unit has a signed maximum.
struct LandmarkHalf {
  static constexpr std::size_t kLandmarks = 16;
  static constexpr std::int16_t kFar = INT16_MAX - 1;
  // Insertions change wide regions that overlap.
  static constexpr std::size_t kRepairGroup = 4096;
  static constexpr std::uint64_t kWorkPerStep = 12;

  static LandmarkHalf for_new_node() {
    LandmarkHalf half{};
    half.hops.fill(kFar);
    return half;
  }

  bool absorb(const LandmarkHalf& neighbour) {
    const LandmarkHalf before = *this;
    for (std::size_t mark = 0; mark < kLandmarks; ++mark) {
      hops[mark] = std::min(hops[mark], static_cast<std::int16_t>(neighbour.hops[mark] + 1));
    }
    return hops != before.hops;
  }

  std::array<std::int16_t, kLandmarks> hops;
};

// One label for each node. `components` are the strong ones.
Array<Label<LandmarkHalf>> build_landmark_labels(const BaseGraph& graph,
                                                 const Partition& components, Team& team,
                                                 const Hooks& hooks);

// No path from `source` to `target` is shorter than this.
inline Distance lower_bound(const Label<LandmarkHalf>& source, const LandmarkHalf& target_to,
                            const LandmarkHalf& target_from) {
  std::int16_t bound = 0;
  for (std::size_t mark = 0; mark < LandmarkHalf::kLandmarks; ++mark) {
    const auto ahead =
        static_cast<std::int16_t>(source[kForward].hops[mark] - target_to.hops[mark]);
    const auto behind =
        static_cast<std::int16_t>(target_from.hops[mark] - source[kBackward].hops[mark]);
    bound = std::max(bound, std::max(ahead, behind));
  }
  return static_cast<Distance>(bound);
}

}  // namespace gspdb
