#include "db/load/text_table/header_search.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/io/column_names.hpp"
#include "db/io/header_candidate.hpp"
#include "db/load/roles/roles.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

class HeaderFinder {
 public:
  HeaderFinder(const HeaderSearch& search, const Source& source)
      : search_(search), rows_(search.rows), options_(source.options()), source_(source) {}

  // The signs are tried from the surest to the weakest.
  FoundHeader find() {
    if (options_.header == false || rows_.empty()) return {};
    for (const Sign sign : {&HeaderFinder::names_columns, &HeaderFinder::is_underlined,
                            &HeaderFinder::differs_from_rest, &HeaderFinder::is_as_told,
                            &HeaderFinder::has_made_up_names}) {
      for (std::size_t index = 0; index < std::min(rows_.size(), kMostTitleRows); ++index) {
        const bool is_below_title = std::ranges::all_of(
            rows_.first(index), [&](const SampleRow& row) { return is_title(row, index); });
        if (is_below_title && (this->*sign)(index)) return {candidate(index).names(), index + 1};
      }
    }
    doubt_first_edge();
    return {{}, count_lines()};
  }

 private:
  static constexpr std::size_t kMostNames = 256;
  using Sign = bool (HeaderFinder::*)(std::size_t index);

  [[nodiscard]] HeaderCandidate candidate(std::size_t index) const {
    return {rows_[index], rows_.subspan(index + 1), Lookahead::sample};
  }

  // Rows above a header are a title only if they could not be edges.
  [[nodiscard]] bool is_title(const SampleRow& row, std::size_t header) const {
    if (is_number(row[0]) && (row.filled() == 1 || is_number(row[1]))) return false;
    return row.filled() != rows_[header].filled() || is_number_column(rows_.subspan(header + 1), 1);
  }

  // Whether the rows below have one of its two names as an id.
  [[nodiscard]] bool recurs(std::size_t index, IdColumns columns) const {
    const SampleRow& row = rows_[index];
    return std::ranges::any_of(rows_.subspan(index + 1), [&](const SampleRow& other) {
      const auto has_name = [&](std::size_t column) {
        return other[column] == row[columns.source] || other[column] == row[columns.target];
      };
      return other.cells != row.cells && (has_name(columns.source) || has_name(columns.target));
    });
  }

  // It has the names that the user gave, or known ones. Those such as u and v are taken for node
  // ids if other rows have them too.
  bool names_columns(std::size_t index) {
    const SampleRow& row = rows_[index];
    if (row.cells == search_.earlier) return true;
    for (const std::string& wanted :
         {options_.source_column, options_.target_column, options_.time_column}) {
      if (!wanted.empty() && !is_number(wanted)) return column_named(row.cells, wanted).has_value();
    }
    const std::optional<IdColumns> columns = find_id_columns(row.cells);
    const auto is_named = [&](const std::string& told) {
      return !is_number(told) && find_told_column(row.cells, told);
    };
    if (!columns) return std::ranges::any_of(source_.told_columns(), is_named);
    if (is_one_of(row[columns->source], {"source", "from", "src"})) return true;
    if (recurs(index, *columns)) return false;
    const std::optional<std::string> stem =
        stem_of_twins(row[columns->source], row[columns->target]);
    const bool is_like_an_edge =
        stem && !stem->empty() && has_ids_like(index, columns->source, *stem);
    return !is_like_an_edge || options_.header ||
           warn_of_header(row, "if it is an edge, pass " OPTION("--no-header"));
  }

  bool is_underlined(std::size_t index) {
    const SampleRow& row = rows_[index];
    const bool has_rule = std::ranges::binary_search(search_.preamble.rule_lines, row.line + 1);
    return has_rule && row.filled() >= 2 &&
           (std::ranges::none_of(row.cells, is_number) || stem_of_numbering(row.cells));
  }

  // It is a header by its shape, whatever its names are.
  bool differs_from_rest(std::size_t index) {
    const SampleRow& row = rows_[index];
    if (marks_missing_value(row[0]) || marks_missing_value(row[1])) return false;
    const HeaderCandidate header = candidate(index);
    const bool may_be_integers = !search_.has_named_ids && !row[0].empty();
    const bool is_over_keys = is_key_name(row[0]) && row.cells.size() > 2 &&
                              std::ranges::none_of(row.cells, is_number) &&
                              is_number_column(rows_.subspan(index + 1), 0);
    return is_over_keys || header.has_unnamed_index() ||
           (may_be_integers && header.is_words_over_ids(0)) || header.is_word_over_later_numbers();
  }

  // Of a file that was cut into parts, only the first has the header.
  bool is_as_told(std::size_t index) {
    const SampleRow& row = rows_[index];
    if (options_.header != true || row.filled() < 2) return false;
    if (row.cells.size() != search_.earlier.size()) return true;
    if (std::ranges::any_of(row.cells, is_number) || recurs(index, {})) return false;
    return warn_of_header(row, "if only the first file has one, join the files");
  }

  // Such as column_0 and column_1, or gene1 and gene2, over ids that are not of that pattern.
  bool has_made_up_names(std::size_t index) {
    const SampleRow& row = rows_[index];
    if (const std::optional<std::string> stem = stem_of_numbering(row.cells)) {
      const bool is_sure = stem->size() > 1;
      if (has_ids_like(index, 0, *stem) || (!is_sure && index + 1 == rows_.size())) return false;
      return is_sure || warn_of_header(row, "if it is an edge, pass " OPTION("--no-header"));
    }
    for (std::size_t column = 0; column + 1 < std::min(row.cells.size(), kMostNames); ++column) {
      const std::optional<std::string> stem = stem_of_twins(row[column], row[column + 1]);
      if (stem && is_thing_name(*stem) && !has_ids_like(index, column, *stem)) return true;
    }
    return false;
  }

  // Whether a row below has, in this column or the next, an id that is made from the stem too.
  [[nodiscard]] bool has_ids_like(std::size_t index, std::size_t column,
                                  const std::string& stem) const {
    const auto fits = [&](std::string_view cell) {
      const std::string letters = letters_of(cell);
      return letters.starts_with(stem) &&
             (stem.size() > 1 || is_number(letters.substr(stem.size())));
    };
    return std::ranges::any_of(rows_.subspan(index + 1), [&](const SampleRow& other) {
      return other.cells != rows_[index].cells && (fits(other[column]) || fits(other[column + 1]));
    });
  }

  bool warn_of_header(const SampleRow& row, std::string_view advice) {
    source_.warn(fmt::format("line {} was taken for a header; {}", row.line + 1, advice));
    return true;
  }

  void doubt_first_edge() {
    const SampleRow& row = rows_[0];
    const auto is_heading = [](std::string_view cell) {
      return is_thing_name(cell) || is_property_name(cell) || is_key_name(cell);
    };
    const auto has_digits = [](const SampleRow& ids) {
      return std::ranges::all_of(std::array{ids[0], ids[1]}, [](std::string_view id) {
        return id.find_first_of("0123456789") != std::string_view::npos;
      });
    };
    const auto headings = static_cast<std::size_t>(std::ranges::count_if(row.cells, is_heading));
    const bool is_unlike_rest =
        rows_.size() > 3 && !has_digits(row) && std::ranges::all_of(rows_.subspan(1), has_digits);
    const bool has_headings = 2 * headings >= row.cells.size() ||
                              (stem_of_twins(row[0], row[1]) == "" && row[0].size() > 1);
    if (rows_.size() < 2 || row.filled() < 2 || is_number(row[0]) || is_number(row[1]) ||
        !(has_headings || is_unlike_rest) || recurs(0, {}))
      return;
    source_.warn(
        fmt::format("line {} was taken for an edge; if it is a header, pass " OPTION("--header"),
                    row.line + 1));
  }

  // The rows at the top that have only a number, as the counts of nodes and of edges do.
  std::size_t count_lines() {
    std::size_t count = 0;
    while (count < rows_.size() && rows_[count].cells.size() == 1 && is_number(rows_[count][0]))
      ++count;
    if (count > 2 || count == rows_.size() || rows_[count].filled() < 2) return 0;
    for (const SampleRow& row : rows_.first(count)) {
      source_.warn(
          fmt::format("line {} has one number, which was taken for a count", row.line + 1));
    }
    return count;
  }

  const HeaderSearch& search_;
  Rows rows_;
  const ReadOptions& options_;
  const Source& source_;
};

}  // namespace

FoundHeader find_header(const HeaderSearch& search, const Source& source) {
  return HeaderFinder(search, source).find();
}

}  // namespace gspdb::io
