#include "db/load/text_table/preamble.hpp"

#include "db/io/byte_source.hpp"
#include "db/io/header_candidate.hpp"
#include "db/load/text_table/decoration.hpp"

namespace gspdb::io {
namespace {

// As SNAP, KONECT and export write them.
void read_comment(std::string_view line, Preamble& preamble) {
  preamble.last_comment = line;
  preamble.export_mark = ExportMark::read(line);
  preamble.is_exported = preamble.export_mark || line == kExportedNamesMark;
  const Cells words = cells_of(lower_case(line.substr(1)), kBlanks);
  if (words.size() < 2) return;
  if (line[0] == '#' && words.size() == 4 && words[0] == "nodes:" && words[2] == "edges:") {
    preamble.declared_edges = IdText::classify(words[3]).value;
  } else if (preamble.format == "KONECT" && words.size() == 3 && is_number(words[0])) {
    preamble.declared_edges = IdText::classify(words[0]).value;
  } else if (line[0] == '#' && words[1].starts_with("graph") &&
             is_one_of(words[0], {"directed", "undirected"})) {
    preamble.format = "SNAP edge list";
    preamble.is_symmetric = words[0] == "undirected";
  } else if (line[0] == '%' && is_one_of(words[0], {"sym", "asym", "bip"})) {
    preamble.format = "KONECT";
    preamble.is_symmetric = words[0] == "sym";
    preamble.is_bipartite = words[0] == "bip";
    preamble.is_dynamic = words[1] == "dynamic";
  }
}

bool read_excel_hint(std::string_view line, Preamble& preamble) {
  if (!line.starts_with("sep=") || line.size() > 5) return false;
  preamble.delimiter = line.size() == 5 ? line[4] : '\t';
  return true;
}

}  // namespace

Preamble Preamble::read(const Sample& sample) {
  Preamble preamble;
  std::vector<std::size_t>& rows = preamble.row_lines;
  std::vector<std::size_t> escaped_names;
  for (std::size_t index = 0; index < sample.lines.size() && !preamble.is_exported; ++index) {
    const std::string_view line = trim(sample.lines[index]);
    if (line.find_first_not_of(",;| \t") == std::string_view::npos) continue;
    const bool is_near_top = rows.size() < kMostTitleRows;
    if (line.starts_with('#') || line.starts_with('%')) {
      if (starts_with_url_escape(line)) escaped_names.push_back(index);
      if (rows.empty()) read_comment(line, preamble);
    } else if (rows.empty() && (is_workload_kind_line(line) || read_excel_hint(line, preamble))) {
      preamble.hint_lines = index + 1;
    } else if (is_near_top && line.starts_with("<END OF METADATA>")) {  // Of TNTP, for traffic.
      rows.clear();
      preamble.hint_lines = index + 1;
    } else if (is_rule(line)) {
      if (is_near_top) preamble.rule_lines.push_back(index);
    } else if ((is_near_top && is_boxed(line)) || line.starts_with("only showing top ")) {
      throw BadInput{"this table was drawn for a screen, and may be cut short; save it as CSV"};
    } else if (!rows_in_footer(line) && !states_counts(line)) {
      rows.push_back(index);
    }
  }
  if (rows.empty()) rows = std::move(escaped_names);
  return preamble;
}

}  // namespace gspdb::io
