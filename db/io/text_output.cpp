#include "db/io/text_output.hpp"

#include <fmt/format.h>

#include "db/io/fields.hpp"
#include "db/io/table/preamble.hpp"
#include "db/io/weight_text.hpp"
#include "db/support/quoting.hpp"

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

}  // namespace gspdb::io
