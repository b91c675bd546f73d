#include "db/io/table_layout.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "db/io/header_candidate.hpp"
#include "db/io/id_text.hpp"
#include "db/io/table_shapes.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

class Detector {
 public:
  Detector(const Sample& sample, const ReadOptions& options, std::optional<IdKind> kind)
      : sample_(sample), options_(options), layout_{.kind = kind} {}

  TableLayout run() && {
    const std::vector<std::size_t> lines = read_preamble();
    if (layout_.exported) return layout_;
    split_rows(lines);
    if (!told_columns()) refuse_other_shapes(rows_);
    find_header();
    choose_columns();
    choose_kind();
    return layout_;
  }

 private:
  [[nodiscard]] bool told_columns() const {
    return !options_.source_column.empty() || !options_.target_column.empty();
  }

  // Returns the lines that are neither blank nor comments.
  std::vector<std::size_t> read_preamble() {
    std::vector<std::size_t> content;
    std::vector<std::size_t> escaped_names;
    for (std::size_t index = 0; index < sample_.lines.size(); ++index) {
      const std::string_view line = trim(sample_.lines[index]);
      if (line.find_first_not_of(",;| \t") == std::string_view::npos) continue;
      if (line.starts_with('#') || line.starts_with('%')) {
        if (starts_with_url_escape(line)) escaped_names.push_back(index);
        if (content.empty()) read_comment(line);
      } else if (content.empty() && (is_workload_kind_line(line) || read_excel_hint(line))) {
        layout_.skipped_lines = index + 1;
      } else {
        content.push_back(index);
      }
    }
    return content.empty() ? escaped_names : content;
  }

  bool read_excel_hint(std::string_view line) {
    if (!line.starts_with("sep=") || line.size() > 5) return false;
    hinted_delimiter_ = line.size() == 5 ? line[4] : '\t';
    return true;
  }

  void read_comment(std::string_view line) {
    last_comment_ = line;
    const Cells words = cells_of(lower_case(line.substr(1)), kBlanks);
    if (line == kExportedNamesMark) {
      layout_ = {.format = "gspdb export",
                 .exported = true,
                 .delimiter = '\t',
                 .kind = layout_.kind.value_or(IdKind::name)};
    } else if (words.size() < 2) {
      return;
    } else if (line[0] == '#' && words.size() == 4 && words[0] == "nodes:" &&
               words[2] == "edges:") {
      layout_.declared_edges = IdText::classify(words[3]).value;
    } else if (layout_.format == "KONECT" && words.size() == 3 && is_number(words[0])) {
      layout_.declared_edges = IdText::classify(words[0]).value;
    } else if (line[0] == '#' && words[1].starts_with("graph") &&
               (words[0] == "directed" || words[0] == "undirected")) {
      layout_.format = "SNAP edge list";
      layout_.symmetric = words[0] == "undirected";
    } else if (line[0] == '%' && (words[0] == "sym" || words[0] == "asym" || words[0] == "bip")) {
      layout_.format = "KONECT";
      layout_.symmetric = words[0] == "sym";
      if (words[0] != "bip" || told_columns()) return;
      throw BadInput{
          "this KONECT graph is bipartite, so its two columns number different nodes alike; to "
          "treat them as the same nodes, pass --source-column 1 --target-column 2"};
    }
  }

  void split_rows(const std::vector<std::size_t>& lines) {
    std::vector<std::string_view> texts;
    for (const std::size_t line : lines) texts.emplace_back(sample_.lines[line]);
    layout_.delimiter =
        options_.delimiter ? *options_.delimiter : hinted_delimiter_.value_or(delimiter_of(texts));
    for (const std::size_t line : lines) {
      SampleRow row = SampleRow::of(line, sample_.lines[line], layout_.delimiter);
      if (!row.cells.empty()) all_rows_.push_back(std::move(row));
    }
    rows_ = all_rows_;
  }

  // A header with known names settles it, however the rows below are punctuated.
  static char delimiter_of(std::span<const std::string_view> texts) {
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

  [[nodiscard]] HeaderCandidate candidate(std::size_t index) const {
    return {rows_[index], rows_.subspan(index + 1), Lookahead::sample};
  }

  void take_header(std::size_t index) {
    layout_.header = candidate(index).names();
    layout_.skipped_lines = rows_[index].line + 1;
    rows_ = rows_.subspan(index + 1);
  }

  // Whether the row has the names that the user gave, or known ones. Those such as u and v
  // are taken for node ids if other rows have them too.
  [[nodiscard]] bool names_columns(std::size_t index) const {
    const SampleRow& row = rows_[index];
    for (const std::string& wanted : {options_.source_column, options_.target_column}) {
      if (!wanted.empty() && !is_number(wanted)) return column_named(row.cells, wanted).has_value();
    }
    const std::optional<IdColumns> columns = find_id_columns(row.cells);
    if (!columns) return false;
    const std::string source = lower_case(row[columns->source]);
    if (source == "source" || source == "from" || source == "src") return true;
    return std::ranges::none_of(rows_.subspan(index + 1), [&](const SampleRow& other) {
      const auto recurs = [&](std::size_t column) {
        return other[column] == row[columns->source] || other[column] == row[columns->target];
      };
      return other.cells != row.cells && (recurs(columns->source) || recurs(columns->target));
    });
  }

  // Whether the row is a header by its shape, whatever its names are.
  [[nodiscard]] bool differs_from_rest(std::size_t index) const {
    const HeaderCandidate header = candidate(index);
    const bool may_be_integers = layout_.kind != IdKind::name && !rows_[index][0].empty();
    return header.has_unnamed_index() || (may_be_integers && header.is_words_over_ids(0)) ||
           header.is_word_over_later_numbers();
  }

  // Rows above a header are a title only if they could not be edges.
  [[nodiscard]] bool is_title(const SampleRow& row, std::size_t header) const {
    if (is_number(row[0]) && (row.filled() == 1 || is_number(row[1]))) return false;
    return row.filled() != rows_[header].filled() || is_number_column(rows_.subspan(header + 1), 1);
  }

  template <class Test>
  bool take_first_header(const Test& test) {
    for (std::size_t index = 0; index < std::min(rows_.size(), kMostTitleRows); ++index) {
      const bool below_title = std::ranges::all_of(
          rows_.first(index), [&](const SampleRow& row) { return is_title(row, index); });
      if (below_title && test(index)) return take_header(index), true;
    }
    return false;
  }

  void find_header() {
    if (options_.header == false || rows_.empty()) return;
    if (take_first_header([&](std::size_t index) { return names_columns(index); }) ||
        take_first_header([&](std::size_t index) { return differs_from_rest(index); })) {
      return;
    }
    if (options_.header == true) {
      take_first_header([&](std::size_t index) { return rows_[index].filled() >= 2; });
    } else if (!last_comment_.empty()) {
      // SNAP and NumPy write the header as a comment.
      Cells cells = cells_of(last_comment_.substr(1), layout_.delimiter);
      if (cells.size() == rows_[0].cells.size() && (told_columns() || find_id_columns(cells))) {
        layout_.header = std::move(cells);
      }
    }
  }

  static std::optional<std::size_t> column_named(const Cells& header, const std::string& name) {
    auto found = std::ranges::find(header, name);
    if (found == header.end()) found = std::ranges::find(header, lower_case(name), lower_case);
    if (found == header.end()) return std::nullopt;
    return found - header.begin();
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

  void choose_columns() {
    std::size_t first = starts_with_index() ? 1 : 0;
    const auto is_unused = [&](const SampleRow& row) { return row[first].empty(); };
    while (!rows_.empty() && first + 2 < rows_[0].cells.size() &&
           std::ranges::all_of(rows_, is_unused))
      ++first;
    while (first != 0 && first + 2 < layout_.header.size() && is_index_name(layout_.header[first]))
      ++first;
    const bool has_arrows = mostly(rows_, [&](const SampleRow& row) {
      return row[first + 1] == "->" || row[first + 1] == "--" || row[first + 1] == "=>";
    });
    layout_.symmetric = layout_.symmetric || (has_arrows && rows_[0][first + 1] == "--");
    IdColumns& columns = layout_.columns;
    const IdColumns usual = columns =
        find_id_columns(layout_.header).value_or(IdColumns{first, first + (has_arrows ? 2 : 1)});
    if (!options_.source_column.empty()) columns.source = told_column(options_.source_column);
    if (!options_.target_column.empty()) columns.target = told_column(options_.target_column);
    if (columns.source == columns.target) {
      if (options_.source_column.empty()) columns.source = usual.target;
      if (options_.target_column.empty()) columns.target = usual.source;
    }
    if (columns.source == columns.target) throw BadInput{"the source and target are one column"};

    std::size_t shortest = rows_.empty() ? 0 : SIZE_MAX;
    for (const SampleRow& row : rows_) shortest = std::min(shortest, row.cells.size());
    layout_.width =
        std::max({shortest, layout_.header.size(), columns.source + 1, columns.target + 1});
  }

  void choose_kind() {
    if (layout_.kind || rows_.empty()) return;
    const auto has = [&](const SampleRow& row, IdText::Kind kind) {
      return std::ranges::any_of(
          std::array{layout_.columns.source, layout_.columns.target}, [&](std::size_t column) {
            return !row[column].empty() && IdText::classify(row[column]).kind == kind;
          });
    };
    const bool zeros = std::ranges::any_of(
        rows_, [&](const SampleRow& row) { return has(row, IdText::Kind::leading_zeros); });
    const bool numbers =
        mostly(rows_, [&](const SampleRow& row) { return !has(row, IdText::Kind::word); });
    layout_.kind = numbers && !zeros ? IdKind::integer : IdKind::name;
  }

  const Sample& sample_;
  const ReadOptions& options_;
  TableLayout layout_;
  std::optional<char> hinted_delimiter_;
  std::string_view last_comment_;
  std::vector<SampleRow> all_rows_;
  Rows rows_;  // Those below the header, once it is found.
};

}  // namespace

TableLayout TableLayout::detect(const Sample& sample, const ReadOptions& options,
                                std::optional<IdKind> kind) {
  return Detector(sample, options, kind).run();
}

std::string TableLayout::describe_columns() const {
  const auto describe = [&](std::size_t column) {
    if (column >= header.size()) return fmt::format("column {}", column + 1);
    return fmt::format("column {} ({})", column + 1, printable(header[column]));
  };
  return fmt::format("{} -> {}{}", describe(columns.source), describe(columns.target),
                     header.empty() ? ", no header" : "");
}

bool is_percent_name_row(std::string_view line, std::size_t fields, const TableLayout& layout) {
  if (layout.kind != IdKind::name) return false;
  if (starts_with_url_escape(line)) return fields >= 2;
  return layout.delimiter != kBlanks && fields == layout.width && line.size() > 1 &&
         !is_blank(line[1]) && line[1] != '%';
}

}  // namespace gspdb::io
