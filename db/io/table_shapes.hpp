// The sampled rows of a table, and the kinds of table that are not edge lists.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>

#include "db/io/delimiter.hpp"
#include "db/io/id_text.hpp"

namespace gspdb::io {

struct SampleRow {
  static SampleRow of(std::size_t line, std::string_view text, char delimiter) {
    return {line, cells_of(text, delimiter), trim(text).starts_with('"')};
  }

  std::size_t line;  // Counted from 0.
  Cells cells;
  bool starts_quoted = false;

  // Empty past the last cell.
  [[nodiscard]] std::string_view operator[](std::size_t column) const {
    return column < cells.size() ? std::string_view(cells[column]) : "";
  }
  [[nodiscard]] std::size_t filled() const {
    return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, ""));
  }
};

using Rows = std::span<const SampleRow>;

// Whether at least half of the rows, and at least one, pass the test.
template <class Test>
bool mostly(Rows rows, const Test& test) {
  return !rows.empty() &&
         2 * static_cast<std::size_t>(std::ranges::count_if(rows, test)) >= rows.size();
}

bool is_number_column(Rows rows, std::size_t column);
// Whether the first column reads 0, 1, 2 ... or 1, 2, 3 ...
bool counts_rows(Rows rows);

// Throws BadInput if taking two columns of these rows as edges would misread them.
void refuse_other_shapes(Rows rows);

}  // namespace gspdb::io
