#include "db/load/roles/column_values.hpp"

#include <algorithm>
#include <array>
#include <iterator>

namespace gspdb::io {
namespace {

ColumnValues::Kind kind_of_value(std::string_view text, const IdText& number) {
  using Kind = ColumnValues::Kind;
  if (number.kind == IdText::Kind::bad_number)
    return text == "-1" ? Kind::integers : Kind::quantities;
  if (number.kind != IdText::Kind::word) return Kind::integers;
  return is_time(text) ? Kind::times : Kind::names;
}

}  // namespace

ColumnValues ColumnValues::of(Rows rows, std::size_t column) {
  ColumnValues values;
  std::array<std::size_t, 5> votes{};
  for (const SampleRow& row : rows) {
    const std::string_view text = row[column];
    if (text.empty() || marks_missing_value(text)) continue;
    const IdText number = IdText::classify(text);
    const Kind kind = kind_of_value(text, number);
    // Many of a column's quantities may happen to be whole.
    votes[static_cast<std::size_t>(kind)] += kind == Kind::quantities ? 3 : 1;
    values.distinct.push_back(text);
    if (number.kind != IdText::Kind::integer && number.kind != IdText::Kind::leading_zeros)
      continue;
    values.least = std::min(values.least, number.value);
    values.most = std::max(values.most, number.value);
  }
  values.kind = static_cast<Kind>(std::ranges::max_element(votes) - votes.begin());
  values.filled = values.distinct.size();
  values.is_counter = rows.size() > 1 && counts_rows(rows, column);
  std::ranges::sort(values.distinct);
  values.distinct.erase(std::unique(values.distinct.begin(), values.distinct.end()),
                        values.distinct.end());
  return values;
}

bool ColumnValues::may_be_unix_times() const {
  const std::uint64_t unit = least >= 1'000'000'000'000 ? 1'000'000'000'000 : 1'000'000'000;
  return kind == Kind::integers && least / unit == 1 && most / unit == 1 && most - least < unit / 2;
}

Overlap Overlap::of(const ColumnValues& first, const ColumnValues& second) {
  std::vector<std::string_view> common;
  std::ranges::set_intersection(first.distinct, second.distinct, std::back_inserter(common));
  if (common.empty()) return {};
  const auto shared = static_cast<double>(common.size());
  const auto one = static_cast<double>(first.distinct.size());
  const auto other = static_cast<double>(second.distinct.size());
  return {common.size(), shared / std::min(one, other), shared / (one + other - shared)};
}

}  // namespace gspdb::io
