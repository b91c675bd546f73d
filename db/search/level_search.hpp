// Breadth-first search from some sources to all nodes. A level is usually found "top down", from
// the edges that leave the one before. Once those are a large part of what is left, it is quicker
// "bottom up": each node that is not reached yet looks for one edge from a node that is, and stops
// at the first (Beamer, Asanovic and Patterson, 2012).
#pragma once

#include <span>
#include <vector>

#include "db/graph/graph_view.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

// Reusable scratch space. Top down, a search touches only the nodes that it reaches.
class LevelSearch {
 public:
  // `graph` must count hops, and outlive the search. Sources that it does not admit are left out.
  void start(const GraphView& graph, Side side, std::span<const Node> sources,
             InterruptionPoll poll);
  // Finds one more level. Returns false if there is none within the graph's limit.
  bool advance();

  [[nodiscard]] bool has_reached(Node node) const { return is_reached_.test(node); }
  // Only of a node that has been reached.
  [[nodiscard]] Distance level_of(Node node) const { return levels_[node]; }
  // Level by level.
  [[nodiscard]] std::span<const Node> reached() const { return {queue_.data(), end_}; }
  // Where each level begins in reached().
  [[nodiscard]] std::span<const std::size_t> level_starts() const { return level_starts_; }

  // Since start(), in edges of a plain search.
  [[nodiscard]] std::uint64_t work() const { return work_; }
  // About what the same would have cost top down.
  [[nodiscard]] std::uint64_t top_down_work() const { return edges_passed_ + kWorkPerNode * end_; }

  static constexpr std::uint64_t kWorkPerNode = 6;

 private:
  void forget();
  void go_top_down();
  void go_bottom_up();
  [[nodiscard]] std::uint64_t rough_frontier_edges() const;

  const GraphView* graph_ = nullptr;
  Side side_ = kForward;
  InterruptionPoll poll_;
  BitSet is_reached_;  // Exactly for the nodes of reached(), also after an interruption.
  Buffer<Distance> levels_{0, Touch::sparse};
  Buffer<Node> queue_{0, Touch::sparse};
  std::size_t end_ = 0;
  std::vector<std::size_t> level_starts_;
  std::uint64_t edges_passed_ = 0;
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
