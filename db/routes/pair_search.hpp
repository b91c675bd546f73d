// The shortest paths between two nodes of a RouteGraph, by a search from both ends.
#pragma once

#include <vector>

#include "db/routes/route_graph.hpp"

namespace gspdb {

struct ShortestPaths {
  std::vector<Node> first;   // As CheapestPaths::trace() gives it. Empty without a path.
  std::vector<Query> edges;  // Likewise from edges(); with hops, the older source comes first.
};

enum class PathsWanted { first, all };

ShortestPaths find_shortest_paths(const RouteGraph& graph, const Query& ends, PathsWanted wanted,
                                  const Hooks& hooks);

}  // namespace gspdb
