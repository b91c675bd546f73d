// A table with one edge a row: plain edge lists, CSV and its kin, SNAP and KONECT.
#include <algorithm>

#include <fmt/format.h>

#include "db/load/formats/formats.hpp"
#include "db/load/row_reader.hpp"
#include "db/load/text_table/decoration.hpp"
#include "db/load/text_table/dictionary.hpp"
#include "db/load/text_table/time_field.hpp"
#include "db/support/limits.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

constexpr const char* kAdjacencyAdvice =
    "; if each line lists a node and all its neighbours, pass " OPTION("--format adjacency-list");

class EdgeListReader {
 public:
  EdgeListReader(GraphFile& file, const TableLayout& layout)
      : file_(file), text_(file.text()), layout_(layout), roles_(layout.roles) {}

  void run() {
    while (file_.line() <= layout_.skipped_lines) skip_title();
    // Rows that start with so many plain integers need no more thought.
    const std::size_t plain_width = std::ranges::max(read_columns_) + 1;
    const bool may_be_plain = layout_.kind == IdKind::integer && plain_width <= kMostPlainFields;
    while (!ended_ && (!text_.lines().empty() || read_more())) {
      if (may_be_plain)
        plain_width == 2 ? read_plain_rows<2>(2) : read_plain_rows<kMostPlainFields>(plain_width);
      if (!text_.lines().empty()) with_earlier_faults_first([&] { read_row(); });
    }
    flush();
    reader_.finish();
    times_.finish(file_);
    warn_of_counts();
    warn_of_odd_lines();
  }

 private:
  static constexpr std::size_t kMostPlainFields = 8;

  template <class Read>
  void with_earlier_faults_first(const Read& read) {
    try {
      with_line([&] { return file_.line(); }, read);
    } catch (const BadInput&) {
      flush();
      throw;
    }
  }
  // A fault is reported before waiting for more input.
  bool read_more() { return flush(), file_.read_more(); }
  void flush() {
    reader_.read(*batch_);
    batch_->clear();
  }
  void end_row(std::uint64_t line) {
    batch_->end_row(line);
    if (batch_->is_full()) flush();
  }

  void warn_of_counts() {
    if (const std::uint64_t declared = std::max(layout_.stated.declared_edges, rows_in_footers_);
        rows_ < declared) {
      file_.warn(fmt::format("it declares {} edges and has {}; is it truncated?", declared, rows_));
    }
    if (rows_ > 2 && std::ranges::count(layout_.possible_counts, rows_ - 1) != 0) {
      file_.warn(
          "its first row was taken for an edge, but may be the counts of its nodes and edges; if "
          "so, " OPTION("--header") " skips it");
    }
  }

  void warn_of_odd_lines() {
    file_.warn(edge_like_comments_, "are comments that look like edges",
               "put a name that starts with # or % in quotes");
    file_.warn(totals_, "were taken for counts or totals, and left out",
               "quotes mark such a word as a name");
    if (is_node_[0] || is_node_[1]) {
      file_.warn("the names in its header are nodes too; if that line is an edge, pass " OPTION(
          "--no-header"));
    }
    std::string_view rest = text_.lines();
    const Cells next = rest.empty() ? Cells() : cells_of(take_line(rest), layout_.delimiter);
    if (next.size() == layout_.width && !next[0].starts_with('#') &&
        !is_workload_kind_line(next[0] + ' ' + next[1])) {
      file_.warn(
          fmt::format("line {} is `S`, which ends the graph, but more follows", file_.line() - 1));
    }
  }

  // A spreadsheet's #N/A in the first column looks like a comment too.
  void skip_comment(std::string_view comment) {
    const bool may_be_edge =
        rows_ != 0 || layout_.skipped_lines != 0 ||
        (layout_.kind == IdKind::name && layout_.header.empty() && comment.starts_with('#'));
    const bool has_blank = comment.size() < 2 ||
                           (is_blank(comment[1]) && (layout_.delimiter == kBlanks || rows_ == 0));
    if (may_be_edge && !has_blank && !layout_.stated.is_exported) {
      const Cells cells = cells_of(comment, layout_.delimiter);
      if (cells.size() == layout_.width) {
        const bool is_skipped = file_.options().skip_missing && marks_missing_value(cells[0]);
        is_skipped ? file_.sink().count_skipped()
                   : edge_like_comments_.count(file_.line(), comment);
      }
    }
    skip_remark(comment);
  }

  // SNAP and KONECT have a comment of their own for the direction.
  void skip_remark(std::string_view line) {
    if (layout_.stated.format == "edge list") file_.note_comment(line, file_.line());
    skip_line();
  }
  void skip_title() {
    std::string_view rest = text_.lines();
    const bool is_header = file_.line() == layout_.skipped_lines && !layout_.header.empty();
    is_header ? skip_line() : skip_remark(take_line(rest));
  }

  void skip_line() {
    std::string_view rest = text_.lines();
    take_line(rest);
    text_.consume(text_.lines().size() - rest.size(), 1);
  }

  // The fast path. It stops at the first row that does not start with so many plain integers. If no
  // weight is among them, which the delimiter could have cut, unquoted extras may follow.
  template <std::size_t kMostWidth>
  void read_plain_rows(std::size_t given_width) {
    const std::size_t width = kMostWidth == 2 ? 2 : given_width;
    const char* const begin = text_.lines().data();
    const char* const end = begin + text_.lines().size();
    const char delimiter = layout_.delimiter;
    const char other_delimiter = delimiter == kBlanks ? '\t' : delimiter;
    const auto separates = [&](char byte) { return byte == delimiter || byte == other_delimiter; };
    const bool allows_extras = !roles_.weight && !roles_.type && !roles_.key;
    std::array<Column*, kMostWidth> columns{};
    for (std::size_t column = 0; column < width; ++column)
      columns[column] = &batch_->column(column);
    const char* row = begin;
    std::uint64_t line = file_.line();
    for (std::array<std::uint64_t, kMostWidth> fields{}; row != end; ++line) {
      const char* at = read_digits(row, fields[0]);
      for (std::size_t column = 1; column < width && at != nullptr; ++column)
        at = separates(*at) ? read_digits(at + 1, fields[column]) : nullptr;
      if (at == nullptr) break;
      if (!is_line_end(*at)) {
        if (!allows_extras || !separates(*at) || at[1] == '#' || is_line_end(at[1])) break;
        while (!is_line_end(*at) && *at != '"') ++at;
        file_.report().ignored_columns = true;
        if (*at == '"') break;
      }
      for (std::size_t column = 0; column < width; ++column)
        columns[column]->set(batch_->rows(), Value::of(fields[column]));
      end_row(line);
      row = after_line_end(at, end);
    }
    if (row != begin && width > used_columns_) file_.report().ignored_columns = true;
    rows_ += line - file_.line();
    text_.consume(row - begin, line - file_.line());
  }

  void split_row() {
    while (row_.split(text_.lines(), layout_.delimiter, ids_end_) == Row::Outcome::open_quote) {
      if (layout_.delimiter == kBlanks || text_.lines().size() > kMaxLineBytes / 8 ||
          !file_.read_more()) {
        throw BadInput{"a quote is opened and never closed"};
      }
    }
    // Integers hold no spaces, so a file may as well mix them with tabs.
    if (row_.size() == 1 && layout_.delimiter == '\t' && layout_.kind == IdKind::integer &&
        !row_[0].quoted) {
      if (row_.split(text_.lines(), kBlanks, ids_end_) == Row::Outcome::open_quote) {
        throw BadInput{"a quote is opened and never closed"};
      }
    }
  }

  [[nodiscard]] bool is_comment(std::string_view line) const {
    if (!line.starts_with('%')) return line.starts_with('#');
    return !is_percent_name_row(line, cells_of(line, layout_.delimiter).size(), layout_);
  }

  bool is_decoration(std::string_view line) {
    if (layout_.stated.is_exported) return false;
    if (is_rule(line)) return layout_.kind != IdKind::name || !layout_.stated.rule_lines.empty();
    if ((layout_.kind == IdKind::integer || layout_.has_named_targets) && states_counts(line)) {
      totals_.count(file_.line(), line);
      return true;
    }
    const std::optional<std::uint64_t> rows = rows_in_footer(line);
    rows_in_footers_ += rows.value_or(0);
    return rows.has_value();
  }

  // Files that were joined repeat their header. It is an edge once both its names have been nodes.
  bool repeats_header() {
    const auto [source, target] = roles_.ends;
    const Cells& header = layout_.header;
    if (layout_.skipped_lines == 0 || ids_end_ > header.size() || is_number(header[source]))
      return false;
    if (row_.text(source) == header[source] && row_.text(target) == header[target])
      return !is_node_[0] || !is_node_[1];
    for (const std::size_t end : {0, 1}) {
      const std::string& name = header[end == 0 ? source : target];
      is_node_[end] = is_node_[end] ||
                      (!name.empty() && (row_.text(source) == name || row_.text(target) == name));
    }
    return false;
  }

  bool is_total() {
    const std::string_view target = row_.text(roles_.ends.target);
    const bool is_unlike_edge = layout_.kind == IdKind::integer || target.empty() ||
                                (layout_.has_named_targets && is_number(target));
    if (rows_ == 0 || !is_label_of_total(row_.text(0)) || row_[0].quoted || !is_unlike_edge ||
        layout_.stated.is_exported)
      return false;
    totals_.count(file_.line(), row_.text(0));
    return true;
  }

  void read_row() {
    // Files that were joined repeat their byte-order mark.
    if (text_.lines().starts_with("\xEF\xBB\xBF")) text_.consume(3, 0);
    std::string_view rest = text_.lines();
    const std::string_view line = trim(take_line(rest));
    ended_ = ends_graph(line);
    if (ended_ || line == "\x1A" || is_decoration(line)) return skip_line();
    if (is_comment(line)) return skip_comment(line);
    split_row();
    if (row_.size() != 0 && !repeats_header() && !is_total()) add_row();
    text_.consume(row_.bytes(), row_.lines());
  }

  [[nodiscard]] Value value_at(std::size_t column) const {
    if (column >= row_.size()) return {};
    const Field& field = row_[column];
    // A spreadsheet's #DIV/0! is no comment.
    if (column >= ids_end_ && field.starts_remark() &&
        (field.text == "#" || field.text.starts_with('{')))
      return {};
    const bool is_exact = field.quoted || layout_.stated.is_exported;
    return Value::of(field.text, is_exact ? Value::Type::quoted_field : Value::Type::field);
  }

  void add_row() {
    ++rows_;
    const auto [source, target] = roles_.ends;
    if (!row_.text(source).empty() && !row_.text(target).empty()) {
      check_fields();
    } else if (!file_.options().skip_missing) {
      refuse_short_row();
    }
    for (const std::size_t column : read_columns_) batch_->set(column, value_at(column));
    if (const auto field = layout_.first_key_column ? find_dictionary(row_) : std::nullopt) {
      take_dictionary(*field);
    } else {
      take_times();
      note_ignored_fields();
    }
    end_row(file_.line());
  }

  void check_fields() const {
    if (layout_.is_lined_up() && row_.size() != layout_.header.size()) {
      throw BadInput{
          fmt::format("the line has {} fields and the header {}; blanks do not tell which column "
                      "each is in, so save the table as CSV",
                      row_.size(), layout_.header.size())};
    }
    if (layout_.kind == IdKind::name || roles_.type || roles_.key) check_width();
    if (layout_.delimiter == '\t' && !layout_.stated.is_exported &&
        (row_[roles_.ends.source].spans_lines || row_[roles_.ends.target].spans_lines))
      throw BadInput{"a quote is opened and not closed on its line"};
    if (roles_.weight && !layout_.first_key_column) {
      refuse_cut_weight(row_, *roles_.weight,
                        layout_.header.empty() ? layout_.width : layout_.header.size(),
                        layout_.delimiter);
    }
  }

  void take_times() {
    const auto take = [&](std::size_t column) {
      batch_->set(column, Value::of(times_.read(row_, column, file_.line()), Value::Type::field));
    };
    if (roles_.time) take(roles_.time->column);
    if (roles_.end) take(roles_.end->column);
    if (roles_.meaning.order) take(*roles_.meaning.order);
  }

  void take_dictionary(std::size_t field) {
    const std::size_t first = layout_.first_key_column.value();
    if (roles_.header.size() > used_columns_) file_.report().ignored_columns = true;
    if (std::ranges::max(read_columns_) < first) return;
    read_dictionary(row_, field, entries_);
    for (const std::size_t column : read_columns_) {
      if (column < first || column >= roles_.header.size()) continue;
      const auto entry = std::ranges::find(entries_, std::string_view(roles_.header[column]),
                                           &DictionaryEntry::key);
      batch_->set(column,
                  entry == entries_.end() ? Value() : Value::of(entry->value, Value::Type::field));
    }
  }

  void note_ignored_fields() {
    const std::string_view next = row_.text(roles_.weight ? used_columns_ : ids_end_);
    if (ids_end_ > used_columns_ || (row_.size() > used_columns_ && !next.starts_with('#')))
      file_.report().ignored_columns = true;
  }

  [[noreturn]] void refuse_short_row() const {
    std::string_view rest = text_.lines();
    const std::string_view line = take_line(rest);
    const bool has_empty_field =
        layout_.delimiter != kBlanks && line.find(layout_.delimiter) != std::string_view::npos;
    const char* advice =
        has_empty_field ? "; " OPTION("--skip-missing") " leaves out the rows with a missing id"
        : layout_.may_list_neighbours ? kAdjacencyAdvice
        : rows_ == 1
            ? "; " OPTION("--header") ", " OPTION("--delimiter") " or the column options may help"
            : "";
    throw BadInput{fmt::format("expected two {} ids, in columns {} and {}, but the line is {}{}",
                               describe_delimiter(layout_.delimiter), roles_.ends.source + 1,
                               roles_.ends.target + 1, excerpt(line), advice)};
  }

  // A name with an unquoted delimiter in it would otherwise be cut short without a word.
  void check_width() const {
    for (std::size_t column = ids_end_; column < row_.size(); ++column) {
      if (row_[column].starts_remark()) return;
      if (column < layout_.width || !file_.options().target_column.empty()) continue;
      // A whole number is as likely to be part of a name, as in Apollo 11.
      if (layout_.width == 2 && is_fractional(row_.text(column))) return;
      throw BadInput{fmt::format(
          "the line has {} {} fields, and others have {}{}", row_.size(),
          describe_delimiter(layout_.delimiter), layout_.width,
          layout_.may_list_neighbours
              ? kAdjacencyAdvice
              : "; put names that hold the delimiter in quotes, or "
                "pass " OPTION("--delimiter") "; or if the rest are no part "
                                              "of a name, " OPTION(
                                                  "--source-"
                                                  "column") " and " OPTION("--target-column"))};
    }
  }

  GraphFile& file_;
  TextSource& text_;
  const TableLayout& layout_;
  const Roles& roles_;
  std::vector<std::size_t> read_columns_ = roles_.read_columns();
  std::size_t used_columns_ = roles_.used_columns().size();
  std::size_t ids_end_ = std::max(roles_.ends.source, roles_.ends.target) + 1;
  RowReader reader_{file_, roles_, layout_.delimiter};
  std::unique_ptr<Batch> batch_ = std::make_unique<Batch>();
  Row row_;
  std::vector<DictionaryEntry> entries_;
  TimeField times_{layout_};
  bool ended_ = false;
  std::uint64_t rows_ = 0;
  std::uint64_t rows_in_footers_ = 0;
  std::array<bool, 2> is_node_{};  // Of the header's names for the source and the target.
  RowTally edge_like_comments_;
  RowTally totals_;
};

void read_edge_list(GraphFile& file) {
  std::optional<TableLayout>& first = file.first_table();
  const TableLayout layout = TableLayout::detect(file.sample(), file, first ? &*first : nullptr);
  if (!first && !layout.stated.row_lines.empty()) first = layout;
  if (layout.kind) file.sink().propose_kind(*layout.kind);
  file.begin_file(layout.stated.format + ", " + describe_delimiter(layout.delimiter),
                  layout.stated.is_symmetric);
  EdgeListReader(file, layout).run();
}

}  // namespace

FormatReader edge_list_reader() {
  return {.sign = Sign::none, .read = read_edge_list, .has_columns = true};
}

}  // namespace gspdb::io
