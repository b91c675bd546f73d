// The formats that number their nodes from 1 and declare their size, which is checked.
#pragma once

#include "db/io/graph_file.hpp"

namespace gspdb::io {

// Each returns false, having read nothing, if the file is not of its format.
bool read_matrix_market(GraphFile& file);
bool read_dimacs(GraphFile& file);
bool read_metis(GraphFile& file);

}  // namespace gspdb::io
