#pragma once

#include <memory>

#include "db/index/hierarchy/length_sets.hpp"
#include "db/index/live_index.hpp"

namespace gspdb {

// `sets` must outlive the result.
std::unique_ptr<LiveIndex> follow_hierarchy(const LengthSets& sets);

}  // namespace gspdb
