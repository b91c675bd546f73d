#pragma once

#include "db/index/partition.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {

const Partition& weak_components(const Snapshot& snapshot);

}  // namespace gspdb
