#include "db/io/table/layout.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "db/io/byte_source.hpp"
#include "db/io/table/column_choice.hpp"
#include "db/io/table/header_candidate.hpp"
#include "db/io/table/header_search.hpp"
#include "db/io/table/shapes.hpp"
#include "db/io/table/weight_column.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

// So many rows decide all but the columns, for which more are needed to see values recur.
constexpr std::size_t kDecidingRows = 200;

// A header with known names settles it, however the rows below are punctuated.
char delimiter_of(std::span<const std::string_view> texts) {
  for (const std::string_view text : texts.first(std::min(texts.size(), kMostTitleRows))) {
    for (const char delimiter : std::span(kDelimiters).first(kDelimiters.size() - 1)) {
      const bool last = text.data() == texts.back().data();
      if (find_id_columns(cells_of(text, delimiter)) &&
          (last || texts.back().find(delimiter) != std::string_view::npos)) {
        return delimiter;
      }
    }
  }
  return choose_delimiter(texts);
}

class Detector {
 public:
  Detector(const Sample& sample, const ReadOptions& options, std::optional<IdKind> kind,
           const TableLayout* earlier)
      : sample_(sample),
        options_(options),
        earlier_(earlier),
        layout_{.stated = Preamble::read(sample), .kind = kind} {}

  TableLayout run(bool keeps_weights) && {
    if (layout_.stated.is_exported) {
      if (!options_.time_column.empty()) throw BadInput{"an export has no column of times"};
      return {.stated = {.format = "gspdb export", .is_exported = true},
              .delimiter = '\t',
              .weight_column = keeps_weights ? std::optional<std::size_t>(2) : std::nullopt,
              .width = keeps_weights ? 3U : 2U,
              .kind = layout_.kind.value_or(IdKind::name)};
    }
    if (layout_.stated.is_bipartite && !told_columns()) {
      throw BadInput{
          "this KONECT graph is bipartite, so its two columns number different nodes alike; to "
          "treat them as the same nodes, pass --source-column 1 --target-column 2"};
    }
    split_rows();
    if (may_doubt()) refuse_other_shapes(rows_);
    take_header();
    if (!follow_earlier_table()) choose_columns();
    if (!options_.time_column.empty()) choose_times();
    if (keeps_weights && !layout_.weight_column) choose_weights();
    choose_width_and_kind();
    if (may_doubt()) look_for_other_shapes();
    return std::move(layout_);
  }

 private:
  [[nodiscard]] bool told_columns() const {
    return !options_.source_column.empty() || !options_.target_column.empty();
  }

  [[nodiscard]] bool may_doubt() const { return !told_columns() && !options_.format; }
  // All the sampled rows below the header.
  [[nodiscard]] Rows many_rows() const {
    return {rows_.data(), all_rows_.data() + all_rows_.size()};
  }

  void split_rows() {
    const std::vector<std::size_t>& lines = layout_.stated.row_lines;
    std::vector<std::string_view> texts;
    for (const std::size_t line : std::span(lines).first(std::min(lines.size(), kDecidingRows)))
      texts.emplace_back(sample_.lines[line]);
    layout_.delimiter = options_.delimiter ? *options_.delimiter
                                           : layout_.stated.delimiter.value_or(delimiter_of(texts));
    for (const std::size_t line : lines) {
      SampleRow row = SampleRow::of(line, sample_.lines[line], layout_.delimiter);
      if (!row.cells.empty()) all_rows_.push_back(std::move(row));
    }
    rows_ = Rows(all_rows_).first(std::min(all_rows_.size(), kDecidingRows));
  }

  void take_header() {
    const Cells none;
    FoundHeader found = find_header({rows_, layout_.stated, options_, layout_.kind == IdKind::name,
                                     earlier_ != nullptr ? earlier_->header : none},
                                    layout_.warnings);
    layout_.header = std::move(found.names);
    layout_.skipped_lines = found.skipped_rows == 0 ? layout_.stated.hint_lines
                                                    : rows_[found.skipped_rows - 1].line + 1;
    rows_ = rows_.subspan(found.skipped_rows);
    const std::string& comment = layout_.stated.last_comment;
    if (!layout_.header.empty() || rows_.empty() || options_.header || comment.empty()) return;
    // SNAP, NumPy and BioGRID write the header as a comment.
    Cells cells = cells_of(comment.substr(1), layout_.delimiter);
    const bool is_wide = cells.size() > 2 && layout_.delimiter != kBlanks;
    if (cells.size() >= rows_[0].cells.size() &&
        (is_wide ||
         (cells.size() == rows_[0].cells.size() &&
          (told_columns() || !options_.time_column.empty() || find_id_columns(cells))))) {
      layout_.header = std::move(cells);
    }
  }

  // A later part of one table has the same delimiter and width, and no header or the same one.
  bool follow_earlier_table() {
    if (earlier_ == nullptr || rows_.empty()) return false;
    const bool has_own_rules = earlier_->stated.is_symmetric || earlier_->stated.is_dynamic;
    if (has_own_rules && layout_.stated.last_comment.empty() && layout_.header.empty()) {
      layout_.warnings.emplace_back(
          "it lacks the first file's comment on direction or removals, so its rows were taken as "
          "they are; if it is a further part, join the files");
    }
    if (earlier_->stated.format != layout_.stated.format) return false;
    if (!layout_.header.empty() && layout_.header != earlier_->header) return false;
    const bool is_plain = earlier_->columns == IdColumns() && earlier_->meaning.columns().empty();
    const bool is_alike =
        layout_.delimiter == earlier_->delimiter && mostly(rows_, [&](const SampleRow& row) {
          const std::size_t width = row.cells.size();
          return width > std::max(earlier_->columns.source, earlier_->columns.target) &&
                 (width <= earlier_->width || earlier_->header.empty());
        });
    if (!is_alike && !is_plain && !told_columns()) {
      layout_.warnings.emplace_back(
          "it has no header, and its rows are unlike the first file's, so it does not follow that "
          "file's columns");
    }
    if (!is_alike || (is_plain && earlier_->header.empty())) return false;
    layout_.header = earlier_->header;
    layout_.columns = earlier_->columns;
    layout_.meaning = earlier_->meaning;
    layout_.weight_column = earlier_->weight_column;
    if (layout_.meaning.columns().empty()) read_meaning();
    return true;
  }

  [[nodiscard]] std::size_t told_column(const std::string& wanted) const {
    const IdText number = IdText::classify(wanted);
    if (number.kind == IdText::Kind::integer && number.value >= 1 && number.value < 1'000'000) {
      return number.value - 1;
    }
    if (const auto column = column_named(layout_.header, wanted)) return *column;
    const Cells& names = layout_.header.empty() && !rows_.empty() ? rows_[0].cells : layout_.header;
    throw BadInput{
        fmt::format("there is no column {}; columns count from 1, and the first row is {}",
                    excerpt(wanted), excerpt(fmt::format("{}", fmt::join(names, ", "))))};
  }

  [[nodiscard]] bool starts_with_index() const {
    if (rows_.empty() || rows_[0].cells.size() < 3) return false;
    if (layout_.header.empty()) {
      return counts_rows(rows_) && rows_.size() > 1 && !is_number_column(rows_, 1) &&
             !is_number_column(rows_, 2);
    }
    const std::string& name = layout_.header[0];
    return is_index_name(name) || ((name == "index" || name == "X") && counts_rows(rows_));
  }

  // The first two columns, after those that are empty, number the rows or say what a row means.
  [[nodiscard]] IdColumns usual_columns() const {
    std::size_t first = starts_with_index() ? 1 : 0;
    const auto is_unused = [&](const SampleRow& row) { return row[first].empty(); };
    while (!rows_.empty() && first + 2 < rows_[0].cells.size() &&
           std::ranges::all_of(rows_, is_unused))
      ++first;
    while (first != 0 && first + 2 < layout_.header.size() && is_index_name(layout_.header[first]))
      ++first;
    const RowMeaning meaning = RowMeaning::detect(layout_.header, rows_, std::nullopt);
    const auto place_of = [&](const std::string& told) {
      return told.empty() || rows_.empty() ? SIZE_MAX : told_column(told);
    };
    const std::size_t weights = place_of(options_.weight_column);
    const std::size_t times = place_of(options_.time_column);
    const auto next_from = [&](std::size_t column) {
      while (column == weights || column == times || column == meaning.changes ||
             (meaning.way && column == meaning.way->column))
        ++column;
      return column;
    };
    if (sample_.extension == ".sif" && !rows_.empty() && rows_[0].cells.size() > 2) return {0, 2};
    return {next_from(first), next_from(next_from(first) + 1)};
  }

  void choose_columns() {
    IdColumns& columns = layout_.columns;
    const IdColumns usual = columns = usual_columns();
    if (told_columns()) {
      apply_told_columns(find_id_columns(layout_.header).value_or(usual));
    } else if (layout_.stated.format == "edge list" || !layout_.header.empty()) {
      columns = choose_id_columns(
          {layout_.header, many_rows(), usual, options_.ids == IdKind::name}, layout_.warnings);
    }
    read_meaning();
  }

  void apply_told_columns(IdColumns usual) {
    IdColumns& columns = layout_.columns = usual;
    if (!options_.source_column.empty()) columns.source = told_column(options_.source_column);
    if (!options_.target_column.empty()) columns.target = told_column(options_.target_column);
    if (columns.source == columns.target) {
      if (options_.source_column.empty()) columns.source = usual.target;
      if (options_.target_column.empty()) columns.target = usual.source;
    }
    if (columns.source == columns.target) throw BadInput{"the source and target are one column"};
  }

  void read_meaning() {
    RowMeaning& meaning = layout_.meaning;
    meaning = layout_.stated.is_dynamic
                  ? RowMeaning{.changes = 2, .time = 3}
                  : RowMeaning::detect(layout_.header, many_rows(), layout_.columns);
    if (!options_.format || meaning.columns().empty()) return;
    layout_.warnings.push_back(
        fmt::format("with --format, every row is an edge as it is written, whatever {} says",
                    describe_column(layout_.header, meaning.columns().front())));
    meaning = {};
  }

  void choose_times() {
    if (rows_.empty() && layout_.header.empty()) return;
    const std::size_t column = told_column(options_.time_column);
    if (column == layout_.columns.source || column == layout_.columns.target) {
      throw BadInput{
          describe_column(layout_.header, column) +
          " cannot hold both ids and times; pass --source-column and --target-column too"};
    }
    layout_.meaning.time = column;
  }

  void choose_weights() {
    if (rows_.empty() && layout_.header.empty()) return;
    if (layout_.stated.is_dynamic && options_.weight_column.empty()) {
      throw BadInput{
          "weights are wanted, and the third column of a dynamic KONECT graph only adds or removes "
          "an edge"};
    }
    const std::size_t column =
        options_.weight_column.empty()
            ? choose_weight_column(layout_.header, rows_, layout_.columns,
                                   layout_.meaning.columns(), layout_.warnings)
            : told_column(options_.weight_column);
    if (column == layout_.columns.source || column == layout_.columns.target) {
      throw BadInput{
          describe_column(layout_.header, column) +
          " cannot hold both ids and weights; pass --source-column and --target-column too"};
    }
    if (!options_.time_column.empty() && column == layout_.meaning.time) {
      throw BadInput{describe_column(layout_.header, column) +
                     " cannot hold both times and weights; pass --weight-column"};
    }
    layout_.weight_column = column;
  }

  void choose_width_and_kind() {
    const auto [source, target] = layout_.columns;
    std::size_t shortest = rows_.empty() ? 0 : SIZE_MAX;
    std::vector<Cells> ids;
    for (const SampleRow& row : rows_) {
      shortest = std::min(shortest, row.cells.size());
      ids.push_back({std::string(row[source]), std::string(row[target])});
    }
    layout_.width = std::max({shortest, layout_.header.size(), source + 1, target + 1,
                              layout_.weight_column.value_or(0) + 1});
    layout_.has_named_targets = !is_number_column(rows_, target);
    if (!layout_.kind && !ids.empty()) layout_.kind = kind_of_ids(ids);
  }

  void look_for_other_shapes() {
    doubt_cells(rows_, layout_.columns, layout_.warnings);
    if (!layout_.header.empty()) {
      if (!find_id_columns(layout_.header)) refuse_matrix(rows_);
    } else if (layout_.stated.format == "edge list" && rows_.size() > 1) {
      doubt_shape(rows_, layout_.warnings);
      layout_.may_list_neighbours = may_list_neighbours(rows_);
      note_possible_counts();
    }
  }

  void note_possible_counts() {
    const SampleRow& first = rows_[0];
    if (layout_.skipped_lines != layout_.stated.hint_lines ||
        !std::ranges::all_of(first.cells, is_number))
      return;
    std::set<std::string_view> ids;
    for (const SampleRow& row : many_rows().subspan(1)) ids.insert({row[0], row[1]});
    const auto value = [&](std::size_t column) { return IdText::classify(first[column]).value; };
    if (value(0) >= ids.size()) layout_.possible_counts = {value(1), value(2)};
    if (value(1) >= ids.size()) layout_.possible_counts.push_back(value(0));
  }

  const Sample& sample_;
  const ReadOptions& options_;
  const TableLayout* earlier_;
  TableLayout layout_;
  std::vector<SampleRow> all_rows_;
  Rows rows_;  // The deciding ones; and once the header is found, only those below it.
};

}  // namespace

TableLayout TableLayout::detect(const Sample& sample, const ReadOptions& options,
                                std::optional<IdKind> kind, const TableLayout* earlier,
                                bool keeps_weights) {
  return Detector(sample, options, kind, earlier).run(keeps_weights);
}

std::string TableLayout::describe_columns() const {
  return fmt::format(
      "{} -> {}{}{}{}", describe_column(header, columns.source),
      describe_column(header, columns.target), header.empty() ? ", no header" : "",
      weight_column ? "; weights from " + describe_column(header, *weight_column) : "",
      meaning.describe(header));
}

bool is_percent_name_row(std::string_view line, std::size_t fields, const TableLayout& layout) {
  if (layout.kind != IdKind::name) return false;
  if (starts_with_url_escape(line)) return fields >= 2;
  return layout.delimiter != kBlanks && fields == layout.width && line.size() > 1 &&
         !is_blank(line[1]) && line[1] != '%';
}

}  // namespace gspdb::io
