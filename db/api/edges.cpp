// The members of View that read its edges.
#include <gspdb/view.hpp>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/io/text_output.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// Calls `visit(source, target, weight)`.
template <class Visit>
void for_each_edge_by_age(const Shown& shown, const Hooks& hooks, const Visit& visit) {
  const Graph& graph = shown.stored();
  const GraphView edges = shown.edges();
  Neighbours targets;
  for (StoreNumber source = 0; source < graph.node_count(); ++source) {
    if (source % 1024 == 0) stop_if_interrupted(hooks);
    list_neighbours(edges, kForward, graph.node_of(source), targets);
    for (const auto& [target, weight] : targets)
      visit(graph.node_of(source), graph.node_of(target), weight);
  }
}

void write_if_long(std::string& text, const std::function<void(std::string_view)>& write) {
  if (text.size() < std::size_t{1} << 16) return;
  write(text);
  text.clear();
}

}  // namespace

std::uint64_t View::edge_count() const {
  if (impl().has_stored_edges()) return impl().held().version().edges;
  if (impl().edge_count == Impl::kUncounted) {
    std::uint64_t count = 0;
    guarded([&] {
      for_each_edge_by_age(impl().show(Hold::lasting), impl().hooks(),
                           [&](Node, Node, Weight) { ++count; });
    });
    impl().edge_count = count;
  }
  return impl().edge_count;
}

bool View::has_edge(const NodeId& from, const NodeId& to) const {
  return weight(from, to).has_value();
}

std::optional<Cost> View::weight(const NodeId& from, const NodeId& to) const {
  return guarded([&]() -> std::optional<Cost> {
    const Shown shown = impl().show(Hold::brief);
    const Node source = shown.stored().find(from);
    const Node target = shown.stored().find(to);
    const GraphView edges = shown.edges();
    if (source == kNoNode || target == kNoNode || !edges.admits(source)) return std::nullopt;
    const Weight weight = edges.weight(kForward, source, target);
    return weight == kAbsent ? std::nullopt : std::optional(weight);
  });
}

std::vector<NodeId> View::neighbours(const NodeId& node, Direction direction) const {
  return guarded([&] {
    const Shown shown = impl().show(Hold::brief);
    const Graph& graph = shown.stored();
    Neighbours neighbours;
    if (const Node found = graph.find(node); found != kNoNode) {
      list_neighbours(shown.edges().counting_hops(),
                      direction == Direction::out ? kForward : kBackward, found, neighbours);
    }
    std::vector<NodeId> ids;
    ids.reserve(neighbours.size());
    for (const auto& [number, weight] : neighbours)
      ids.push_back(graph.node_id(graph.node_of(number)));
    return ids;
  });
}

void View::for_each_edge(const std::function<void(const NodeId&, const NodeId&)>& visit) const {
  guarded([&] {
    const Shown shown = impl().show(Hold::lasting);
    const Graph& graph = shown.stored();
    for_each_edge_by_age(shown, impl().hooks(), [&](Node source, Node target, Weight) {
      visit(graph.node_id(source), graph.node_id(target));
    });
  });
}

void View::export_edges(const std::function<void(std::string_view)>& write) const {
  guarded([&] {
    const Shown shown = impl().show(Hold::lasting);
    const Graph& graph = shown.stored();
    std::string text = io::graph_file_start(graph);
    for_each_edge_by_age(shown, impl().hooks(), [&](Node source, Node target, Weight weight) {
      io::append_edge(text, graph, {source, target}, weight);
      write_if_long(text, write);
    });
    write(text);
  });
}

void View::export_graphml(const std::function<void(std::string_view)>& write) const {
  guarded([&] {
    const Shown shown = impl().show(Hold::lasting);
    const Graph& graph = shown.stored();
    const io::GraphmlText graphml(graph);
    std::string text = graphml.start();
    const GraphView edges = shown.edges();
    for (StoreNumber node = 0; node < graph.node_count(); ++node) {
      if (edges.admits(graph.node_of(node))) graphml.append_node(text, graph.node_of(node));
      write_if_long(text, write);
    }
    for_each_edge_by_age(shown, impl().hooks(), [&](Node source, Node target, Weight weight) {
      graphml.append_edge(text, {source, target}, weight);
      write_if_long(text, write);
    });
    write(text.append(io::GraphmlText::kEnd));
  });
}

}  // namespace gspdb
