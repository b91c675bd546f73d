// The kinds of table that are not edge lists.
#pragma once

#include <string>
#include <vector>

#include "db/io/column_names.hpp"
#include "db/io/sample.hpp"
#include "db/load/source.hpp"

namespace gspdb::io {

// Throws BadInput if taking two columns of these rows as edges would misread them.
void refuse_other_shapes(Rows rows);

// The same for rows that stand below a header, and can therefore only be a matrix.
void refuse_matrix(Rows rows);

// For rows with no header: adds a warning if they may be of another shape after all.
void doubt_shape(Rows rows, const Source& source);

// Adds a warning if the targets may be whole lists of ids.
void doubt_cells(Rows rows, IdColumns columns, const Source& source);

// Whether some rows are long, and most of their later cells start a row too.
bool may_list_neighbours(Rows rows);

}  // namespace gspdb::io
