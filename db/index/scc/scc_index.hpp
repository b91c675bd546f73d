#pragma once

#include "db/graph/partition.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {

// See find_strong_components().
const Partition& strong_components(const Snapshot& snapshot);

// An objection to labelling the nodes for reachability. All nodes of a strong component would have
// the same label, and the components alone settle most queries.
Objection is_mostly_cyclic(const Snapshot& snapshot);

// Of the components, and of an index that is built on them and not repaired. For a distance,
// reading each node's component costs more than the pruning saves, so the automatic strategy asks
// them only about reachability.
Validity validity_of_strong_components(const Upcoming& upcoming);

}  // namespace gspdb
