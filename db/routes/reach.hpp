// From some sources to all that they reach, in an order that depends on the graph alone.
#pragma once

#include <span>
#include <vector>

#include "db/query/solver.hpp"
#include "db/routes/route_graph.hpp"

namespace gspdb {

// Nearest first, and then oldest first.
struct Reached {
  std::vector<Node> nodes;
  std::vector<Cost> distances;
};

// `solver` only lends its scratch space.
Reached find_reached(const RouteGraph& graph, std::span<const Node> sources, Solver& solver,
                     const Hooks& hooks);

}  // namespace gspdb
