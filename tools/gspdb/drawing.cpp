#include "tools/gspdb/drawing.hpp"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

// Graphviz reads backslashes and entities in a label, and cannot lay out an endless one.
std::string dot_label(const NodeId& id) {
  constexpr std::size_t kLongestLabel = 200;
  std::string label;
  for (const char byte : printable(shortened(id.to_string(), kLongestLabel))) {
    if (byte == '"' || byte == '\\') label += '\\';
    label += byte == '&' ? "&amp;" : std::string(1, byte);
  }
  return label;
}

// For each node, its first edge that leads nearer to the target. Edges that weigh nothing may also
// lead in circles.
std::map<NodeId, const Edge*> edges_onward(const std::vector<Edge>& edges, const NodeId& target) {
  std::multimap<NodeId, const Edge*> entering;
  for (const Edge& edge : edges) entering.emplace(edge.to, &edge);
  std::map<NodeId, const Edge*> onward;
  for (std::vector<NodeId> level{target}; !level.empty();) {
    std::map<NodeId, const Edge*> found;
    for (const NodeId& node : level) {
      for (auto [entry, end] = entering.equal_range(node); entry != end; ++entry) {
        const Edge* edge = entry->second;
        if (onward.contains(edge->from)) continue;
        const Edge*& first = found.emplace(edge->from, edge).first->second;
        first = std::min(first, edge);
      }
    }
    level.clear();
    for (const auto& [node, edge] : found) level.push_back(node);
    onward.merge(found);
  }
  return onward;
}

// Keeps whole paths, as many as fit. `edges` has those nearest to the source first, so each edge
// starts at a node that a kept edge reaches, or is skipped.
std::vector<Edge> whole_paths_within(const std::vector<Edge>& edges, const NodeId& target,
                                     std::size_t most_edges) {
  const std::map<NodeId, const Edge*> onward = edges_onward(edges, target);
  std::set<NodeId> drawn{edges.front().from, target};
  std::set<const Edge*> kept;
  for (const Edge& edge : edges) {
    if (!drawn.contains(edge.from)) continue;
    std::vector<const Edge*> branch{&edge};
    while (!drawn.contains(branch.back()->to)) branch.push_back(onward.at(branch.back()->to));
    if (kept.contains(&edge) || kept.size() + branch.size() > most_edges) continue;
    for (const Edge* step : branch) {
      kept.insert(step);
      drawn.insert(step->to);
    }
  }
  std::vector<Edge> result;
  for (const Edge* edge : kept) result.push_back(*edge);
  return result;
}

std::string attributes_of(const Drawing& drawing, const Edge& step) {
  const EdgeInfo edge = drawing.narrowed.edges_between(step.from, step.to).at(0);
  std::string text = runs_against(edge, drawing.view, drawing.options) ? "dir=back" : "";
  std::string label = edge.type.empty() ? "" : dot_label(edge.type);
  if (edge.weight) label += (label.empty() ? "" : ", ") + cost_text(*edge.weight);
  if (!label.empty()) text += fmt::format("{}label=\"{}\"", text.empty() ? "" : ", ", label);
  return text.empty() ? text : " [" + text + "]";
}

}  // namespace

bool runs_against(const EdgeInfo& step, const View& view, const PathOptions& options) {
  if (!options.ignore_direction) return options.reverse;
  return std::ranges::count(view.edges_between(step.from, step.to), step) == 0;
}

void draw(const Drawing& drawing, std::vector<Edge> steps, Console& console) {
  console.print(
      "digraph shortest_paths {\n  rankdir=LR;\n  node [shape=box, style=rounded, "
      "fontname=\"sans-serif\"];\n");
  if (steps.size() > drawing.most_edges) {
    const std::size_t all = steps.size();
    steps = whole_paths_within(steps, drawing.ends.to, drawing.most_edges);
    const std::string cut =
        fmt::format("drawn: {} of the {} edges on shortest paths", steps.size(), all);
    console.print(fmt::format("  label=\"{}\";\n", cut));
    console.note(cut + "; --max-edges raises the cap");
  }
  std::map<NodeId, std::size_t> numbers;
  const auto number_of = [&](const NodeId& id, std::string_view style = "") {
    const auto [entry, is_new] = numbers.emplace(id, numbers.size());
    if (is_new)
      console.print(fmt::format("  n{} [label=\"{}\"{}];\n", entry->second, dot_label(id), style));
    return entry->second;
  };
  for (const NodeId& end : {drawing.ends.from, drawing.ends.to})
    number_of(end, ", style=\"rounded,filled\", fillcolor=lightblue");
  for (const Edge& step : steps) {
    const std::size_t from = number_of(step.from);
    const std::size_t to = number_of(step.to);
    console.print(fmt::format("  n{} -> n{}{};\n", from, to, attributes_of(drawing, step)));
  }
  console.print("}\n");
}

}  // namespace gspdb::tool
