// Every change in the distance between two nodes, without a search for each version.
#pragma once

#include <vector>

#include "db/graph/id_table.hpp"
#include "db/history/timeline.hpp"
#include "db/support/executor.hpp"

namespace gspdb {

struct DistanceStep {
  std::uint64_t version;
  Cost distance;  // Infinite without a path.
};

struct DistanceQuestion {
  std::uint32_t source;  // As the store numbers nodes. The two must differ.
  std::uint32_t target;
  IdList ids;  // Of the latest version.
  bool follows_weights;
};

// The first version, and each at which the distance changes. The timeline must have all edges.
std::vector<DistanceStep> trace_distance(const Timeline& timeline, DistanceQuestion question,
                                         Team& team, const Hooks& hooks);

}  // namespace gspdb
