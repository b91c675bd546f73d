// Builds a snapshot. It lets each index in the list build itself, and gives it the means to find
// out whether it pays: see BuildContext.
#pragma once

#include <memory>

#include "db/index/snapshot.hpp"

namespace gspdb {

// Which indexes may be built.
enum class BuildScope {
  required,  // Only those that every snapshot has.
  linear,    // Also those that take linear time.
  complete,
};

std::shared_ptr<const Snapshot> build_snapshot(StoredGraph stored, const storage::Origin& origin,
                                               const IndexSettings& settings, BuildScope scope,
                                               const Hooks& hooks);

}  // namespace gspdb
