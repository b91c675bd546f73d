#include "db/search/level_search.hpp"

#include <cassert>

#include "db/support/cloned.hpp"

namespace gspdb {

void LevelSearch::forget() {
  for (const Node node : reached()) is_reached_.reset(node);
  end_ = 0;
}

void LevelSearch::start(const GraphView& graph, Side side, std::span<const Node> sources,
                        InterruptionPoll poll) {
  assert(graph.counts_hops());
  forget();
  graph_ = &graph;
  side_ = side;
  poll_ = poll;
  edges_passed_ = work_ = 0;
  is_reached_.cover(graph.node_limit());
  levels_.resize(graph.node_limit());
  queue_.resize(std::size_t{graph.node_limit()} + 1);  // go_top_down() writes one past the end.
  level_starts_.assign(1, 0);
  for (const Node source : sources) {
    if (!graph.admits(source) || has_reached(source)) continue;
    is_reached_.set(source);
    levels_[source] = 0;
    queue_[end_++] = source;
  }
}

// From a sample, and 0 for a frontier so small that it cannot be worth a pass over all nodes.
std::uint64_t LevelSearch::rough_frontier_edges() const {
  const std::span<const Node> frontier = reached().subspan(level_starts_.back());
  if (frontier.size() < graph_->node_limit() / 128) return 0;
  const std::size_t stride = 1 + frontier.size() / 256;
  std::uint64_t edges = 0;
  for (std::size_t index = 0; index < frontier.size(); index += stride)
    edges += stride * graph_->rough_degree(side_, frontier[index]);
  return edges;
}

bool LevelSearch::advance() {
  const auto level = static_cast<Distance>(level_starts_.size());
  const std::size_t first = end_;
  if (level > graph_->limit() || level_starts_.back() == first) return false;

  const std::uint64_t frontier_edges = rough_frontier_edges();
  const std::uint64_t all_edges = graph_->rough_edge_count();
  const std::uint64_t edges_left = all_edges - std::min(all_edges, edges_passed_ + frontier_edges);
  const std::uint64_t nodes_left = graph_->node_limit() - first;
  const std::uint64_t frontier_work =
      frontier_edges + kWorkPerNode * (first - level_starts_.back());
  // Bottom up, a node that this level does not reach reads all its edges, and the others hardly
  // any.
  if (frontier_edges != 0 && frontier_work > edges_left / 2 + kWorkPerNode * nodes_left / 2) {
    go_bottom_up();
    edges_passed_ += frontier_edges;
  } else {
    go_top_down();
  }
  if (end_ == first) return false;
  for (const Node node : reached().subspan(first)) levels_[node] = level;
  level_starts_.push_back(first);
  return true;
}

GSPDB_CLONED void LevelSearch::go_top_down() {
  const GraphView& graph = *graph_;
  Node* const queue = queue_.data();
  const std::size_t last = end_;
  std::uint64_t edges = 0;
  for (std::size_t index = level_starts_.back(); index < last; ++index) {
    poll_.step();
    std::size_t end = end_;
    graph.prefetch_bounds(side_, queue[std::min(index + 16, end - 1)]);
    graph.prefetch_list(side_, queue[std::min(index + 8, end - 1)]);
    // Whether a neighbour is new cannot be predicted, so there is no branch on it.
    graph.for_each(side_, queue[index], [&](Node next) {
      queue[end] = next;
      end += is_reached_.test(next) ? 0 : 1;
      is_reached_.set(next);
      ++edges;
    });
    end_ = end;
  }
  edges_passed_ += edges;
  work_ += edges + kWorkPerNode * (last - level_starts_.back());
}

// A node with an edge from an earlier level would have been reached already, so any reached
// neighbour is in the frontier. For that to hold, the new level is marked only at the end.
GSPDB_CLONED void LevelSearch::go_bottom_up() {
  const GraphView& graph = *graph_;
  const BitSet::Reader is_reached = is_reached_.reader();
  std::size_t end = end_;
  std::uint64_t work = 0;
  const Node limit = graph.node_limit();
  for (Node first = 0; first < limit; first += 64) {
    poll_.step();
    for (std::uint64_t rest = ~is_reached.words[first / 64]; rest != 0; rest &= rest - 1) {
      const Node node = first + static_cast<Node>(std::countr_zero(rest));
      if (node >= limit || !graph.admits(node)) continue;
      queue_[end] = node;
      end += graph.any_of(opposite(side_), node,
                          [&](Node before) { return ++work, is_reached.test(before); })
                 ? 1
                 : 0;
      work += kWorkPerNode / 2;
    }
  }
  for (; end_ < end; ++end_) is_reached_.set(queue_[end_]);
  work_ += work;
}

}  // namespace gspdb
