// What the sampled values of a column say about it.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "db/io/sample.hpp"

namespace gspdb::io {

struct ColumnValues {
  enum class Kind { none, integers, names, times, quantities };

  // The rows must outlive it. Missing values are left out.
  static ColumnValues of(Rows rows, std::size_t column);

  [[nodiscard]] bool is_constant() const { return distinct.size() == 1 && filled > 1; }
  [[nodiscard]] bool is_unique() const { return distinct.size() == filled; }
  // Whether all are seconds or milliseconds since 1970, within 15 of the years 2001 to 2033.
  [[nodiscard]] bool may_be_unix_times() const;

  Kind kind = Kind::none;                  // That of most values.
  std::vector<std::string_view> distinct;  // Sorted.
  std::size_t filled = 0;
  bool is_counter = false;           // Of the rows, from 0 or 1.
  std::uint64_t least = UINT64_MAX;  // Of its integers.
  std::uint64_t most = 0;
};

// How far two columns draw on one set of values, as the two ends of edges do.
struct Overlap {
  static Overlap of(const ColumnValues& first, const ColumnValues& second);

  std::size_t shared = 0;
  double of_smaller = 0;  // As a share of the column with fewer values,
  double of_both = 0;     // and of the two together.
};

}  // namespace gspdb::io
