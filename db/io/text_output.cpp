#include "db/io/text_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "db/io/fields.hpp"
#include "db/io/weight_text.hpp"
#include "db/io/xml.hpp"
#include "db/support/quoting.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

// Whether a reader of a graph file would take the name for a comment, or would change it.
bool looks_special(std::string_view name) {
  return name.starts_with('#') || name.starts_with('%') || name.starts_with("\xEF\xBB\xBF") ||
         trim(name) != name || name.find('\0') != std::string_view::npos;
}

void append_name(std::string& text, std::string_view name, bool for_graph_file) {
  for_graph_file&& looks_special(name) ? append_quoted(text, name) : append_field(text, name);
}

void append_id(std::string& text, const Graph& graph, Node node, bool for_graph_file) {
  if (graph.named()) return append_name(text, graph.id<std::string_view>(node), for_graph_file);
  const fmt::format_int digits(graph.id<std::uint64_t>(node));
  text.append(digits.data(), digits.size());
}

}  // namespace

constinit const decltype(AnswerText::kShortLines) AnswerText::kShortLines = [] {
  std::remove_const_t<decltype(kShortLines)> lines{{{'-', '1', '\n', 3}}};
  for (int number = 0; number < 100; ++number) {
    const auto tens = static_cast<char>('0' + number / 10);
    const auto ones = static_cast<char>('0' + number % 10);
    lines[number + 1] = number < 10 ? std::array<char, 4>{ones, '\n', 0, 2}
                                    : std::array<char, 4>{tens, ones, '\n', 3};
  }
  return lines;
}();

void AnswerText::add_long_line(std::string_view line) {
  text_.resize(text_.size() + line.size() + 1);
  size_ += line.copy(&text_[size_], line.size());
  text_[size_++] = '\n';
}

void AnswerText::add_long_distance(Distance distance) {
  const fmt::format_int digits(distance);
  add_long_line({digits.data(), digits.size()});
}

void AnswerText::add_cost(Cost cost) { add_long_line(rounded_text(cost)); }

void AnswerText::add_path(const Graph& graph, std::span<const Node> path) {
  line_.clear();
  for (const Node node : path) {
    append_id(line_, graph, node, false);
    line_ += '\t';
  }
  if (!path.empty()) line_.pop_back();
  add_long_line(line_);
}

std::vector<std::string> ExportMark::columns() const {
  std::vector<std::string> names{"source", "target"};
  if (features.typed) names.emplace_back("type");
  if (features.keyed) names.emplace_back("key");
  if (features.weighted) names.emplace_back("weight");
  return names;
}

std::string ExportMark::line() const {
  return fmt::format("# gspdb: tab-separated {}{}; columns: {}", named ? "names" : "integers",
                     features.named_keys ? ", keys as names" : "", fmt::join(columns(), ", "));
}

std::optional<ExportMark> ExportMark::read(std::string_view line) {
  if (!line.starts_with("# gspdb: ")) return std::nullopt;
  const auto has = [&](std::string_view words) { return line.find(words) != std::string::npos; };
  const ExportMark mark{has("separated names"),
                        {.weighted = has("weight"),
                         .typed = has("type"),
                         .keyed = has("key"),
                         .named_keys = has("keys as names")}};
  return mark.features.tagged() && mark.line() == line ? std::optional(mark) : std::nullopt;
}

std::string graph_file_start(const Graph& graph) {
  if (graph.features().tagged()) return ExportMark{graph.named(), graph.features()}.line() + '\n';
  return graph.named() ? std::string(kExportedNamesMark) + '\n' : "";
}

void append_edge(std::string& text, const Graph& graph, const ListedEdge& edge) {
  append_id(text, graph, edge.ends.source, true);
  text += '\t';
  append_id(text, graph, edge.ends.target, true);
  for (const std::string_view name : {edge.text.type, edge.text.key}) {
    if (name.empty()) continue;
    text += '\t';
    // After the ids, a brace would start a remark, in which quotes mean nothing.
    name.starts_with('{') ? append_quoted(text, name) : append_name(text, name, true);
  }
  if (graph.weighted()) text.append(1, '\t').append(exact_text(edge.weight));
  text += '\n';
}

GraphmlText::GraphmlText(const Graph& graph) : graph_(graph) {
  std::string scratch;
  const auto require_writable = [&](std::string_view name) {
    scratch.clear();
    if (append_xml_escaped(scratch, name)) return;
    throw Error(ErrorCode::invalid_argument, "XML has no way to write the name " + excerpt(name) +
                                                 "; export an edge list instead");
  };
  for (StoreNumber number = 0; graph.named() && number < graph.node_count(); ++number)
    require_writable(graph.id<std::string_view>(graph.node_of(number)));
  for (Tag tag = 0; tag < graph.tags().size(); ++tag) {
    require_writable(graph.tags()[tag].type);
    require_writable(graph.tags()[tag].key);
  }
}

std::string GraphmlText::start() const {
  std::string keys;
  const auto declare = [&](std::string_view name, std::string_view type) {
    keys += fmt::format("  <key id=\"{0}\" for=\"edge\" attr.name=\"{0}\" attr.type=\"{1}\"/>\n",
                        name, type);
  };
  if (graph_.features().typed) declare("type", "string");
  if (graph_.features().keyed) declare("key", "string");
  if (graph_.weighted()) declare("weight", "double");
  return fmt::format(
      R"(<?xml version="1.0" encoding="UTF-8"?>
{}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
{}  <graph edgedefault="directed">
)",
      graph_.named() ? fmt::format("<?gspdb {}?>\n", kGraphmlNamesMark) : "", keys);
}

void GraphmlText::append_attribute(std::string& text, const char* name, Node node) const {
  text.append(name).append("=\"");
  if (graph_.named()) {
    append_xml_escaped(text, graph_.id<std::string_view>(node));
  } else {
    append_id(text, graph_, node, false);
  }
  text += '"';
}

void GraphmlText::append_node(std::string& text, Node node) const {
  append_attribute(text, "    <node id", node);
  text += "/>\n";
}

void GraphmlText::append_edge(std::string& text, const ListedEdge& edge) const {
  append_attribute(text, "    <edge source", edge.ends.source);
  append_attribute(text, " target", edge.ends.target);
  if (!graph_.weighted() && !graph_.features().tagged()) return void(text += "/>\n");
  text += '>';
  const auto append_data = [&](std::string_view name, std::string_view value) {
    if (value.empty()) return;
    append_xml_escaped(text.append("<data key=\"").append(name).append("\">"), value);
    text += "</data>";
  };
  append_data("type", edge.text.type);
  append_data("key", edge.text.key);
  if (graph_.weighted()) append_data("weight", exact_text(edge.weight));
  text += "</edge>\n";
}

}  // namespace gspdb::io
