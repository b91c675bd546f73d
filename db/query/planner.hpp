// Builds a snapshot. It lets each index in the list build itself, and gives it the means to find
// out whether it pays: see BuildContext.
#pragma once

#include <memory>

#include "db/index/snapshot.hpp"

namespace gspdb {

std::shared_ptr<const Snapshot> build_snapshot(StoredGraph stored, const storage::Origin& origin,
                                               const IndexSettings& settings, BuildScope scope,
                                               Team& team, const Hooks& hooks);
// One with only the edges of some types: see subgraphs.hpp.
std::shared_ptr<const Snapshot> build_subgraph(const Snapshot& whole, const TypeFilter& types,
                                               BuildScope scope, Team& team, const Hooks& hooks);

}  // namespace gspdb
