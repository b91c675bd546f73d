#include "db/graph/narrowing.hpp"

#include <set>

#include "db/graph/costs.hpp"
#include "db/graph/name_search.hpp"

namespace gspdb {
namespace {

Heading heading_of(const Graph& graph, const PathOptions& options) {
  // An undirected database has each edge both ways already.
  if (graph.base().features.undirected) return Heading::along;
  if (options.ignore_direction) return Heading::both;
  return options.reverse ? Heading::against : Heading::along;
}

// Two lists of types may have none in common, and an empty list would mean all. So the types that
// only one has are avoided instead.
void narrow_types(PathOptions& options, const PathOptions& more) {
  std::vector<std::string>& avoided = options.avoid_types;
  avoided.insert(avoided.end(), more.avoid_types.begin(), more.avoid_types.end());
  if (options.types.empty()) options.types = more.types;
  if (more.types.empty()) return;
  const std::set<std::string> ours(options.types.begin(), options.types.end());
  const std::set<std::string> theirs(more.types.begin(), more.types.end());
  std::set_symmetric_difference(ours.begin(), ours.end(), theirs.begin(), theirs.end(),
                                std::back_inserter(avoided));
}

}  // namespace

Cost limit_of(const PathOptions& options) {
  if (!options.max) return kAbsent;
  if (*options.max >= 0) return *options.max + rounding_slack(*options.max);
  throw Error(ErrorCode::invalid_argument, "the greatest distance must be 0 or more");
}

bool changes_edges(const PathOptions& options) {
  return options.reverse || options.ignore_direction || !options.avoid.empty() ||
         !options.avoid_edges.empty() || chooses_types(options);
}

PathOptions measures_of(const PathOptions& options) {
  return {.max = options.max, .hops = options.hops, .threads = options.threads};
}

PathOptions combined(PathOptions options, const PathOptions& more) {
  if (limit_of(more) < limit_of(options)) options.max = more.max;
  options.reverse = options.reverse != more.reverse;
  options.ignore_direction = options.ignore_direction || more.ignore_direction;
  options.avoid.insert(options.avoid.end(), more.avoid.begin(), more.avoid.end());
  options.avoid_edges.insert(options.avoid_edges.end(), more.avoid_edges.begin(),
                             more.avoid_edges.end());
  narrow_types(options, more);
  options.hops = options.hops || more.hops;
  if (more.threads != 0) options.threads = more.threads;
  return options;
}

Narrowing::Narrowing(const Graph& graph, const PathOptions& options, UnknownNodes unknown,
                     std::shared_ptr<const TypeFilter> types)
    : lens_{heading_of(graph, options), options.hops, nullptr, limit_of(options)} {
  const auto find = [&](const NodeId& id) {
    const Node node = unknown == UnknownNodes::refused ? known_node(graph, id) : graph.find(id);
    has_ignored_nodes_ = has_ignored_nodes_ || node == kNoNode;
    return node;
  };
  EdgeFilter filter;
  for (const NodeId& id : options.avoid) {
    if (const Node node = find(id); node != kNoNode) filter.leave_out(node);
  }
  if (!options.avoid_edges.empty()) {
    auto edges = std::make_unique<AvoidedEdges>();
    for (const auto& [from, to] : options.avoid_edges) {
      const Query edge{find(from), find(to)};
      if (edge.source == kNoNode || edge.target == kNoNode) continue;
      edges->add(edge);
      if (options.ignore_direction || graph.base().features.undirected)
        edges->add(edge.turned(kBackward));
    }
    filter.add(std::move(edges));
  }
  if (types) filter.keep_only(std::move(types));
  if (filter.is_empty()) return;
  filter_ = std::make_shared<const EdgeFilter>(std::move(filter));
  lens_.filter = filter_.get();
}

}  // namespace gspdb
