#include "db/load/text_table/time_field.hpp"

#include "db/io/time_text.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {

std::string_view TimeField::read(const Row& row, std::size_t column, std::uint64_t line) {
  const std::string_view text = row.text(column);
  if (text.empty() || marks_missing_value(text)) return text;
  ++times_;
  if (layout_.delimiter == kBlanks && !row[column].quoted && !is_number(text))
    return rejoin_words(row, column, line);
  // Python's logging writes 10:00:00,123 without quotes.
  const std::string_view next = row.text(column + 1);
  if (layout_.delimiter == ',' && is_id(column + 1) && row.size() > 3 && layout_.header.empty() &&
      text.find(':') != std::string_view::npos && next.size() == 3 &&
      next.find_first_not_of("0123456789") == std::string_view::npos)
    possible_fractions_.count(line, next);
  return text;
}

// Where blanks separate the fields, they also cut 2020-05-01 12:30 in two.
std::string_view TimeField::rejoin_words(const Row& row, std::size_t first, std::uint64_t line) {
  std::string_view text = row.text(first);
  std::size_t next = first + 1;
  for (; continues_time(text, row.text(next), row.text(next + 1)) && !row[next].quoted; ++next) {
    text = {text.data(), row.text(next).end()};
    if (!is_id(next)) continue;
    throw BadInput{"blanks cut the time " + excerpt(text) +
                   " into columns, one of which was taken for ids; pass " OPTION(
                       "--source-column") " and " OPTION("--target-column")};
  }
  const std::string_view word = row.text(next);
  if (next != first + 1 && !is_id(next) && word.size() >= 3 && word.size() <= 5 &&
      std::ranges::all_of(word, [](char byte) { return byte >= 'A' && byte <= 'Z'; }))
    possible_zones_.count(line, word);
  return text;
}

void TimeField::finish(const Source& source) const {
  source.warn(possible_zones_, "have what may be a time zone after their time",
              "it was ignored, so write an offset such as +02:00 instead");
  if (possible_fractions_.rows != times_) return;
  source.warn(possible_fractions_, "have three digits after their time, which were taken for an id",
              "if they are milliseconds, pass " OPTION("--source-column") " and " OPTION(
                  "--target-column"));
}

}  // namespace gspdb::io
