// Chooses the two columns that hold the ends of the edges, by their names and their values.
//
// The ends of edges draw on one set of values, and are no constant, row counter, time or label. But
// a star has a constant end, a bipartite graph has two sets, and small weights look like small ids.
// So the usual pair gives way only if something speaks against it, and for another pair.
#pragma once

#include <string>
#include <vector>

#include "db/io/column_names.hpp"
#include "db/io/sample.hpp"
#include "db/load/source.hpp"

namespace gspdb::io {

struct SampledTable {
  const Cells& header;  // Empty if it has none.
  Rows rows;
  IdColumns usual;
  const std::vector<std::size_t>& taken;  // Options have given these another role.
};

// The first two columns, after those that are taken or empty, number the rows or say what they
// mean.
IdColumns usual_id_columns(const Cells& header, Rows rows, std::vector<std::size_t> taken);

// Gives its doubts to the source. Throws BadInput, listing the candidates, if the usual pair does
// not fit and no one other pair does.
IdColumns choose_id_columns(const SampledTable& table, const Source& source);

}  // namespace gspdb::io
