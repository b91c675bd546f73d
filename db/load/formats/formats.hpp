// The formats of graph file. Each has a file in this folder, and a line in <gspdb/load.hpp>.
#pragma once

#include "db/load/graph_file.hpp"

namespace gspdb::io {

// What a format is recognised by. They are asked in this order, and what none recognises is an edge
// list.
enum class Sign {
  opening,  // GraphFile::start(), as its lines may be of any length.
  lines,    // GraphFile::sample().
  name,     // The same, but its lines would fit other formats too.
  none,
};

struct FormatReader {
  Sign sign;
  // Throws BadInput if the file is nearly of this format.
  bool (*recognises)(GraphFile& file);
  // Makes batches of it. The file may be anything, if the user has named the format.
  void (*read)(GraphFile& file);
  bool has_columns = false;  // Or attributes of edges, which options can name.
};

#define GSPDB_DECLARE_READER(name) FormatReader name##_reader();
GSPDB_GRAPH_FORMATS(GSPDB_DECLARE_READER)
#undef GSPDB_DECLARE_READER

}  // namespace gspdb::io
