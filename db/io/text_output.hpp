// Writing answers and graph files as text.
#pragma once

#include <array>
#include <cstring>
#include <span>
#include <string>

#include "db/graph/edge_listing.hpp"

namespace gspdb::io {

// The lines that a workload prints.
class AnswerText {
 public:
  explicit AnswerText(std::size_t most_answers) : text_(most_answers * kShortLine + kSlack, '\0') {}

  // Adds nothing unless `wanted`. Most lines come from a table with no branch on their length.
  void add_distance(Distance distance, bool wanted) {
    const Distance entry = distance + 1;  // So that kNoPath comes first.
    if (entry >= kShortLines.size()) return add_long_distance(distance);
    std::memcpy(&text_[size_], kShortLines[entry].data(), kShortLine + 1);
    size_ += wanted ? kShortLines[entry].back() : 0;
  }
  void add_cost(Cost cost);
  void add_path(const Graph& graph, std::span<const Node> path);

  std::string take() && {
    text_.resize(size_);
    return std::move(text_);
  }

 private:
  static constexpr std::size_t kShortLine = 3;
  static constexpr std::size_t kSlack = 1;
  // "-1" to "99", each with its line end, and last its length.
  static const std::array<std::array<char, kShortLine + 1>, 101> kShortLines;

  void add_long_distance(Distance distance);
  void add_long_line(std::string_view line);

  std::string text_;  // Always has room for a short line for each answer still to come.
  std::size_t size_ = 0;
  std::string line_;
};

// The first line that export writes for names. It leaves nothing to be guessed.
inline constexpr std::string_view kExportedNamesMark = "# gspdb: tab-separated names, no header";
// The same in GraphML, as an instruction that other programs pass over.
inline constexpr std::string_view kGraphmlNamesMark = "ids=\"name\"";

// With types or keys the first line says more, so that `load` needs no option to read all back.
struct ExportMark {
  // Nothing for any other line.
  static std::optional<ExportMark> read(std::string_view line);
  [[nodiscard]] std::string line() const;
  // Such as source, target, type and weight.
  [[nodiscard]] std::vector<std::string> columns() const;

  bool named = false;
  Features features;  // It is never undirected, as both ways are written.
};

// What a graph file starts with, and one of its lines.
std::string graph_file_start(const Graph& graph);
void append_edge(std::string& text, const Graph& graph, const ListedEdge& edge);

// The pieces of a GraphML file, in their order.
class GraphmlText {
 public:
  // Throws invalid_argument if the graph has a name, type or key that XML cannot hold.
  explicit GraphmlText(const Graph& graph);

  [[nodiscard]] std::string start() const;
  void append_node(std::string& text, Node node) const;
  void append_edge(std::string& text, const ListedEdge& edge) const;
  static constexpr std::string_view kEnd = "  </graph>\n</graphml>\n";

 private:
  void append_attribute(std::string& text, const char* name, Node node) const;

  const Graph& graph_;
};

}  // namespace gspdb::io
