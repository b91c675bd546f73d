// A table with one edge a row: plain edge lists, CSV and its kin, SNAP and KONECT.
#include <algorithm>

#include <fmt/format.h>

#include "db/io/formats/formats.hpp"
#include "db/io/id_reader.hpp"
#include "db/io/table/decoration.hpp"
#include "db/io/table/time_field.hpp"
#include "db/io/table/weight_column.hpp"
#include "db/support/limits.hpp"

namespace gspdb::io {
namespace {

constexpr const char* kAdjacencyAdvice =
    "; if each line lists a node and all its neighbours, pass --format adjacency-list";

class EdgeListReader {
 public:
  explicit EdgeListReader(GraphFile& file)
      : file_(file),
        text_(file.text()),
        sink_(file.sink()),
        layout_(TableLayout::detect(file.sample(), file.options(), sink_.kind(),
                                    file.first_table() ? &*file.first_table() : nullptr,
                                    file.keeps_weights())),
        ids_end_(std::max(layout_.columns.source, layout_.columns.target) + 1),
        ids_(file, layout_.delimiter, layout_.stated.is_exported) {}

  void run() {
    begin();
    for (std::size_t line = 0; line < layout_.skipped_lines; ++line) skip_line();
    const bool plain = layout_.kind == IdKind::integer && layout_.columns == IdColumns() &&
                       layout_.weight_column.value_or(2) == 2;
    const std::vector<std::size_t> meant = layout_.meaning.columns();
    const bool ends_in_time = file_.keeps_times() && meant.size() == 1 && meant[0] <= 3;
    while (!ended_ && (!text_.lines().empty() || file_.read_more())) {
      if (plain && meant.empty() && !file_.keeps_times()) read_plain_rows();
      if (plain && ends_in_time) read_plain_timed_rows(meant[0]);
      try {
        if (!text_.lines().empty()) read_row();
      } catch (const BadInput& problem) {
        throw text_.error(text_.line_number(), problem);
      }
    }
    ids_.finish();
    times_.finish();
    if (std::optional<std::string> doubt = weights_.doubt()) file_.warn(std::move(*doubt));
    settle_changes();
    if (rows_ != 0 && two_way_rows_ == rows_) file_.report().undirected = true;
    warn_of_counts();
    warn_of_odd_lines();
  }

 private:
  void begin() {
    if (layout_.kind) sink_.propose_kind(*layout_.kind);
    file_.begin(layout_.stated.format + ", " + describe_delimiter(layout_.delimiter),
                layout_.describe_columns(), layout_.stated.is_symmetric);
    if (file_.keeps_times()) sink_.times().begin_file(text_.info().name);
    FileReport& report = file_.report();
    report.warnings = layout_.warnings;
    report.used_columns = {layout_.columns.source, layout_.columns.target};
    if (layout_.weight_column) report.used_columns.push_back(*layout_.weight_column);
    for (const std::size_t column : layout_.meaning.columns()) {
      if (column != layout_.weight_column) report.used_columns.push_back(column);
    }
    for (std::size_t& column : report.used_columns) ++column;
    const bool is_empty = layout_.stated.row_lines.empty();
    if (!file_.first_table() && !is_empty) file_.first_table() = layout_;
  }

  void settle_changes() {
    const EdgeSink::Removals removals = sink_.settle_changes();
    if (removals.edges != 0 && file_.appends()) {
      file_.warn("its removals apply to the edges of this load, and not to those stored before");
    } else if (removals.never_added != 0) {
      file_.warn(
          fmt::format("it removes {} edge(s) that it never adds; if its rows are all edges, pass "
                      "--format edge-list",
                      removals.never_added));
    }
  }

  void warn_of_counts() {
    if (const std::uint64_t declared = std::max(layout_.stated.declared_edges, rows_in_footers_);
        rows_ < declared) {
      file_.warn(fmt::format("it declares {} edges and has {}; is it truncated?", declared, rows_));
    }
    if (rows_ > 2 && std::ranges::count(layout_.possible_counts, rows_ - 1) != 0) {
      file_.warn(
          "its first row was taken for an edge, but may be the counts of its nodes and edges; if "
          "so, --header skips it");
    }
  }

  void warn_of_odd_lines() {
    file_.warn(edge_like_comments_, "are comments that look like edges",
               "put a name that starts with # or % in quotes");
    file_.warn(totals_, "were taken for counts or totals, and left out",
               "quotes mark such a word as a name");
    file_.warn(unknown_meanings_, "state a direction or change in unknown words",
               "each was taken for an edge as it is written");
    file_.warn(closed_rows_, "state that their edge is closed or deleted", "they were left out");
    if (is_node_[0] || is_node_[1]) {
      file_.warn(
          "the names in its header are nodes too; if that line is an edge, pass --no-header");
    }
    std::string_view rest = text_.lines();
    const Cells next = rest.empty() ? Cells() : cells_of(take_line(rest), layout_.delimiter);
    if (next.size() == layout_.width && !next[0].starts_with('#') &&
        !is_workload_kind_line(next[0] + ' ' + next[1])) {
      file_.warn(fmt::format("line {} is `S`, which ends the graph, but more follows",
                             text_.line_number() - 1));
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
      if (cells.size() == layout_.width && !ids_.skips({cells[0]}, {cells[0]}))
        edge_like_comments_.count(text_.line_number(), comment);
    }
    skip_line();
  }

  void skip_line() {
    std::string_view rest = text_.lines();
    take_line(rest);
    text_.consume(text_.lines().size() - rest.size(), 1);
  }

  // The fast path. It stops at the first row that is not two plain integers, and then unquoted
  // extras or a whole weight.
  void read_plain_rows() {
    const char* const begin = text_.lines().data();
    const char* const end = begin + text_.lines().size();
    const char delimiter = layout_.delimiter;
    const char other_delimiter = delimiter == kBlanks ? '\t' : delimiter;
    const auto separates = [&](char byte) { return byte == delimiter || byte == other_delimiter; };
    const bool keeps_weights = file_.keeps_weights();
    const char* row = begin;
    std::uint64_t rows = 0;
    for (; row != end; ++rows) {
      std::uint64_t source = 0;
      std::uint64_t target = 0;
      const char* at = read_digits(row, source);
      if (at == nullptr || !separates(*at) || (at = read_digits(at + 1, target)) == nullptr) break;
      std::uint64_t weight = 0;
      if (keeps_weights) {
        if (!separates(*at) || (at = read_digits(at + 1, weight)) == nullptr) break;
      } else if (separates(*at) && at[1] != '#' && !is_line_end(at[1])) {
        while (!is_line_end(*at) && *at != '"') ++at;
        file_.report().ignored_columns = true;
      }
      if (!is_line_end(*at)) break;
      if (keeps_weights) sink_.announce_weight(static_cast<Weight>(weight));
      sink_.add_end(source);
      sink_.add_end(target);
      row = after_line_end(at, end);
    }
    text_.consume(row - begin, rows);
    rows_ += rows;
  }

  // The same for rows of three or four plain integers, of which the last is the time.
  void read_plain_timed_rows(std::size_t last) {
    const char* const begin = text_.lines().data();
    const char* const end = begin + text_.lines().size();
    const char* row = begin;
    std::uint64_t rows = 0;
    for (std::array<std::uint64_t, 4> fields{}; row != end; ++rows) {
      const char* at = read_digits(row, fields[0]);
      for (std::size_t column = 1; column <= last && at != nullptr; ++column) {
        const bool separates =
            *at == layout_.delimiter || (layout_.delimiter == kBlanks && *at == '\t');
        at = separates ? read_digits(at + 1, fields[column]) : nullptr;
      }
      if (at == nullptr || !is_line_end(*at) || fields[last] > INT64_MAX) break;
      const Decimal time{static_cast<std::int64_t>(fields[last])};
      sink_.announce_change(false, sink_.times().add(time, text_.line_number() + rows));
      sink_.add_edge(
          fields[0], fields[1],
          file_.keeps_weights() ? std::optional(static_cast<Weight>(fields[2])) : std::nullopt);
      row = after_line_end(at, end);
    }
    if (rows != 0 && last == 3 && !file_.keeps_weights()) file_.report().ignored_columns = true;
    text_.consume(row - begin, rows);
    rows_ += rows;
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
      totals_.count(text_.line_number(), line);
      return true;
    }
    const std::optional<std::uint64_t> rows = rows_in_footer(line);
    rows_in_footers_ += rows.value_or(0);
    return rows.has_value();
  }

  // Files that were joined repeat their header. It is an edge once both its names have been nodes.
  bool repeats_header() {
    const auto [source, target] = layout_.columns;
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
    const std::string_view target = row_.text(layout_.columns.target);
    const bool is_unlike_edge = layout_.kind == IdKind::integer || target.empty() ||
                                (layout_.has_named_targets && is_number(target));
    if (rows_ == 0 || !is_label_of_total(row_.text(0)) || row_[0].quoted || !is_unlike_edge ||
        layout_.stated.is_exported)
      return false;
    totals_.count(text_.line_number(), row_.text(0));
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

  [[nodiscard]] Field field(std::size_t column) const {
    return column < row_.size() ? row_[column] : Field();
  }

  void add_row() {
    const Field source = field(layout_.columns.source);
    const Field target = field(layout_.columns.target);
    ++rows_;
    if (ids_.skips(source, target)) return;
    if (source.text.empty() || target.text.empty()) refuse_short_row();
    if (layout_.is_lined_up() && row_.size() != layout_.header.size()) {
      throw BadInput{
          fmt::format("the line has {} fields and the header {}; blanks do not tell which column "
                      "each is in, so save the table as CSV",
                      row_.size(), layout_.header.size())};
    }
    if (layout_.kind == IdKind::name) check_width();
    if (file_.keeps_times() && !read_time()) return;
    const Way way = way_of_row();
    if (way == Way::forward || way == Way::both) add_edge(source, target, layout_.weight_column);
    const bool needs_reverse =
        way == Way::both &&
        (!file_.report().undirected || reverse_weight_column_ != layout_.weight_column) &&
        source.text != target.text;
    if (way == Way::backward || needs_reverse) add_edge(target, source, reverse_weight_column_);
    const std::size_t used = file_.report().used_columns.size();
    const Field next = field(layout_.weight_column ? used : ids_end_);
    const bool has_read_remark =
        layout_.weight_column && field(*layout_.weight_column).starts_remark();
    if (ids_end_ > used ||
        (row_.size() > used && !next.text.starts_with('#') && !has_read_remark)) {
      file_.report().ignored_columns = true;
    }
  }

  // Returns false if the row is to be left out.
  bool read_time() {
    const std::optional<std::string_view> text = times_.read(row_, text_.line_number());
    if (text) {
      time_index_ = sink_.times().add(*text, text_.line_number());
    } else {
      sink_.count_skipped();
    }
    return text.has_value();
  }

  Way way_of_row() {
    if (!layout_.meaning.way) return Way::forward;
    const std::optional<Way> way = layout_.meaning.way_of(row_);
    const std::string_view text = row_.text(layout_.meaning.way->column);
    if (!way) unknown_meanings_.count(text_.line_number(), text);
    if (way == Way::neither) closed_rows_.count(text_.line_number(), text);
    two_way_rows_ += way == Way::both ? 1 : 0;
    return way.value_or(Way::forward);
  }

  // pgRouting gives the way back a cost of its own.
  [[nodiscard]] std::optional<std::size_t> find_reverse_weight_column() const {
    const std::optional<RowMeaning::WayColumn>& way = layout_.meaning.way;
    if (!way || !layout_.weight_column) return layout_.weight_column;
    if (way->cost == layout_.weight_column) return way->column;
    return reverse_of_column(layout_.header, *layout_.weight_column)
        .value_or(*layout_.weight_column);
  }

  void add_edge(const Field& source, const Field& target,
                std::optional<std::size_t> weight_column) {
    std::optional<bool> removes;
    if (const RowMeaning& meaning = layout_.meaning; meaning.changes) {
      removes = meaning.removes(row_);
      if (!removes) unknown_meanings_.count(text_.line_number(), row_.text(*meaning.changes));
    }
    if (file_.keeps_times() || layout_.meaning.changes) {
      sink_.announce_change(removes.value_or(false),
                            file_.keeps_times() ? time_index_ : layout_.meaning.order_of(row_));
    }
    if (file_.keeps_weights()) {
      sink_.announce_weight(
          removes == true
              ? 0
              : weights_.read(row_, weight_column.value_or(2),
                              layout_.header.empty() ? layout_.width : layout_.header.size(),
                              layout_.delimiter));
    }
    ids_.add_edge(source, target);
  }

  [[noreturn]] void refuse_short_row() const {
    std::string_view rest = text_.lines();
    const std::string_view line = take_line(rest);
    const bool has_empty_field =
        layout_.delimiter != kBlanks && line.find(layout_.delimiter) != std::string_view::npos;
    const char* advice = has_empty_field ? "; --skip-missing leaves out the rows with a missing id"
                         : layout_.may_list_neighbours ? kAdjacencyAdvice
                         : rows_ == 1 ? "; --header, --delimiter or the column options may help"
                                      : "";
    throw BadInput{fmt::format("expected two {} ids, in columns {} and {}, but the line is {}{}",
                               describe_delimiter(layout_.delimiter), layout_.columns.source + 1,
                               layout_.columns.target + 1, excerpt(line), advice)};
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
              : "; put names that hold the delimiter in quotes, or pass --delimiter; or if the "
                "rest are no part of a name, --source-column and --target-column")};
    }
  }

  GraphFile& file_;
  TextSource& text_;
  EdgeSink& sink_;
  TableLayout layout_;
  std::optional<std::size_t> reverse_weight_column_ = find_reverse_weight_column();
  std::size_t ids_end_;
  Row row_;
  IdReader ids_;
  WeightReader weights_;
  TimeField times_{file_, layout_};
  std::int64_t time_index_ = 0;  // Of the row.
  bool ended_ = false;
  std::uint64_t rows_ = 0;
  std::uint64_t two_way_rows_ = 0;
  std::uint64_t rows_in_footers_ = 0;
  std::array<bool, 2> is_node_{};  // Of the header's names for the source and the target.
  LineTally edge_like_comments_;
  LineTally totals_;
  LineTally unknown_meanings_;
  LineTally closed_rows_;
};

void read_edge_list(GraphFile& file) { EdgeListReader(file).run(); }

}  // namespace

constinit const FormatReader kEdgeList{GraphFormat::edge_list,
                                       [](const GraphFile&) { return true; }, read_edge_list};

}  // namespace gspdb::io
