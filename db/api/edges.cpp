// The members of View that read its edges.
#include <gspdb/view.hpp>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/graph/edge_listing.hpp"
#include "db/io/text_output.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {
namespace {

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
      const Shown shown = impl().show(Hold::lasting);
      EdgeListing(shown.edges()).for_each(impl().hooks(), [&](const ListedEdge&) { ++count; });
    });
    impl().edge_count = count;
  }
  return impl().edge_count;
}

std::vector<TypeInfo> View::types() const {
  if (!typed()) return {};
  return guarded([&] {
    const Shown shown = impl().show(Hold::lasting);
    const TagTable& tags = shown.stored().tags();
    std::vector<std::uint64_t> counts(tags.type_count());
    EdgeListing(shown.edges()).for_each(impl().hooks(), [&](const ListedEdge& edge) {
      ++counts[tags.type_of(edge.tag)];
    });
    return types_by_count(tags, counts);
  });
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

std::vector<EdgeInfo> View::edges_between(const NodeId& from, const NodeId& to) const {
  return guarded([&] {
    const Shown shown = impl().show(Hold::brief);
    const Graph& graph = shown.stored();
    EdgeListing listing(shown.edges());
    std::vector<EdgeInfo> edges;
    for (const ListedEdge& edge : listing.between({graph.find(from), graph.find(to)}))
      edges.push_back(edge.info(graph));
    return edges;
  });
}

std::vector<EdgeInfo> View::edges_along(std::span<const NodeId> path) const {
  return guarded([&] {
    const Shown shown = impl().show(Hold::brief);
    const Graph& graph = shown.stored();
    EdgeListing listing(shown.edges());
    std::vector<EdgeInfo> edges;
    for (std::size_t step = 1; step < path.size(); ++step) {
      const auto found = listing.between({graph.find(path[step - 1]), graph.find(path[step])});
      if (found.empty()) {
        throw Error(ErrorCode::not_found, "there is no edge from " +
                                              excerpt(path[step - 1].to_string()) + " to " +
                                              excerpt(path[step].to_string()));
      }
      edges.push_back(found.front().info(graph));
    }
    return edges;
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
    EdgeListing(shown.edges()).for_each(impl().hooks(), [&](const ListedEdge& edge) {
      visit(graph.node_id(edge.ends.source), graph.node_id(edge.ends.target));
    });
  });
}

void View::for_each_edge_info(const std::function<void(const EdgeInfo&)>& visit) const {
  guarded([&] {
    const Shown shown = impl().show(Hold::lasting);
    EdgeListing(shown.edges()).for_each(impl().hooks(), [&](const ListedEdge& edge) {
      visit(edge.info(shown.stored()));
    });
  });
}

void View::export_edges(const std::function<void(std::string_view)>& write) const {
  guarded([&] {
    const Shown shown = impl().show(Hold::lasting);
    const Graph& graph = shown.stored();
    std::string text = io::graph_file_start(graph);
    EdgeListing(shown.edges()).for_each(impl().hooks(), [&](const ListedEdge& edge) {
      io::append_edge(text, graph, edge);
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
    EdgeListing(edges).for_each(impl().hooks(), [&](const ListedEdge& edge) {
      graphml.append_edge(text, edge);
      write_if_long(text, write);
    });
    write(text.append(io::GraphmlText::kEnd));
  });
}

}  // namespace gspdb
