#pragma once

#include "db/io/column_names.hpp"
#include "db/load/roles/sampled_columns.hpp"
#include "db/load/source.hpp"

namespace gspdb::io {

// The column that the database's weights came from, or one with a known name, or else the first
// with numbers after the ids. Gives its doubts to the source. Throws BadInput.
std::size_t choose_weight_column(const SampledColumns& table, IdColumns ids, const Source& source);

}  // namespace gspdb::io
