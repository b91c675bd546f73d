#include <map>
#include <memory>
#include <set>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct Path {
  DatabaseArguments database;
  std::string from;
  std::string to;
  QueryOptions options;
  bool dot = false;
  std::uint64_t most_edges = 500;
};

NodeId existing_node(const View& view, const std::string& text) {
  const auto unknown = [&](std::string_view why) {
    return Error(ErrorCode::not_found, fmt::format("unknown node '{}': {}", text, why));
  };
  try {
    NodeId id = NodeId::parse(text, view.id_kind());
    if (view.has_node(id)) return id;
  } catch (const Error&) {
    throw unknown("the ids of this database are whole numbers");
  }
  throw unknown(fmt::format("no edge has mentioned it up to version {}", view.version().number()));
}

// Graphviz reads backslashes and entities in a label, and cannot lay out an endless one.
std::string dot_label(const NodeId& id) {
  constexpr std::size_t kLongestLabel = 200;
  std::string name = id.to_string();
  if (name.size() > kLongestLabel) {
    std::size_t end = kLongestLabel;
    while ((static_cast<unsigned char>(name[end]) & 0xC0U) == 0x80) --end;  // Between characters.
    name = name.substr(0, end) + "...";
  }
  std::string label;
  for (const char byte : printable(name)) {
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

void draw(const Path& path, const View& view, const Edge& ends, Distance distance,
          Console& console) {
  if (distance > path.most_edges) {
    throw Error(ErrorCode::limit,
                fmt::format("the path has {} edges, and a drawing at most {}; raise --max-edges",
                            distance, path.most_edges));
  }
  std::vector<Edge> edges = view.shortest_path_edges(ends.from, ends.to, path.options);
  console.print(
      "digraph shortest_paths {\n  rankdir=LR;\n  node [shape=box, style=rounded, "
      "fontname=\"sans-serif\"];\n");
  if (edges.size() > path.most_edges) {
    const std::size_t all = edges.size();
    edges = whole_paths_within(edges, ends.to, path.most_edges);
    const std::string cut =
        fmt::format("drawn: {} of the {} edges on shortest paths", edges.size(), all);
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
  for (const NodeId& end : {ends.from, ends.to})
    number_of(end, ", style=\"rounded,filled\", fillcolor=lightblue");
  for (const Edge& edge : edges) {
    const std::size_t from = number_of(edge.from);
    const std::size_t to = number_of(edge.to);
    const std::string label =
        view.weighted()
            ? fmt::format(" [label=\"{}\"]", cost_text(view.weight(edge.from, edge.to).value_or(0)))
            : "";
    console.print(fmt::format("  n{} -> n{}{};\n", from, to, label));
  }
  console.print("}\n");
}

Cost cost_along(const View& view, const std::vector<NodeId>& nodes) {
  Cost cost = 0;
  for (std::size_t step = 1; step < nodes.size(); ++step)
    cost += view.weight(nodes[step - 1], nodes[step]).value_or(0);
  return cost;
}

int run(const Path& path, Console& console) {
  const View view = path.database.view(console);
  const Edge ends{existing_node(view, path.from), existing_node(view, path.to)};
  const auto nodes = view.shortest_path(ends.from, ends.to, path.options);
  if (!nodes) {
    console.fail(fmt::format(
        "no route from '{}' to '{}'{}", path.from, path.to,
        view.reachable(ends.to, ends.from) ? ", though there is one the other way" : ""));
    return 1;
  }
  const auto distance = static_cast<Distance>(nodes->size() - 1);
  if (path.dot) {
    draw(path, view, ends, distance, console);
    return 0;
  }
  for (const NodeId& node : *nodes)
    console.print(shown(node) + (&node == &nodes->back() ? "\n" : " -> "));
  console.flush();
  console.note(counted(distance, "hop") +
               (view.weighted() ? ", cost " + cost_text(cost_along(view, *nodes)) : ""));
  return 0;
}

}  // namespace

Command path_command() {
  const auto path = std::make_shared<Path>();
  return {
      "path",
      "Show one shortest path, or draw all of them",
      "gspdb path g.lmdb 1 3 --dot | dot -Tsvg > paths.svg",
      {path->database.path_argument(), required("FROM", "A node", path->from),
       required("TO", "A node", path->to), path->database.at_option(), hops_option(path->options),
       flag("--dot", "Draw all shortest paths for Graphviz", path->dot),
       number_option("--max-edges", "N", "The most edges that --dot draws (default 500)", 1,
                     UINT32_MAX, [path](std::uint64_t count) { path->most_edges = count; })},
      [path](Console& console) { return run(*path, console); }};
}

}  // namespace gspdb::tool
