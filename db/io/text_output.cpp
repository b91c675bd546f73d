#include "db/io/text_output.hpp"

#include <fmt/format.h>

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

void append_id(std::string& text, const Graph& graph, Node node, bool for_graph_file) {
  if (graph.named()) {
    const auto name = graph.id<std::string_view>(node);
    return for_graph_file && looks_special(name) ? append_quoted(text, name)
                                                 : append_field(text, name);
  }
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

std::string graph_file_start(const Graph& graph) {
  return graph.named() ? std::string(kExportedNamesMark) + '\n' : "";
}

void append_edge(std::string& text, const Graph& graph, const Query& edge, Weight weight) {
  append_id(text, graph, edge.source, true);
  text += '\t';
  append_id(text, graph, edge.target, true);
  if (graph.weighted()) text.append(1, '\t').append(exact_text(weight));
  text += '\n';
}

GraphmlText::GraphmlText(const Graph& graph) : graph_(graph) {
  std::string scratch;
  for (StoreNumber number = 0; graph.named() && number < graph.node_count(); ++number) {
    const Node node = graph.node_of(number);
    scratch.clear();
    if (append_xml_escaped(scratch, graph.id<std::string_view>(node))) continue;
    throw Error(ErrorCode::invalid_argument, "XML has no way to write the name " +
                                                 excerpt(graph.id<std::string_view>(node)) +
                                                 "; export an edge list instead");
  }
}

std::string GraphmlText::start() const {
  return fmt::format(
      R"(<?xml version="1.0" encoding="UTF-8"?>
{}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
{}  <graph edgedefault="directed">
)",
      graph_.named() ? fmt::format("<?gspdb {}?>\n", kGraphmlNamesMark) : "",
      graph_.weighted()
          ? "  <key id=\"weight\" for=\"edge\" attr.name=\"weight\" attr.type=\"double\"/>\n"
          : "");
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

void GraphmlText::append_edge(std::string& text, const Query& edge, Weight weight) const {
  append_attribute(text, "    <edge source", edge.source);
  append_attribute(text, " target", edge.target);
  text += graph_.weighted() ? "><data key=\"weight\">" + exact_text(weight) + "</data></edge>\n"
                            : "/>\n";
}

}  // namespace gspdb::io
