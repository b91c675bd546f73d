#pragma once

#include "db/index/grail/grail.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {

const GrailLabels& grail_labels(const Snapshot& snapshot);

}  // namespace gspdb
