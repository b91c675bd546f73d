#include "tools/gspdb/table.hpp"

#include <cmath>

#include <fmt/format.h>

#include "db/support/quoting.hpp"
#include "tools/gspdb/json.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

Argument format_flag(std::string name, std::string help, Format chosen, Format& format) {
  return {Argument::Form::flag, std::move(name), "", std::move(help),
          [chosen, &format](const std::string&) {
            if (format != Format::plain && format != chosen)
              throw UsageError("give --csv or --json, not both");
            format = chosen;
          }};
}

// A spreadsheet runs a cell that looks like a formula, even in quotes, but not after an apostrophe.
std::string csv_field(const std::string& name) {
  const std::size_t start = name.find_first_not_of(" \t\r\n");
  const bool looks_like_formula =
      start != std::string::npos &&
      std::string_view("=+-@").find(name[start]) != std::string_view::npos;
  const bool looks_like_comment =
      name.find_first_of("#%{") == 0 || name.starts_with("\xEF\xBB\xBF");
  if (!looks_like_formula && !looks_like_comment && start == 0 && !name.ends_with(' ') &&
      name.find_first_of(std::string_view(",;\"\t\r\n\0", 7)) == std::string::npos)
    return name;
  std::string text;
  append_quoted(text, looks_like_formula ? "'" + name : name);
  return text;
}

}  // namespace

Argument csv_flag(Format& format) {
  return format_flag("--csv", "Print CSV with a header, for a spreadsheet", Format::csv, format);
}

Argument json_flag(Format& format) {
  return format_flag("--json", "Print JSON", Format::json, format);
}

std::vector<std::string> edge_columns(const View& view) {
  std::vector<std::string> columns{"source", "target"};
  if (view.typed()) columns.emplace_back("type");
  if (view.keyed()) columns.emplace_back("key");
  if (view.weighted()) columns.emplace_back("weight");
  return columns;
}

Table::Table(Console& console, Format format, std::vector<std::string> columns, Header header)
    : console_(console), format_(format), columns_(std::move(columns)) {
  if (columns_.empty() || format == Format::json ||
      (format == Format::plain && header == Header::hidden))
    return;
  for (const std::string& name : columns_) word(name);
  end_row();
}

Table& Table::cell(std::string_view text) {
  if (format_ == Format::json) {
    row_ += column_ != 0 ? ", \"" : has_rows_ ? ",\n  {\"" : "[\n  {\"";
    row_ += columns_.at(column_) + "\": ";
  } else if (column_ != 0) {
    row_ += format_ == Format::csv ? ',' : '\t';
  }
  row_ += text;
  ++column_;
  return *this;
}

Table& Table::node(const NodeId& id) {
  if (format_ == Format::json) return cell(json_id(id, console_));
  if (id.kind() == IdKind::integer) return number(id.integer());
  if (format_ == Format::csv) return cell(csv_field(id.name()));
  if (console_.output_is_terminal()) return cell(shown(id));
  cell("");
  append_field(row_, id.name());
  return *this;
}

Table& Table::edge(const EdgeInfo& edge) {
  node(edge.from).node(edge.to);
  if (!edge.type.empty()) node(edge.type);
  if (edge.key) node(*edge.key);
  return edge.weight ? weight(*edge.weight) : *this;
}

Table& Table::cost(Cost value) {
  return cell(!std::isinf(value) ? cost_text(value) : format_ == Format::json ? "null" : "-1");
}

Table& Table::weight(Cost value) { return cell(fmt::format("{}", value)); }

void Table::end_row() {
  row_ += format_ == Format::json ? '}' : '\n';
  console_.print(row_);
  row_.clear();
  column_ = 0;
  has_rows_ = true;
}

void Table::end() {
  if (format_ == Format::json) console_.print(has_rows_ ? "\n]\n" : "[]\n");
}

}  // namespace gspdb::tool
