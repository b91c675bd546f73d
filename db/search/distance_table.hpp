#pragma once

#include <cstddef>
#include <span>

#include "db/graph/node.hpp"

namespace gspdb {

// A matrix of distances that is to be filled in. It owns nothing, and its cells start as kAbsent.
struct DistanceTable {
  [[nodiscard]] Cost& at(std::size_t row, std::size_t column) const {
    return cells[row * row_stride + column * column_stride];
  }
  [[nodiscard]] std::size_t size() const { return rows.size() * columns.size(); }
  // The same cells, for a search from the other ends.
  [[nodiscard]] DistanceTable transposed() const {
    return {columns, rows, cells, column_stride, row_stride};
  }

  std::span<const Node> rows;
  std::span<const Node> columns;
  Cost* cells;
  std::size_t row_stride;
  std::size_t column_stride;
};

}  // namespace gspdb
