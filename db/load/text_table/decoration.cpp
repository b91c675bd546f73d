#include "db/load/text_table/decoration.hpp"

#include <algorithm>
#include <charconv>

#include "db/io/fields.hpp"

namespace gspdb::io {

bool is_rule(std::string_view line) {
  return line.find_first_not_of("-=+|:,; \t") == std::string_view::npos &&
         std::ranges::count(line, '-') + std::ranges::count(line, '=') >= 3;
}

bool is_boxed(std::string_view line) {
  const auto is_box_character = [](std::string_view text) {
    return text.starts_with("\xE2\x94") || text.starts_with("\xE2\x95");
  };
  return line.size() >= 9 && is_box_character(line) &&
         is_box_character(line.substr(line.size() - 3));
}

std::optional<std::uint64_t> rows_in_footer(std::string_view line) {
  if (line.starts_with("Completion time: ")) return 0;  // SQL Server adds this to its count.
  const bool is_bracketed = line.starts_with('(') || line.starts_with('[');
  if (is_bracketed) line.remove_prefix(1);
  std::uint64_t rows = 0;
  const auto [end, error] = std::from_chars(line.begin(), line.end(), rows);
  const std::string_view rest(end, line.end());
  if (error != std::errc() || (!rest.starts_with(" row") && !rest.starts_with(" record")))
    return std::nullopt;
  // A bare "5 rows" could be an edge.
  const auto has = [&](std::string_view words) {
    return rest.find(words) != std::string_view::npos;
  };
  const bool is_footer = is_bracketed ? rest.ends_with(')') || rest.ends_with(']')
                                      : has(" in set") || has(" selected");
  return is_footer ? std::optional(rows) : std::nullopt;
}

bool states_counts(std::string_view line) {
  constexpr std::size_t kLongest = 60;
  constexpr std::string_view kSeparators = " \t,;:=";
  if (line.empty() || line.size() > kLongest) return false;
  int words_over_numbers = 0;
  while (!line.empty()) {
    const std::string_view word = line.substr(0, line.find_first_of(kSeparators));
    line.remove_prefix(word.size());
    if (is_one_of(word, {"nodes", "vertices", "edges", "arcs", "links", "rows", "records"}) ||
        (line.starts_with('=') && is_one_of(word, {"n", "m"}))) {
      ++words_over_numbers;
    } else if (!word.empty() && word.find_first_not_of("0123456789") == std::string_view::npos) {
      --words_over_numbers;
    } else {
      return false;
    }
    line.remove_prefix(std::min(line.size(), line.find_first_not_of(kSeparators)));
  }
  return words_over_numbers == 0;
}

bool is_label_of_total(std::string_view cell) {
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return is_one_of(cell, {"total", "totals", "grand total", "sum", "count"});
}

}  // namespace gspdb::io
