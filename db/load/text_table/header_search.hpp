// Finds the header among the first rows of a graph file.
#pragma once

#include <string>
#include <vector>

#include "db/load/source.hpp"
#include "db/load/text_table/preamble.hpp"

namespace gspdb::io {

struct HeaderSearch {
  Rows rows;
  const Preamble& preamble;
  bool has_named_ids;    // That is settled already.
  const Cells& earlier;  // The header of the first table of the same load, if it had one.
};

struct FoundHeader {
  Cells names;                   // None if there is no header.
  std::size_t skipped_rows = 0;  // The title and the header.
};

FoundHeader find_header(const HeaderSearch& search, const Source& source);

}  // namespace gspdb::io
