// Works out from its first lines how an edge list is laid out. docs/input.md states the rules.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <gspdb/load.hpp>

#include "db/io/table/preamble.hpp"
#include "db/io/table/row_meaning.hpp"

namespace gspdb::io {

struct TableLayout {
  // Throws BadInput. `kind` is the kind of id, if that is decided already. `earlier` is the layout
  // of the first table of the same load, or null.
  static TableLayout detect(const Sample& sample, const ReadOptions& options,
                            std::optional<IdKind> kind, const TableLayout* earlier,
                            bool keeps_weights);

  // Such as "column 2 (from) -> column 3 (to)".
  [[nodiscard]] std::string describe_columns() const;

  // Whether blanks pad its columns under a ruled header.
  [[nodiscard]] bool is_lined_up() const {
    return delimiter == kBlanks && !header.empty() && !stated.rule_lines.empty();
  }

  Preamble stated;
  char delimiter = kBlanks;
  std::size_t skipped_lines = 0;  // The title and the header end here.
  Cells header;                   // One for each column, or none.
  IdColumns columns;
  RowMeaning meaning;
  std::optional<std::size_t> weight_column;  // If weights are kept.
  std::size_t width = 2;             // A row of names with more fields has a stray delimiter.
  std::optional<IdKind> kind;        // Nothing if there are no rows.
  bool has_named_targets = false;    // Most are no numbers.
  bool may_list_neighbours = false;  // It would make sense as an adjacency list.
  // If the first row were no edge but the counts of nodes and edges, one of these many would
  // follow.
  std::vector<std::uint64_t> possible_counts;
  std::vector<std::string> warnings;
};

// Whether a line that starts with '%' and has this many fields is an edge between names.
bool is_percent_name_row(std::string_view line, std::size_t fields, const TableLayout& layout);

}  // namespace gspdb::io
