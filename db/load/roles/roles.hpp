// Gives the columns of a table their roles, from its header and first rows. This is the one place
// that does so, for every source. docs/input.md states the rules.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <gspdb/edge_table.hpp>

#include "db/io/column_names.hpp"
#include "db/load/roles/row_meaning.hpp"
#include "db/load/source.hpp"

namespace gspdb::io {

using Ends = EdgeTable::Ends;

struct TimeRole {
  std::size_t column;
  std::optional<std::size_t> clock;  // It has the time of day, where `column` has only the date.
};

struct Roles {
  // Those that decide what is stored, in the order of FileReport::used_columns.
  [[nodiscard]] std::vector<std::size_t> used_columns() const;
  // Those, and the ones that are only watched.
  [[nodiscard]] std::vector<std::size_t> read_columns() const;
  // Such as "column 2 (from) -> column 3 (to)".
  [[nodiscard]] std::string describe() const;

  Cells header;  // One for each column, or none.
  IdColumns ends;
  std::optional<std::size_t> weight;          // If weights are kept.
  std::optional<std::size_t> reverse_weight;  // Of the way back. It is mostly the same column.
  bool is_weight_guessed = false;             // Neither an option nor a name chose it.
  std::optional<TimeRole> time;               // If times are kept.
  std::optional<TimeRole> end;
  RowMeaning meaning;
  std::optional<std::size_t> type;  // If types are kept, and likewise keys.
  std::optional<std::size_t> key;
  bool has_integer_keys = false;  // All in the sample are, though perhaps written as 17.0.
};

// What a source knows about its table.
struct TableSample {
  Cells header;
  Rows rows;
  Ends ends = Ends::likely_first;
  std::optional<IdColumns> usual_ends;  // If its format puts them elsewhere than first.
  std::optional<RowMeaning> meaning;    // If its format fixes that.
  const Roles* earlier = nullptr;       // If it is a further part of a table with these roles.
};

// Gives its doubts to the source. Throws BadInput.
Roles choose_roles(const TableSample& table, const Source& source);

// The column that an option names, by its name or its number from 1, if there may be one.
std::optional<std::size_t> find_told_column(const Cells& header, const std::string& told);

}  // namespace gspdb::io
