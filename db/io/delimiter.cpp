#include "db/io/delimiter.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "db/io/id_text.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

// How well one delimiter explains the lines.
struct Fit {
  std::size_t split_rows = 0;    // With two fields or more.
  std::size_t number_rows = 0;   // Whose first two fields are numbers.
  std::size_t regular_rows = 0;  // With the commonest number of fields,
  std::size_t width = 0;         // which is this.
};

Fit fit_of(std::span<const std::string_view> lines, char delimiter) {
  Fit fit;
  std::map<std::size_t, std::size_t> rows_of_width;
  for (const std::string_view line : lines) {
    Cells cells = cells_of(line, delimiter);
    if (cells.size() < 2) continue;
    ++fit.split_rows;
    std::tie(fit.regular_rows, fit.width) = std::max(std::pair(fit.regular_rows, fit.width),
                                                     {++rows_of_width[cells.size()], cells.size()});
    fit.number_rows += is_number(cells[0]) && is_number(cells[1]) ? 1 : 0;
  }
  return fit;
}

// NetworkX ends each line with a dictionary, whose commas separate no columns.
std::string_view without_remark(std::string_view line) {
  if (trim(line).ends_with('}') && line.find(" {") != std::string_view::npos) {
    line = line.substr(0, line.find(" {"));
  }
  // Nor does a decimal comma in a weight.
  const Cells words = cells_of(line, kBlanks);
  if (words.size() == 3 && std::ranges::count(line, ',') == 1 &&
      words[2].find(',') != std::string::npos &&
      words[2].find_first_not_of("-0123456789,") == std::string::npos &&
      line.find('\t') == std::string_view::npos) {
    return line.substr(0, line.find(','));
  }
  const std::string_view before_comment = line.substr(0, line.find(" # "));
  return cells_of(before_comment, kBlanks).size() >= 2 ? before_comment : line;
}

// If so, two tabs in a row enclose an empty cell, and are not padding.
bool is_grid_of_tabs(std::span<const std::string_view> lines) {
  const auto tabs = [](std::string_view line) { return std::ranges::count(line, '\t'); };
  const auto is_full = [&](std::string_view line) {
    return std::ssize(cells_of(line, kBlanks)) == tabs(line) + 1;
  };
  const auto is_like_first = [&](std::string_view line) {
    return tabs(line) == tabs(lines[0]) && line.find(' ') == std::string_view::npos;
  };
  return std::ranges::any_of(lines, is_full) && tabs(lines[0]) > 1 &&
         std::ranges::all_of(lines, is_like_first);
}

}  // namespace

Cells cells_of(std::string_view line, char delimiter) {
  const std::string text = std::string(line) + '\n';
  Row row;
  Cells cells;
  if (row.split(text, delimiter) != Row::Outcome::whole) return cells;
  for (std::size_t index = 0; index < row.size(); ++index) {
    if (index >= 2 && row[index].starts_remark()) break;
    cells.emplace_back(row.text(index));
  }
  return cells;
}

char choose_delimiter(std::span<const std::string_view> all_lines) {
  std::vector<std::string_view> lines;
  for (const std::string_view line : all_lines) lines.push_back(without_remark(line));
  if (is_grid_of_tabs(lines)) return '\t';
  const Fit blanks = fit_of(lines, kBlanks);
  const Fit tabs = fit_of(lines, '\t');
  char best = kBlanks;
  std::tuple<std::size_t, bool, std::size_t, std::size_t> best_score{blanks.number_rows, false, 0,
                                                                     0};
  for (const char delimiter : std::span(kDelimiters).first(kDelimiters.size() - 1)) {
    const Fit fit = fit_of(lines, delimiter);
    // Half is enough, so that a title or a bad line cannot turn the choice.
    if (fit.split_rows == 0 || 2 * fit.split_rows < lines.size()) continue;
    const std::tuple score{fit.number_rows, delimiter == '\t', fit.regular_rows, fit.width};
    if (score <= best_score) continue;
    best = delimiter;
    best_score = score;
  }
  // Spaces on some lines and tabs on others.
  const bool mixed = best == '\t' && tabs.split_rows < lines.size() && blanks.width == 2 &&
                     blanks.regular_rows == lines.size();
  return mixed ? kBlanks : best;
}

std::string describe_delimiter(char delimiter) {
  constexpr std::array<std::string_view, kDelimiters.size()> kNames{"tab", "pipe", "semicolon",
                                                                    "comma", "space"};
  const std::size_t index = std::ranges::find(kDelimiters, delimiter) - kDelimiters.begin();
  return (index == kNames.size() ? excerpt({&delimiter, 1}) : std::string(kNames[index])) +
         "-separated";
}

}  // namespace gspdb::io
