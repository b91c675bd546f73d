// Finds the column that has the edges' types.
#pragma once

#include <optional>

#include "db/io/column_names.hpp"
#include "db/load/roles/sampled_columns.hpp"
#include "db/load/source.hpp"

namespace gspdb::io {

// The free column with the likeliest of the known names. Gephi's `Type` states directions, and is
// passed over if the table `may_state_ways`.
std::optional<std::size_t> type_column_by_name(const SampledColumns& table, bool may_state_ways);

// Without such a name: the label of triples in any order. If the ends are among the used columns,
// it is one of the others. Gives its doubts to the source. Throws BadInput.
std::size_t type_column_by_values(const SampledColumns& table, bool has_ends, const Source& source);

// For a load that keeps no types: warns if a free column seems to hold some.
void doubt_dropped_types(const SampledColumns& table, const Source& source);

}  // namespace gspdb::io
