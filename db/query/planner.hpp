// Builds a snapshot, choosing its indexes from the work that a seeded sample of queries takes with
// and without each. Work is counted in edges, not timed, so a graph always gets the same indexes.
#pragma once

#include <memory>

#include "db/index/snapshot.hpp"

namespace gspdb {

enum class BuildScope {
  linear,  // Leave out the distance labels, the one index that is not built in linear time.
  complete,
};

std::shared_ptr<const Snapshot> build_snapshot(StoredGraph stored, const storage::Origin& origin,
                                               const IndexSettings& settings, BuildScope scope,
                                               const Hooks& hooks);

}  // namespace gspdb
