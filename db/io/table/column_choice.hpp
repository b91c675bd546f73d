// Chooses the two columns that hold the ends of the edges, by their names and their values.
//
// The ends of edges draw on one set of values, and are no constant, row counter, time or label. But
// a star has a constant end, a bipartite graph has two sets, and small weights look like small ids.
// So the usual pair gives way only if something speaks against it, and for another pair.
#pragma once

#include <string>
#include <vector>

#include "db/io/table/column_names.hpp"
#include "db/io/table/sample.hpp"

namespace gspdb::io {

struct SampledTable {
  const Cells& header;  // Empty if it has none.
  Rows rows;
  IdColumns usual;             // The first two columns, after any that are plainly no ids.
  bool has_named_ids = false;  // It is settled that the ids are names, so any number may be one.
};

// Adds its doubts to `warnings`. Throws BadInput, listing the candidates, if the usual pair does
// not fit and no one other pair does.
IdColumns choose_id_columns(const SampledTable& table, std::vector<std::string>& warnings);

// Such as "column 2 (from)".
std::string describe_column(const Cells& header, std::size_t column);

}  // namespace gspdb::io
