#include "db/routes/route_graph.hpp"

#include "db/graph/name_search.hpp"
#include "db/search/cheapest_paths.hpp"

namespace gspdb {

Cost checked_cost(Cost cost) {
  if (cost != kOverflown) return cost;
  throw Error(ErrorCode::limit, "the weights of a path add up to more than a number can hold");
}

RouteGraph::RouteGraph(const Graph& graph, const PathOptions& options)
    : graph_(graph),
      counts_hops_(options.hops || !graph.weighted()),
      is_reversed_(options.reverse),
      // An undirected database has each edge both ways already.
      ignores_direction_(options.ignore_direction && !graph.base().features.undirected) {
  if (options.max) {
    if (!(*options.max >= 0))
      throw Error(ErrorCode::invalid_argument, "the greatest distance must be 0 or more");
    limit_ = *options.max + rounding_slack(*options.max);
  }
  for (const NodeId& node : options.avoid) avoid(known_node(graph, node));
  for (const Edge& edge : options.avoid_edges) {
    const Node source = known_node(graph, edge.from);
    const Node target = known_node(graph, edge.to);
    start_avoiding();
    has_avoided_edge_.set(source);
    has_avoided_edge_.set(target);
    avoided_edges_[key_of_edge(source, target)] = 1;
    if (options.ignore_direction || graph.base().features.undirected)
      avoided_edges_[key_of_edge(target, source)] = 1;
  }
}

void RouteGraph::start_avoiding() {
  if (avoids_anything_) return;
  avoided_.cover(node_limit());
  has_avoided_edge_.cover(node_limit());
  avoids_anything_ = true;
}

void RouteGraph::avoid(Node node) {
  start_avoiding();
  avoided_.set(node);
}

Weight RouteGraph::weight(Node from, Node to) const {
  if (counts_hops_) return 1;
  return std::min(follows(kForward, kForward) ? graph_.weight(from, to) : kAbsent,
                  follows(kForward, kBackward) ? graph_.weight(to, from) : kAbsent);
}

}  // namespace gspdb
