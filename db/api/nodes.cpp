// The members of View that find nodes.
#include <gspdb/view.hpp>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/graph/edge_listing.hpp"
#include "db/graph/name_search.hpp"
#include "db/io/node_list.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

void View::require_node(const NodeId& node) const {
  guarded([&] { known_node(impl().show(Hold::brief).stored(), node); });
}

std::vector<NodeId> View::read_nodes(Input& list) const {
  return guarded([&] {
    return io::read_node_list(io::TextSource::of(list), impl().show(Hold::lasting).stored(),
                              impl().hooks());
  });
}

std::vector<NodeInfo> View::nodes(std::string_view text) const {
  return guarded([&] {
    const Shown shown = impl().show(Hold::lasting);
    const Graph& graph = shown.stored();
    Neighbours neighbours;
    EdgeListing listing(shown.edges());
    const auto degree = [&](Side side, Node node) {
      const Overlay& edges = graph.side(side);
      const bool has_bundles = graph.features().tagged() && graph.bundles().may_have_several();
      if (!edges.has_changes() && impl().has_stored_edges() && !has_bundles)
        return edges.base().degree(edges.base_index(node));
      list_neighbours(shown.edges().counting_hops(), side, node, neighbours);
      if (!has_bundles) return neighbours.size();
      std::size_t count = 0;
      for (const auto& [number, weight] : neighbours)
        count += listing.between(Query{node, graph.node_of(number)}.turned(side)).size();
      return count;
    };
    const std::vector<Node> found = nodes_holding(graph, text, impl().hooks());
    std::vector<NodeInfo> nodes;
    nodes.reserve(found.size());
    InterruptionPoll poll(impl().hooks());
    for (const Node node : found) {
      poll.step();
      nodes.push_back({graph.node_id(node), degree(kForward, node), degree(kBackward, node)});
    }
    return nodes;
  });
}

}  // namespace gspdb
