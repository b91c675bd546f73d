#pragma once

#include <algorithm>
#include <vector>

#include "db/io/sample.hpp"

namespace gspdb::io {

// A table in which some columns have a role already.
struct SampledColumns {
  // The others, of which only so many are looked at.
  [[nodiscard]] std::vector<std::size_t> free_columns() const {
    constexpr std::size_t kMostExamined = 256;
    std::size_t width = header.size();
    for (const SampleRow& row : rows) width = std::max(width, row.cells.size());
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < std::min(width, kMostExamined); ++column) {
      if (std::ranges::count(used, column) == 0) columns.push_back(column);
    }
    return columns;
  }
  // Empty if it has none.
  [[nodiscard]] std::string_view name(std::size_t column) const {
    return column < header.size() ? std::string_view(header[column]) : "";
  }

  const Cells& header;
  Rows rows;
  std::vector<std::size_t> used;
};

}  // namespace gspdb::io
