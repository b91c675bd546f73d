// The first lines of a file, from which its format and layout are decided.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "db/io/delimiter.hpp"
#include "db/io/id_text.hpp"

namespace gspdb::io {

inline constexpr std::size_t kSampleRows = 1000;

struct Sample {
  std::vector<std::string> lines;  // Without line ends, and without a closing `S`.
  bool is_whole_graph = false;
  std::string extension;  // Of the file's name, in lower case and apart from compression: ".csv".
};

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

inline bool is_number_column(Rows rows, std::size_t column) {
  return mostly(rows, [&](const SampleRow& row) { return is_number(row[column]); });
}

// The same among the rows that have a value in this column.
template <class Test>
bool mostly_in(Rows rows, std::size_t column, const Test& test) {
  std::size_t filled = 0;
  std::size_t passed = 0;
  for (const SampleRow& row : rows) {
    if (row[column].empty() || marks_missing_value(row[column])) continue;
    ++filled;
    passed += test(row[column]) ? 1 : 0;
  }
  return passed != 0 && 2 * passed >= filled;
}

// Whether the column reads 0, 1, 2 ... or 1, 2, 3 ...
inline bool counts_rows(Rows rows, std::size_t column = 0) {
  const std::size_t first = !rows.empty() && rows[0][column] == "1" ? 1 : 0;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    if (rows[index][column] != std::to_string(first + index)) return false;
  }
  return !rows.empty();
}

}  // namespace gspdb::io
