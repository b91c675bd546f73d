#include "db/io/table/weight_column.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/table/column_choice.hpp"
#include "db/io/table/column_values.hpp"
#include "db/io/table/header_search.hpp"
#include "db/io/weight_text.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

// NetworkX writes an edge's attributes as {'weight': 2.5, 'colour': 'red'}.
std::string_view weight_in_dictionary(const Row& row, std::size_t first) {
  const std::string_view last = row.text(row.size() - 1);
  if (row[row.size() - 1].quoted) return {};
  const std::string_view text(row.text(first).data(), last.data() + last.size());
  std::size_t key = 0;
  for (int depth = 0; key < text.size(); ++key) {
    depth += (text[key] == '{' ? 1 : 0) - (text[key] == '}' ? 1 : 0);
    const std::string_view rest = text.substr(key);
    if (depth == 1 && (rest.starts_with("'weight':") || rest.starts_with("\"weight\":"))) break;
  }
  if (key == text.size())
    throw BadInput{"the weight is missing, as the dictionary has no key 'weight'"};
  std::string_view value = text.substr(text.find(':', key) + 1);
  value = trim(value.substr(0, value.find_first_of(",}")));
  // NumPy 2 shows a number as np.float64(2.5).
  if (!value.starts_with("np.") || !value.ends_with(')')) return value;
  value.remove_suffix(1);
  return value.substr(value.find('(') + 1);
}

}  // namespace

std::vector<std::size_t> columns_named_as_weights(const Cells& header, IdColumns ids) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < header.size(); ++column) {
    if (column != ids.source && column != ids.target && weight_rank(header[column]))
      columns.push_back(column);
  }
  std::ranges::stable_sort(columns, {},
                           [&](std::size_t column) { return weight_rank(header[column]); });
  return columns;
}

std::size_t choose_weight_column(const Cells& header, Rows rows, IdColumns ids,
                                 const std::vector<std::size_t>& used,
                                 std::vector<std::string>& warnings) {
  const auto doubt = [&](std::size_t column, const std::string& why) {
    warnings.push_back(
        fmt::format("{} was taken for the weights, {}; if that is wrong, pass --weight-column",
                    describe_column(header, column), why));
  };
  std::size_t column = std::max(ids.source, ids.target) + 1;
  while (std::ranges::count(used, column) != 0) ++column;
  if (const std::vector<std::size_t> named = columns_named_as_weights(header, ids);
      !named.empty()) {
    const bool is_plain_name = is_one_of(letters_of(header[named[0]]), {"weight", "cost"});
    const std::size_t rival = named.size() > 1 ? named[1] : column;
    const auto has_number = [&](const SampleRow& row) { return looks_like_weight(row[rival]); };
    if (!is_plain_name && rival != named[0] && mostly(rows, has_number))
      doubt(named[0], "and not " + describe_column(header, rival));
    return named[0];
  }
  if (!header.empty() && column >= header.size()) {
    throw BadInput{
        "no column follows the two ids, and none has a name that weights go by; if one has them, "
        "pass --weight-column"};
  }
  if (ColumnValues::of(rows, column).may_be_unix_times()) {
    doubt(column, "though it may hold times");
  } else if (column < header.size() && is_number(header[column].substr(0, 1))) {
    warnings.emplace_back(
        "its first row was taken for a header; if it is an edge, pass --no-header");
  } else if (header.size() > column + 1 ||
             (column < header.size() && is_key_name(header[column]))) {
    doubt(column, "only because it follows the ids");
  }
  return column;
}

std::optional<std::size_t> reverse_of_column(const Cells& header, std::size_t column) {
  return column < header.size() ? column_named(header, "reverse_" + header[column]) : std::nullopt;
}

void WeightReader::MarkUse::note(std::string_view text, char mark, bool may_group) {
  if (text.find(mark) == std::string_view::npos) return;
  if (!may_group || !may_group_thousands(text, mark)) {
    is_decimal = true;
  } else if (doubtful.empty()) {
    doubtful = text;
  }
}

Cost WeightReader::read(const Row& row, std::size_t column, std::size_t width, char delimiter) {
  const bool is_dictionary = row.text(column).starts_with('{') && !row[column].quoted;
  const std::string_view text =
      is_dictionary ? weight_in_dictionary(row, column) : row.text(column);
  const Cost weight = read_weight(text == "#" ? "" : text);
  width = std::max(width, column + 1);
  const bool may_be_split =
      delimiter == ',' || (delimiter == kBlanks && may_be_one_number(text, row.text(column + 1)));
  if (may_be_split && !is_dictionary && row.size() > width && !row[width].starts_remark()) {
    throw BadInput{
        fmt::format("the line has {} fields, and should have {}; a weight that holds the "
                    "delimiter, such as a decimal comma, needs quotes",
                    row.size(), width)};
  }
  note_marks(text, delimiter);
  return weight;
}

void WeightReader::note_marks(std::string_view text, char delimiter) {
  point_.note(text, '.', delimiter == ';');  // Semicolons come from where commas are decimal.
  comma_.note(text, ',', true);
  if (point_.is_decimal && !comma_.doubtful.empty()) {
    throw BadInput{fmt::format(
        "some weights have a point, and {} has a comma; save them without separators of thousands",
        excerpt(comma_.doubtful))};
  }
}

std::optional<std::string> WeightReader::doubt() const {
  if (point_.is_seen() && comma_.is_seen()) {
    return "some weights have a point and others a comma; both were taken for decimal marks, and "
           "not for separators of thousands";
  }
  const MarkUse& mark = point_.is_seen() ? point_ : comma_;
  if (mark.is_decimal || mark.doubtful.empty()) return std::nullopt;
  return fmt::format(
      "the mark in weights such as {} was taken for a decimal one; if it separates thousands, save "
      "them without it",
      excerpt(mark.doubtful));
}

}  // namespace gspdb::io
