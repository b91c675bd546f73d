#include "db/io/table/time_field.hpp"

#include <fmt/format.h>

#include "db/io/time_text.hpp"

namespace gspdb::io {

std::optional<std::string_view> TimeField::read(const Row& row, std::uint64_t line) {
  if (!layout_.meaning.time)
    throw BadInput{"the first row comes too late to find the column of times"};
  const std::size_t column = *layout_.meaning.time;
  const std::string_view text = row.text(column);
  if (text.empty() || marks_missing_value(text) || text == "NaT") {
    if (file_.options().skip_missing) return std::nullopt;
    throw BadInput{fmt::format(
        "the time in column {} is missing; --skip-missing leaves such rows out", column + 1)};
  }
  ++rows_;
  if (is_number(text)) return text;
  if (layout_.delimiter == kBlanks && !row[column].quoted) return rejoin_words(row, column, line);
  const std::string_view next = row.text(column + 1);
  if (text.find(':') == std::string_view::npos) {
    if (!is_time_of_day(row, column + 1)) return text;
    return joined_.assign(text).append(" ").append(next);
  }
  // Python's logging writes 10:00:00,123 without quotes.
  if (layout_.delimiter == ',' && is_id(column + 1) && row.size() > 3 && layout_.header.empty() &&
      next.size() == 3 && next.find_first_not_of("0123456789") == std::string_view::npos)
    possible_fractions_.count(line, next);
  return text;
}

// Under another name, such as `duration`, 1:30 means something else.
bool TimeField::is_time_of_day(const Row& row, std::size_t column) const {
  const std::string_view text = row.text(column);
  return text.find(':') <= 2 && is_time(text) && !is_id(column) &&
         (column >= layout_.header.size() || is_time_name(layout_.header[column]));
}

// Where blanks separate the fields, they also cut 2020-05-01 12:30 in two.
std::string_view TimeField::rejoin_words(const Row& row, std::size_t first, std::uint64_t line) {
  std::string_view text = row.text(first);
  std::size_t next = first + 1;
  for (; continues_time(text, row.text(next), row.text(next + 1)) && !row[next].quoted; ++next) {
    text = {text.data(), row.text(next).end()};
    if (!is_id(next)) continue;
    throw BadInput{
        "blanks cut the time " + excerpt(text) +
        " into columns, one of which was taken for ids; pass --source-column and --target-column"};
  }
  const std::string_view word = row.text(next);
  if (next != first + 1 && !is_id(next) && word.size() >= 3 && word.size() <= 5 &&
      std::ranges::all_of(word, [](char byte) { return byte >= 'A' && byte <= 'Z'; }))
    possible_zones_.count(line, word);
  return text;
}

void TimeField::finish() {
  file_.warn(possible_zones_, "have what may be a time zone after their time",
             "it was ignored, so write an offset such as +02:00 instead");
  if (possible_fractions_.lines != rows_) return;
  file_.warn(possible_fractions_, "have three digits after their time, which were taken for an id",
             "if they are milliseconds, pass --source-column and --target-column");
}

}  // namespace gspdb::io
