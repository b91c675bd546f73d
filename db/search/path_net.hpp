#pragma once

#include <string>
#include <vector>

#include "db/graph/adjacency.hpp"
#include "db/graph/partition.hpp"

namespace gspdb {

// The edges of all shortest paths between two different nodes, as a small graph of its own. Every
// way through it is a shortest path, and every node leads to the target. It has a cycle only where
// edges weigh nothing.
struct PathNet {
  static constexpr Node kSource = 0;
  static constexpr Node kTarget = 1;

  [[nodiscard]] bool share_cycle(Node one, Node other) const {
    return cycles.component_of[one] == cycles.component_of[other];
  }

  std::vector<Node> originals;  // By node of the net.
  Adjacency edges;              // Only its through lists, each with the oldest node first.
  Partition cycles;             // The strong components.
};

// How many ways lead from the source to the target and repeat no node. See Paths::count().
std::string count_paths(const PathNet& net, const Hooks& hooks);

}  // namespace gspdb
