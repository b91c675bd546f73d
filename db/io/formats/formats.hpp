// The formats of graph file, each of which has a file in this folder.
#pragma once

#include "db/io/graph_file.hpp"

namespace gspdb::io {

struct FormatReader {
  GraphFormat format;
  // Looks only at the sample and the options. Throws BadInput if the file is nearly of this format.
  bool (*recognises)(const GraphFile& file);
  // Calls begin(), and feeds the sink. The file may be anything, if the user has named the format.
  void (*read)(GraphFile& file);
};

extern const FormatReader kAdjacencyList;
extern const FormatReader kDimacs;
extern const FormatReader kEdgeList;
extern const FormatReader kMatrixMarket;
extern const FormatReader kMetis;

}  // namespace gspdb::io
