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
void for_each_edge_by_age(const ViewState& state, const Visit& visit) {
  const Graph& graph = state.graph();
  const GraphView edges = state.shown.edges();
  Neighbours targets;
  for (StoreNumber source = 0; source < graph.node_count(); ++source) {
    if (source % 1024 == 0) stop_if_interrupted(state.hooks());
    list_neighbours(edges, kForward, graph.node_of(source), targets);
    for (const auto& [target, weight] : targets)
      visit(graph.node_of(source), graph.node_of(target), weight);
  }
}

}  // namespace

std::uint64_t View::edge_count() const {
  if (impl().shown.has_stored_edges()) return impl().shown.version().edges;
  if (impl().edge_count == Impl::kUncounted) {
    std::uint64_t count = 0;
    guarded([&] { for_each_edge_by_age(impl(), [&](Node, Node, Weight) { ++count; }); });
    impl().edge_count = count;
  }
  return impl().edge_count;
}

bool View::has_edge(const NodeId& from, const NodeId& to) const {
  return weight(from, to).has_value();
}

std::optional<Cost> View::weight(const NodeId& from, const NodeId& to) const {
  const Node source = impl().graph().find(from);
  const Node target = impl().graph().find(to);
  const GraphView edges = impl().shown.edges();
  if (source == kNoNode || target == kNoNode || !edges.admits(source)) return std::nullopt;
  const Weight weight = edges.weight(kForward, source, target);
  return weight == kAbsent ? std::nullopt : std::optional(weight);
}

std::vector<NodeId> View::neighbours(const NodeId& node, Direction direction) const {
  return guarded([&] {
    const Graph& graph = impl().graph();
    Neighbours neighbours;
    if (const Node found = graph.find(node); found != kNoNode) {
      list_neighbours(impl().shown.edges().counting_hops(),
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
    const Graph& graph = impl().graph();
    for_each_edge_by_age(impl(), [&](Node source, Node target, Weight) {
      visit(graph.node_id(source), graph.node_id(target));
    });
  });
}

void View::export_edges(const std::function<void(std::string_view)>& write) const {
  guarded([&] {
    constexpr std::size_t kPieceBytes = std::size_t{1} << 16;
    const Graph& graph = impl().graph();
    std::string text = io::graph_file_start(graph);
    for_each_edge_by_age(impl(), [&](Node source, Node target, Weight weight) {
      io::append_edge(text, graph, {source, target}, weight);
      if (text.size() < kPieceBytes) return;
      write(text);
      text.clear();
    });
    write(text);
  });
}

}  // namespace gspdb
