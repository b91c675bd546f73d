// Works out from its first lines how an edge list is laid out. docs/input.md states the rules.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "db/load/roles/roles.hpp"
#include "db/load/text_table/preamble.hpp"

namespace gspdb::io {

struct TableLayout {
  // Gives its doubts to the source. Throws BadInput. `earlier` is the layout of the first table of
  // the same load, or null.
  static TableLayout detect(const Sample& sample, const Source& source, const TableLayout* earlier);

  // Whether blanks pad its columns under a ruled header.
  [[nodiscard]] bool is_lined_up() const {
    return delimiter == kBlanks && !header.empty() && !stated.rule_lines.empty();
  }

  Preamble stated;
  char delimiter = kBlanks;
  std::size_t skipped_lines = 0;  // The title and the header end here.
  Cells header;                   // As it is written: one for each field of a row, or none.
  Roles roles;
  // If rows end in a dictionary: its first column. Its keys are in the header of `roles`.
  std::optional<std::size_t> first_key_column;
  std::size_t width = 2;             // A row of names with more fields has a stray delimiter.
  std::optional<IdKind> kind;        // Nothing if there are no rows.
  bool has_named_targets = false;    // Most are no numbers.
  bool may_list_neighbours = false;  // It would make sense as an adjacency list.
  // If the first row were no edge but the counts of nodes and edges, one of these many would
  // follow.
  std::vector<std::uint64_t> possible_counts;
};

// Whether a line that starts with '%' and has this many fields is an edge between names.
bool is_percent_name_row(std::string_view line, std::size_t fields, const TableLayout& layout);

}  // namespace gspdb::io
