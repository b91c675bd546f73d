#include "db/load/text_table/layout.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "db/io/header_candidate.hpp"
#include "db/load/roles/shapes.hpp"
#include "db/load/text_table/dictionary.hpp"
#include "db/load/text_table/header_search.hpp"
#include "db/support/message.hpp"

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
  Detector(const Sample& sample, const Source& source, const TableLayout* earlier)
      : sample_(sample),
        source_(source),
        options_(source.options()),
        earlier_(earlier),
        layout_{.stated = Preamble::read(sample), .kind = source.sink().kind()} {}

  TableLayout run() && {
    if (layout_.stated.is_exported) return layout_of_export();
    if (layout_.stated.is_bipartite && !source_.is_told_ends()) {
      throw BadInput{
          "this KONECT graph is bipartite, so its two columns number different nodes alike; to "
          "treat them as the same nodes, pass " OPTION("--source-column 1") " " OPTION(
              "--target-column 2")};
    }
    split_rows();
    if (may_doubt()) refuse_other_shapes(rows_);
    take_header();
    assign_roles();
    choose_width_and_kind();
    if (may_doubt()) look_for_other_shapes();
    return std::move(layout_);
  }

 private:
  [[nodiscard]] bool may_doubt() const { return !source_.is_told_ends() && !options_.format; }
  // All the sampled rows below the header.
  [[nodiscard]] Rows many_rows() const {
    return {rows_.data(), all_rows_.data() + all_rows_.size()};
  }

  [[nodiscard]] TableLayout layout_of_export() const {
    if (source_.keeps_times()) throw BadInput{"an export has no column of times"};
    const ExportMark mark = layout_.stated.export_mark.value_or(
        ExportMark{true, {.weighted = source_.keeps_weights()}});
    if (mark.features.tagged()) source_.load().adopt(mark.features);
    if (mark.features.typed && !source_.keeps_types())
      source_.warn("its types were dropped, as the database has none");
    if (mark.features.keyed && !source_.keeps_keys())
      source_.warn("its keys were dropped, as the database has none");
    const Cells header = mark.columns();
    return {.stated = {.format = "gspdb export", .is_exported = true},
            .delimiter = '\t',
            .roles = choose_roles({.header = header, .ends = Ends::first, .meaning = RowMeaning()},
                                  source_),
            .width = header.size(),
            .kind = layout_.kind.value_or(mark.named ? IdKind::name : IdKind::integer)};
  }

  // It is valid until the next call.
  const Row& split_again(const SampleRow& row) {
    line_ = sample_.lines[row.line] + '\n';
    row_.split(line_, layout_.delimiter);
    return row_;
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
      line_ = sample_.lines[line] + '\n';
      has_cut_row_ |= row_.split(line_, layout_.delimiter) == Row::Outcome::open_quote;
      if (!row.cells.empty()) all_rows_.push_back(std::move(row));
    }
    rows_ = Rows(all_rows_).first(std::min(all_rows_.size(), kDecidingRows));
  }

  void take_header() {
    const Cells none;
    FoundHeader found = find_header({rows_, layout_.stated, layout_.kind == IdKind::name,
                                     earlier_ != nullptr ? earlier_->header : none},
                                    source_);
    Cells& header = layout_.header = std::move(found.names);
    layout_.skipped_lines = found.skipped_rows == 0 ? layout_.stated.hint_lines
                                                    : rows_[found.skipped_rows - 1].line + 1;
    rows_ = rows_.subspan(found.skipped_rows);
    for (const SampleRow& row : rows_) fields_ = std::max(fields_, split_again(row).width());
    // A sign such as // or ~ makes a comment of the header, and names no column.
    if (header.size() == fields_ + 1 && !header[0].empty() && is_ascii(header[0]) &&
        letters_of(header[0]).empty())
      header.erase(header.begin());
    if (header.empty() && !rows_.empty() && !options_.header) take_header_from_comment();
  }

  // SNAP, NumPy and BioGRID write it so.
  void take_header_from_comment() {
    const std::string& comment = layout_.stated.last_comment;
    if (comment.empty()) return;
    Cells cells = cells_of(comment.substr(1), layout_.delimiter);
    const bool is_wide = cells.size() > 2 && layout_.delimiter != kBlanks;
    const bool is_wanted = source_.is_told_ends() || source_.keeps_times() ||
                           find_id_columns(cells) || column_named(cells, options_.weight_column) ||
                           (source_.keeps_types() && column_named_as_types(cells)) ||
                           column_named(cells, options_.key_column) ||
                           column_named(cells, options_.type_column);
    if (cells.size() >= rows_[0].cells.size() &&
        (is_wide || (cells.size() == rows_[0].cells.size() && is_wanted)))
      layout_.header = std::move(cells);
  }

  // A later part of one table has the same delimiter and width, and no header or the same one.
  [[nodiscard]] bool follows_earlier_table() const {
    if (earlier_ == nullptr || rows_.empty() || earlier_->first_key_column) return false;
    const bool has_own_rules = earlier_->stated.is_symmetric || earlier_->stated.is_dynamic;
    if (has_own_rules && layout_.stated.last_comment.empty() && layout_.header.empty()) {
      source_.warn(
          "it lacks the first file's comment on direction or removals, so its rows were taken as "
          "they are; if it is a further part, join the files");
    }
    if (earlier_->stated.format != layout_.stated.format) return false;
    if (!layout_.header.empty() && layout_.header != earlier_->header) return false;
    const Roles& roles = earlier_->roles;
    const bool is_plain =
        roles.ends == IdColumns() && roles.meaning.columns().empty() && !roles.type;
    const bool is_alike =
        layout_.delimiter == earlier_->delimiter && mostly(rows_, [&](const SampleRow& row) {
          const std::size_t width = row.cells.size();
          return width > std::max(roles.ends.source, roles.ends.target) &&
                 (width <= earlier_->width || earlier_->header.empty());
        });
    if (!is_alike && !is_plain && !source_.is_told_ends()) {
      source_.warn(
          "it has no header, and its rows are unlike the first file's, so it does not follow that "
          "file's columns");
    }
    return is_alike && !(is_plain && earlier_->header.empty());
  }

  // Gives each key of the rows' dictionaries a column, and returns the rows with those.
  std::vector<SampleRow> spread_dictionaries(Cells& header) {
    constexpr std::size_t kMostKeys = 256;
    std::vector<SampleRow> rows;
    std::vector<DictionaryEntry> entries;
    std::optional<std::size_t>& first = layout_.first_key_column;
    for (const SampleRow& row : many_rows()) {
      Cells& cells = rows.emplace_back(row).cells;
      const std::optional<std::size_t> field = find_dictionary(split_again(row));
      if (!field) continue;
      read_dictionary(row_, *field, entries);
      if (!first && !entries.empty()) header.resize(first.emplace(*field));
      // So that the first column after the ids is the weight, as in any other table.
      std::stable_partition(entries.begin(), entries.end(),
                            [](const DictionaryEntry& entry) { return entry.key == "weight"; });
      for (const auto& [key, value] : entries) {
        const std::size_t column =
            std::find(header.begin() + static_cast<std::ptrdiff_t>(*first), header.end(), key) -
            header.begin();
        if (column == header.size() && column < kMostKeys) header.emplace_back(key);
        cells.resize(std::max(cells.size(), column + 1));
        cells[column] = value;
      }
    }
    return rows;
  }

  void assign_roles() {
    const Preamble& stated = layout_.stated;
    TableSample table{.header = layout_.header};
    const std::vector<SampleRow> rows = spread_dictionaries(table.header);
    table.rows = rows;
    if (layout_.first_key_column == 2 ? layout_.header.empty()
                                      : stated.format != "edge list" && layout_.header.empty())
      table.ends = Ends::first;
    if (!layout_.first_key_column && follows_earlier_table()) {
      table.header = layout_.header = earlier_->header;
      table.earlier = &earlier_->roles;
    }
    if (sample_.extension == ".sif" && !rows.empty() && rows[0].cells.size() > 2)
      table.usual_ends = {0, 2};
    if (stated.is_dynamic) {
      if (source_.keeps_weights() && options_.weight_column.empty()) {
        throw BadInput{
            "weights are wanted, and the third column of a dynamic KONECT graph only adds or "
            "removes an edge"};
      }
      table.meaning = {.changes = 2,
                       .order = fields_ > 3 ? std::optional<std::size_t>(3) : std::nullopt};
    }
    layout_.roles = choose_roles(table, source_);
    if (table.earlier == nullptr && !layout_.first_key_column && !layout_.header.empty() &&
        !rows_.empty())
      check_fit_of_header();
  }

  // Where it has a word too many, each name after that stands over the wrong column.
  void check_fit_of_header() const {
    const Cells& header = layout_.header;
    const Roles& roles = layout_.roles;
    const auto is_sure = [&](std::size_t column) {
      const std::string number = std::to_string(column + 1);
      const bool is_by_place = column < 2 || (column == 2 && fields_ == 3) ||
                               (column == roles.weight && roles.is_weight_guessed);
      return options_.source_column == number || options_.target_column == number ||
             std::ranges::count(source_.told_columns(), number) != 0 ||
             (is_by_place && std::max(roles.ends.source, roles.ends.target) < 2);
    };
    if (has_cut_row_ || std::ranges::all_of(roles.used_columns(), is_sure) ||
        header.size() <= fields_)
      return doubt_short_header();
    throw BadInput{fmt::format(
        "its header has {} names, and its rows {} {} fields, so the names may stand over the wrong "
        "columns; put names of several words in quotes, or pass " OPTION(
            "--delimiter") ", or give the columns' numbers to " OPTION("--source-column") " and "
                                                                                          "the "
                                                                                          "like",
        header.size(), fields_, describe_delimiter(layout_.delimiter))};
  }

  void doubt_short_header() const {
    const Cells& header = layout_.header;
    const auto is_longer = [&](const SampleRow& row) { return row.cells.size() > header.size(); };
    if (!may_doubt() || is_number(header[0]) || !std::ranges::all_of(rows_, is_longer)) return;
    source_.warn(fmt::format(
        "its header has {} names and its rows have more fields, so the names were taken for the "
        "first columns; if that is wrong, give the columns' numbers to " OPTION(
            "--source-column") " and " OPTION("--target-column"),
        header.size()));
  }

  void choose_width_and_kind() {
    const auto [source, target] = layout_.roles.ends;
    std::size_t shortest = rows_.empty() ? 0 : SIZE_MAX;
    std::vector<Cells> ids;
    for (const SampleRow& row : rows_) {
      shortest = std::min(shortest, row.cells.size());
      ids.push_back({std::string(row[source]), std::string(row[target])});
    }
    const std::size_t last = layout_.first_key_column
                                 ? std::max(source, target)
                                 : std::ranges::max(layout_.roles.used_columns());
    layout_.width = std::max({shortest, layout_.header.size(), last + 1});
    layout_.has_named_targets = !is_number_column(rows_, target);
    if (!layout_.kind && !ids.empty()) layout_.kind = kind_of_ids(ids);
  }

  void look_for_other_shapes() {
    doubt_cells(rows_, layout_.roles.ends, source_);
    if (!layout_.header.empty()) {
      if (!find_id_columns(layout_.header)) refuse_matrix(rows_);
    } else if (layout_.stated.format == "edge list" && rows_.size() > 1) {
      doubt_shape(rows_, source_);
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
    if (!layout_.possible_counts.empty() && layout_.roles.weight >= first.cells.size() &&
        layout_.roles.weight < rows_[1].cells.size()) {
      throw BadInput{
          .cause = "the weight is missing; if this line has the counts of nodes and edges, " OPTION(
              "--header") " skips it",
          .line = first.line + 1};
    }
  }

  const Sample& sample_;
  const Source& source_;
  const ReadOptions& options_;
  const TableLayout* earlier_;
  TableLayout layout_;
  std::vector<SampleRow> all_rows_;
  Rows rows_;               // The deciding ones; and once the header is found, only those below it.
  std::size_t fields_ = 0;  // In the widest of those, with empty ones.
  // A quoted field spans lines, so the sample has only parts of its row.
  bool has_cut_row_ = false;
  std::string line_;
  Row row_;
};

}  // namespace

TableLayout TableLayout::detect(const Sample& sample, const Source& source,
                                const TableLayout* earlier) {
  return Detector(sample, source, earlier).run();
}

bool is_percent_name_row(std::string_view line, std::size_t fields, const TableLayout& layout) {
  if (layout.kind != IdKind::name) return false;
  if (starts_with_url_escape(line)) return fields >= 2;
  return layout.delimiter != kBlanks && fields == layout.width && line.size() > 1 &&
         !is_blank(line[1]) && line[1] != '%';
}

}  // namespace gspdb::io
