// Every change in the distance between two nodes, without a search for each version.
#pragma once

#include <vector>

#include "db/history/timeline.hpp"

namespace gspdb {

struct DistanceStep {
  std::uint64_t version;
  Cost distance;  // Infinite without a path.
};

struct DistanceQuestion {
  std::uint32_t source;  // As the store numbers nodes. The two must differ.
  std::uint32_t target;
  std::size_t nodes;  // In the latest version.
  bool counts_hops;
};

// The first version, and each at which the distance changes. The timeline must have all edges.
std::vector<DistanceStep> trace_distance(const Timeline& timeline, const DistanceQuestion& question,
                                         const Hooks& hooks);

}  // namespace gspdb
