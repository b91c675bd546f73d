// The columns that belong with a column of times: its time of day, and the rows' ends.
#pragma once

#include "db/load/roles/roles.hpp"
#include "db/load/roles/sampled_columns.hpp"

namespace gspdb::io {

// If `dates` has only days: the column with their times of day. Warns of one that it passes over.
std::optional<std::size_t> choose_clock(const SampledColumns& table, std::size_t dates, bool is_end,
                                        const Source& source);

// The free columns that seem to say when an edge stops existing.
std::vector<std::size_t> columns_like_ends(const SampledColumns& table,
                                           const std::optional<TimeRole>& start);

// Whether a column of this name could be one of either kind.
bool may_name_clock_or_end(std::string_view name);

}  // namespace gspdb::io
