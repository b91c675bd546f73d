#include "db/io/header_candidate.hpp"

#include <algorithm>

#include "db/io/column_names.hpp"
#include "db/io/weight_text.hpp"

namespace gspdb::io {

HeaderCandidate::HeaderCandidate(const SampleRow& row, Rows below, Lookahead lookahead)
    : row_(row), below_(below), lookahead_(lookahead), names_(row.cells) {
  if (omits_row_names()) names_.insert(names_.begin(), "");
}

// R's write.table names every column but the first, which holds the row names. By default it quotes
// both kinds of name, and the rows are named 1, 2, 3 and so on.
bool HeaderCandidate::omits_row_names() const {
  const auto is_one_longer = [&](const SampleRow& row) {
    return row.cells.size() == row_.cells.size() + 1;
  };
  if (below_.empty() || !std::ranges::all_of(below_, is_one_longer)) return false;
  if (lookahead_ == Lookahead::sample)
    return row_.starts_quoted || (has_no_number() && counts_rows(below_));
  return row_.starts_quoted && below_[0].starts_quoted && below_[0][0] == "1";
}

bool HeaderCandidate::has_unnamed_index() const {
  if (below_.empty()) return false;
  if (lookahead_ == Lookahead::next_row) return names_.size() > 2 && is_index_name(names_[0]);
  // In a graph file, an empty first column may be empty in every row.
  return row_[0].empty() && row_.filled() >= 2 && is_number(below_[0][0]);
}

bool HeaderCandidate::has_no_number() const {
  return std::ranges::none_of(row_.cells, is_number) &&
         std::ranges::none_of(row_.cells, looks_like_weight);
}

bool HeaderCandidate::has_numbers_below(std::size_t column) const {
  return is_number_column(below_, column) && is_number(below_[0][column]);
}

bool HeaderCandidate::is_over_ids(std::size_t first) const {
  return has_numbers_below(first) && has_numbers_below(first + 1);
}

bool HeaderCandidate::is_words_over_ids(std::size_t first) const {
  return has_no_number() && is_over_ids(first);
}

bool HeaderCandidate::is_word_over_later_numbers() const {
  if (below_.empty() || below_[0].cells.size() != row_.cells.size() || !has_no_number())
    return false;
  for (std::size_t column = 2; column < row_.cells.size(); ++column) {
    const auto has_weight = [&](const SampleRow& row) { return looks_like_weight(row[column]); };
    const bool is_word = !row_[column].empty() && !marks_missing_value(row_[column]) &&
                         !is_one_of(row_[column], {"inf", "infinity"});
    if (is_word && has_weight(below_[0]) && mostly(below_, has_weight)) return true;
  }
  return false;
}

}  // namespace gspdb::io
