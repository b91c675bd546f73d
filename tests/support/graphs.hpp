// Graphs in memory, for the tests of the internals.
#pragma once

#include <vector>

#include "db/graph/adjacency.hpp"

namespace gspdb::test {

// `lists` has each node's successors. A node's id is its place there.
inline BaseGraph base_graph_of(const std::vector<std::vector<StoreNumber>>& lists) {
  StoredGraph stored;
  stored.offsets.push_back(0);
  for (const auto& list : lists) {
    stored.ids.push_back(stored.ids.size());
    stored.targets.append(list);
    stored.offsets.push_back(static_cast<Position>(stored.targets.size()));
  }
  Team team;
  return BaseGraph::build(std::move(stored), team, {});
}

using WeightedLists = std::vector<std::vector<std::pair<StoreNumber, Weight>>>;

inline BaseGraph weighted_graph_of(const WeightedLists& lists) {
  StoredGraph stored{.features = {.weighted = true}};
  stored.offsets.push_back(0);
  for (const auto& list : lists) {
    stored.ids.push_back(stored.ids.size());
    for (const auto& [target, weight] : list) {
      stored.targets.push_back(target);
      stored.weights.push_back(weight);
    }
    stored.offsets.push_back(static_cast<Position>(stored.targets.size()));
  }
  Team team;
  return BaseGraph::build(std::move(stored), team, {});
}

}  // namespace gspdb::test
