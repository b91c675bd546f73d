#include "db/io/edge_list_reader.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/io/id_text.hpp"
#include "db/io/table_layout.hpp"
#include "db/support/limits.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

class EdgeListReader {
 public:
  explicit EdgeListReader(GraphFile& file)
      : file_(file),
        text_(file.text()),
        sink_(file.sink()),
        layout_(TableLayout::detect(file.sample(), file.options(), file.sink().kind())),
        ids_end_(std::max(layout_.columns.source, layout_.columns.target) + 1) {}

  void run() {
    if (layout_.kind) sink_.propose_kind(*layout_.kind);
    file_.begin(layout_.format + ", " + describe_delimiter(layout_.delimiter),
                layout_.describe_columns(), layout_.symmetric);
    for (std::size_t line = 0; line < layout_.skipped_lines; ++line) skip_line();
    const bool plain = layout_.kind == IdKind::integer && layout_.columns.source == 0 &&
                       layout_.columns.target == 1;
    while (!ended_ && (!text_.lines().empty() || file_.read_more())) {
      if (plain) read_plain_rows();
      try {
        if (!text_.lines().empty()) read_row();
      } catch (const BadInput& problem) {
        throw text_.error(text_.line_number(), problem);
      }
    }
    if (names_.saw_windows_1252()) file_.report().format += ", read as Windows-1252";
    warn_of_lost_edges();
  }

 private:
  void warn_of_lost_edges() {
    std::vector<std::string>& warnings = file_.report().warnings;
    if (rows_ < layout_.declared_edges) {
      warnings.push_back(fmt::format("it declares {} edges and has {}; is it truncated?",
                                     layout_.declared_edges, rows_));
    }
    if (edge_like_comments_ != 0) {
      warnings.push_back(fmt::format(
          "{} comment line(s) look like edges, the first being line {}; put a name that starts "
          "with # or % in quotes",
          edge_like_comments_, first_edge_like_comment_));
    }
    std::string_view rest = text_.lines();
    const Cells next = rest.empty() ? Cells() : cells_of(take_line(rest), layout_.delimiter);
    if (next.size() == layout_.width && !next[0].starts_with('#') &&
        !is_workload_kind_line(next[0] + ' ' + next[1])) {
      warnings.push_back(fmt::format("line {} is `S`, which ends the graph, but more follows",
                                     text_.line_number() - 1));
    }
  }

  void note_if_like_edge(std::string_view comment) {
    const bool follows_data = rows_ != 0 || layout_.skipped_lines != 0;
    if (!follows_data || comment.size() < 2 ||
        (layout_.delimiter == kBlanks && is_blank(comment[1])) ||
        cells_of(comment, layout_.delimiter).size() != layout_.width) {
      return;
    }
    if (edge_like_comments_++ == 0) first_edge_like_comment_ = text_.line_number();
  }

  void skip_line() {
    std::string_view rest = text_.lines();
    take_line(rest);
    text_.consume(text_.lines().size() - rest.size(), 1);
  }

  // The fast path. It stops at the first row that is not two plain integers and unquoted extras.
  void read_plain_rows() {
    const char* const begin = text_.lines().data();
    const char* const end = begin + text_.lines().size();
    const char delimiter = layout_.delimiter;
    const char other_delimiter = delimiter == kBlanks ? '\t' : delimiter;
    const auto separates = [&](char byte) { return byte == delimiter || byte == other_delimiter; };
    const char* row = begin;
    std::uint64_t rows = 0;
    for (; row != end; ++rows) {
      std::uint64_t source = 0;
      std::uint64_t target = 0;
      const char* at = read_digits(row, source);
      if (at == nullptr || !separates(*at) || (at = read_digits(at + 1, target)) == nullptr) break;
      if (separates(*at) && at[1] != '#' && !is_line_end(at[1])) {
        while (!is_line_end(*at) && *at != '"') ++at;
        file_.report().ignored_columns = true;
      }
      if (!is_line_end(*at)) break;
      sink_.add_end(source);
      sink_.add_end(target);
      row = after_line_end(at, end);
    }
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

  // Files that were joined repeat their header.
  [[nodiscard]] bool repeats_header() const {
    const auto [source, target] = layout_.columns;
    return layout_.skipped_lines != 0 && ids_end_ <= layout_.header.size() &&
           row_.text(source) == layout_.header[source] &&
           row_.text(target) == layout_.header[target] && !is_number(layout_.header[source]);
  }

  void read_row() {
    // So do they their byte-order mark.
    if (text_.lines().starts_with("\xEF\xBB\xBF")) text_.consume(3, 0);
    std::string_view rest = text_.lines();
    const std::string_view line = trim(take_line(rest));
    ended_ = ends_graph(line);
    if (ended_ || line == "\x1A") return skip_line();
    if (is_comment(line)) return note_if_like_edge(line), skip_line();
    split_row();
    if (row_.size() != 0 && !repeats_header()) add_edge();
    text_.consume(row_.bytes(), row_.lines());
  }

  void add_edge() {
    const std::array ends{layout_.columns.source, layout_.columns.target};
    if (row_.text(ends[0]).empty() || row_.text(ends[1]).empty()) {
      std::string_view rest = text_.lines();
      throw BadInput{fmt::format(
          "expected two {} ids, in columns {} and {}, but the line is {}{}",
          describe_delimiter(layout_.delimiter), ends[0] + 1, ends[1] + 1, excerpt(take_line(rest)),
          rows_ == 0 ? "; --header, --delimiter or the column options may help" : "")};
    }
    // Only comments came before, more of them than the sample holds.
    if (!layout_.kind)
      throw BadInput{"the first edge comes too late to detect the ids; pass --ids"};
    if (layout_.kind == IdKind::name) check_width();
    ++rows_;
    for (const std::size_t column : ends) {
      if (layout_.kind == IdKind::name) {
        sink_.add_end(name_in(row_[column]));
      } else {
        sink_.add_end(
            read_integer(integer_text(column),
                         "; if the ids are names, load them all with --ids name, and if this is "
                         "the wrong column, pass --source-column and --target-column"));
      }
    }
    if (ids_end_ > 2 || (row_.size() > ids_end_ && !row_.text(ids_end_).starts_with('#'))) {
      file_.report().ignored_columns = true;
    }
  }

  // Leading zeros are padding only where the user has said that the ids are integers.
  [[nodiscard]] std::string_view integer_text(std::size_t column) const {
    std::string_view text = row_.text(column);
    if (layout_.delimiter == ';' && text.size() <= 7 && text.ends_with(".000")) {
      throw BadInput{excerpt(text) + " may have a thousands point; save the ids without grouping"};
    }
    while (file_.options().ids && text.size() > 1 && text.starts_with('0') && text[1] != '.' &&
           text[1] != 'e') {
      text.remove_prefix(1);
    }
    return text;
  }

  std::string_view name_in(const Field& field) {
    if (field.spans_lines && layout_.delimiter == '\t' && !layout_.exported) {
      throw BadInput{"a quote is opened and not closed on its line"};
    }
    if (!field.quoted && field.text.find('\0') != std::string_view::npos) {
      throw BadInput{"the line has a NUL byte; is the file damaged, or not text?"};
    }
    return names_.decode(field.text);
  }

  // A name with an unquoted delimiter in it would otherwise be cut short without a word.
  void check_width() const {
    for (std::size_t column = ids_end_; column < row_.size(); ++column) {
      if (row_[column].starts_remark()) return;
      if (column < layout_.width || !file_.options().target_column.empty()) continue;
      // A whole number is as likely to be part of a name, as in Apollo 11.
      if (layout_.width == 2 && is_fractional(row_.text(column))) return;
      throw BadInput{fmt::format(
          "the line has {} {} fields, and others have {}; put names that hold the delimiter in "
          "quotes, or pass --delimiter, or --source-column and --target-column",
          row_.size(), describe_delimiter(layout_.delimiter), layout_.width)};
    }
  }

  GraphFile& file_;
  TextSource& text_;
  EdgeSink& sink_;
  TableLayout layout_;
  std::size_t ids_end_;
  Row row_;
  NameDecoder names_;
  bool ended_ = false;
  std::uint64_t rows_ = 0;
  std::uint64_t edge_like_comments_ = 0;
  std::uint64_t first_edge_like_comment_ = 0;
};

}  // namespace

void read_edge_list(GraphFile& file) { EdgeListReader(file).run(); }

}  // namespace gspdb::io
