#pragma once

#include "db/graph/partition.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {

const Partition& weak_components(const Snapshot& snapshot);

}  // namespace gspdb
