// The members of View that find nodes.
#include <gspdb/view.hpp>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/graph/name_search.hpp"
#include "db/io/node_list.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

void View::require_node(const NodeId& node) const {
  guarded([&] { known_node(impl().graph(), node); });
}

std::vector<NodeId> View::read_nodes(Input& list) const {
  return guarded([&] {
    return io::read_node_list(io::TextSource::of(list), impl().graph(), impl().context->hooks);
  });
}

std::vector<NodeInfo> View::nodes(std::string_view text) const {
  return guarded([&] {
    const Graph& graph = impl().graph();
    Neighbours neighbours;
    const auto degree = [&](Side side, Node node) {
      const Overlay& edges = graph.side(side);
      if (!edges.has_changes() && impl().shown.has_stored_edges())
        return edges.base().degree(edges.base_index(node));
      list_neighbours(impl().shown.edges().counting_hops(), side, node, neighbours);
      return neighbours.size();
    };
    const std::vector<Node> found = nodes_holding(graph, text, impl().context->hooks);
    std::vector<NodeInfo> nodes;
    nodes.reserve(found.size());
    InterruptionPoll poll(impl().context->hooks);
    for (const Node node : found) {
      poll.step();
      nodes.push_back({graph.node_id(node), degree(kForward, node), degree(kBackward, node)});
    }
    return nodes;
  });
}

}  // namespace gspdb
