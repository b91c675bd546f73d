#include "db/io/table/weight_column.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/table/column_choice.hpp"
#include "db/io/table/column_values.hpp"
#include "db/io/weight_text.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

// NetworkX writes an edge's attributes as {'weight': 2.5, 'colour': 'red'}.
std::string_view weight_in_dictionary(const Row& row, std::size_t first) {
  const std::string_view last = row.text(row.size() - 1);
  if (row[row.size() - 1].quoted) return {};
  const std::string_view text(row.text(first).data(), last.data() + last.size());
  const std::size_t key = std::min(text.find("'weight':"), text.find("\"weight\":"));
  if (key == std::string_view::npos) return {};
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
  if (const std::vector<std::size_t> named = columns_named_as_weights(header, ids);
      !named.empty()) {
    if (named.size() > 1 && weight_rank(header[named[0]]) != 0)
      doubt(named[0], "and not " + describe_column(header, named[1]));
    return named[0];
  }
  std::size_t column = std::max(ids.source, ids.target) + 1;
  while (std::ranges::count(used, column) != 0) ++column;
  if (!header.empty() && column >= header.size()) {
    throw BadInput{
        "no column follows the two ids, and none has a name that weights go by; if one has them, "
        "pass --weight-column"};
  }
  if (ColumnValues::of(rows, column).may_be_unix_times()) {
    doubt(column, "though it may hold times");
  } else if (header.size() > column + 1 ||
             (column < header.size() && is_key_name(header[column]))) {
    doubt(column, "only because it follows the ids");
  }
  return column;
}

Cost WeightReader::read(const Row& row, std::size_t column, std::size_t width, char delimiter) {
  const bool is_remark = column < row.size() && row[column].starts_remark();
  const std::string_view text = is_remark ? weight_in_dictionary(row, column) : row.text(column);
  const Cost weight = read_weight(text);
  width = std::max(width, column + 1);
  if (delimiter == ',' && !is_remark && row.size() > width && !row[width].starts_remark()) {
    throw BadInput{
        fmt::format("the line has {} fields, and others have {}; a weight with a decimal comma "
                    "needs quotes here",
                    row.size(), width)};
  }
  has_points_ = has_points_ || text.find('.') != std::string_view::npos;
  if (text.find(',') != std::string_view::npos) {
    has_sure_commas_ = has_sure_commas_ || !may_group_thousands(text);
    if (doubtful_comma_.empty() && may_group_thousands(text)) doubtful_comma_ = text;
  }
  if (has_points_ && !doubtful_comma_.empty()) {
    throw BadInput{fmt::format(
        "some weights have a point, and {} has a comma; save them without separators of thousands",
        excerpt(doubtful_comma_))};
  }
  return weight;
}

std::optional<std::string> WeightReader::doubt() const {
  if (has_points_ && has_sure_commas_)
    return "some weights have a point and others a comma; both were taken for decimal marks, and "
           "not for separators of thousands";
  if (doubtful_comma_.empty() || has_sure_commas_) return std::nullopt;
  return fmt::format(
      "the comma in weights such as {} was taken for a decimal one; if it separates thousands, "
      "save them without it",
      excerpt(doubtful_comma_));
}

}  // namespace gspdb::io
