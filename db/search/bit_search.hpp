// Breadth-first search from many sources at once, each of which has one bit at every node (Then and
// others, 2014). Where paths are short, most sources come to a node in the same few levels, and so
// share the reading of its edges.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "db/graph/graph_view.hpp"
#include "db/search/distance_table.hpp"
#include "db/search/level_search.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

// One thread's reusable scratch space. A band touches only the nodes that lead to its columns.
class BitSearch {
 public:
  static constexpr std::size_t kMostRows = 256;
  static constexpr std::size_t kBytesPerNode = 112;

  // Fills in a "band" of at most kMostRows rows. `graph` must count hops. `leading` has searched
  // from all the columns the other way, and no node that it has not reached is visited.
  void fill(const GraphView& graph, Side side, const DistanceTable& table,
            const LevelSearch& leading, std::span<const std::size_t> rows, InterruptionPoll poll);

 private:
  using Bits = std::array<std::uint64_t, kMostRows / 64>;

  // One cache line.
  struct State {
    Bits seen;   // The sources that have come to the node in earlier levels.
    Bits fresh;  // Those that come to it first in the level being found.
  };
  struct Visit {
    Bits sources;
    Node node;
  };

  void forget();
  void arrive(Node node, const Bits& sources);
  void make_frontier();
  std::size_t record(std::span<const std::size_t> rows, Distance level) const;
  void expand(InterruptionPoll& poll);

  const GraphView* graph_ = nullptr;
  Side side_ = kForward;
  DistanceTable table_{};
  const LevelSearch* leading_ = nullptr;
  BitSet is_column_;
  std::vector<std::pair<Node, std::size_t>> columns_;  // Sorted, each with its place in a row.
  Buffer<State> states_;
  Buffer<Node> arrived_{
      0, Touch::sparse};  // It starts with the `arrivals_` nodes that have fresh sources.
  std::size_t arrivals_ = 0;
  BitSet has_arrived_;  // Only for sorting those.
  Buffer<Visit> frontier_;
  Buffer<Node> touched_;  // Those whose states the last band may have changed.
};

}  // namespace gspdb
