// The picture that `history --svg` draws.
#pragma once

#include <span>
#include <string>

#include <gspdb/gspdb.hpp>

namespace gspdb::tool {

// The distance as a line of steps, up to the latest version. It is drawn over time if the database
// is timed, and otherwise over the versions. Stretches without a path are shaded.
std::string chart_of(const Edge& ends, std::span<const DistanceChange> changes, const Info& info);

}  // namespace gspdb::tool
