// Sorts the sampled lines of a table into its rows, and the comments and rules that describe it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "db/io/sample.hpp"
#include "db/io/text_output.hpp"

namespace gspdb::io {

struct Preamble {
  // Throws BadInput.
  static Preamble read(const Sample& sample);

  // Lines are counted from 0.
  std::vector<std::size_t> row_lines;
  std::vector<std::size_t> rule_lines;  // Those near the top, which may underline a header.
  std::size_t hint_lines = 0;           // Lines such as STATIC and "sep=;" end here.
  std::string last_comment;             // Above the first row.

  std::string format = "edge list";
  std::optional<char> delimiter;
  std::uint64_t declared_edges = 0;
  bool is_exported = false;
  std::optional<ExportMark> export_mark;  // Only with types or keys.
  bool is_symmetric = false;
  bool is_bipartite = false;  // And each side numbers its nodes from 1.
  bool is_dynamic = false;    // A negative third column removes the edge, and the fourth is a time.
};

}  // namespace gspdb::io
