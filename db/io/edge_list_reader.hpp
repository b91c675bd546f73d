// Reads a table with one edge a row: plain edge lists, CSV and its kin, SNAP and KONECT.
#pragma once

#include "db/io/graph_file.hpp"

namespace gspdb::io {

void read_edge_list(GraphFile& file);

}  // namespace gspdb::io
