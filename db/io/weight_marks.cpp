#include "db/io/weight_marks.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/weight_text.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {

void refuse_cut_weight(const Row& row, std::size_t column, std::size_t width, char delimiter) {
  width = std::max(width, column + 1);
  if (row.size() <= width || row[width].starts_remark()) return;
  if (delimiter == ',' ||
      (delimiter == kBlanks && may_be_one_number(row.text(column), row.text(column + 1)))) {
    throw BadInput{
        fmt::format("the line has {} fields, and should have {}; a weight that holds the "
                    "delimiter, such as a decimal comma, needs quotes",
                    row.size(), width)};
  }
}

void WeightMarks::MarkUse::note(std::string_view text, char mark, bool may_group) {
  if (text.find(mark) == std::string_view::npos) return;
  if (!may_group || !may_group_thousands(text, mark)) {
    is_decimal = true;
  } else if (doubtful.empty()) {
    doubtful = text;
  }
}

void WeightMarks::note(std::string_view weight, char delimiter) {
  point_.note(weight, '.', delimiter == ';');  // Semicolons come from where commas are decimal.
  comma_.note(weight, ',', true);
  if (point_.is_decimal && !comma_.doubtful.empty()) {
    throw BadInput{fmt::format(
        "some weights have a point, and {} has a comma; save them without separators of thousands",
        excerpt(comma_.doubtful))};
  }
}

std::optional<std::string> WeightMarks::doubt() const {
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
