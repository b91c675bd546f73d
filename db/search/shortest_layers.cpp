// The part of BidirectionalSearch that follows a search: from the levels that it has kept to the
// nodes that lie on shortest paths.
#include <algorithm>
#include <cassert>

#include "db/search/bidirectional_search.hpp"

namespace gspdb {

// Visits those of the `candidates` that `node` has an edge to. They are the only neighbours that
// can have the `mark`. A hub's list is not read for the sake of a few: each is looked up in it
// instead.
template <class Visit>
[[gnu::flatten]] void BidirectionalSearch::for_each_marked(Side side, Node node,
                                                           std::span<const Node> candidates,
                                                           std::uint8_t mark, const Visit& visit) {
  constexpr std::size_t kEdgesPerLookup = 16;
  const std::size_t degree = graph_->rough_degree(side, node, DeadEnds::optional);
  work_ += std::min(degree, kEdgesPerLookup * candidates.size());
  if (degree > kEdgesPerLookup * candidates.size()) {
    for (const Node next : candidates) {
      if (graph_->has_step(side, node, next)) visit(next);
    }
    return;
  }
  const auto is_marked = [marks = marks_.data(), mark](Node next) {
    return (marks[next] & mark) != 0;
  };
  graph_->for_each_where(side, node, is_marked, visit, DeadEnds::optional);
}

// Whether reading the lists that lead to `next` is quicker than asking each of so many nodes.
bool BidirectionalSearch::has_few_edges(Side side, std::span<const Node> next,
                                        std::size_t nodes) const {
  constexpr std::size_t kEdgesPerNode = 32;
  std::size_t edges = 0;
  return std::ranges::all_of(next, [&](Node node) {
    edges += kEdgesPerNode / 2 + graph_->rough_degree(opposite(side), node, DeadEnds::optional);
    return edges < kEdgesPerNode * nodes;
  });
}

// Appends to on_paths_ those of a level that have an edge to one of `next`, by the latter's lists.
[[gnu::flatten]] void BidirectionalSearch::collect_from_next(Side side, std::span<const Node> level,
                                                             std::span<const Node> next) {
  std::uint8_t* marks = marks_.data();
  for (const Node node : level) marks[node] |= kInLevel;
  const auto is_in_level = [marks](Node node) { return (marks[node] & kInLevel) != 0; };
  const auto take = [&](Node node) {
    marks[node] &= ~kInLevel;
    on_paths_.push_back(node);
  };
  for (const Node node : next) {
    work_ += graph_->rough_degree(opposite(side), node, DeadEnds::optional);
    graph_->for_each_where(opposite(side), node, is_in_level, take, DeadEnds::optional);
  }
  for (const Node node : level) marks[node] &= ~kInLevel;
}

// Makes one layer: the nodes of a level that have an edge to one of `next`, which have that mark.
std::span<const Node> BidirectionalSearch::collect_layer(Side side, std::size_t level,
                                                         std::span<const Node> next,
                                                         std::uint8_t mark_of_next) {
  const Front& front = fronts_[side];
  const std::size_t first = on_paths_.size();
  const std::span<const Node> nodes =
      front.nodes(level == 0 ? 0 : front.level_ends[level - 1],
                  level < front.level_ends.size() ? front.level_ends[level] : front.end);
  if (level == 0) {
    on_paths_.append(nodes);
  } else if (has_few_edges(side, next, nodes.size())) {
    collect_from_next(side, nodes, next);
  } else {
    for (const Node node : nodes) {
      bool leads_on = false;
      for_each_marked(side, node, next, mark_of_next, [&](Node) { leads_on = true; });
      if (leads_on) on_paths_.push_back(node);
    }
  }
  const std::span<Node> layer = std::span(on_paths_).subspan(first);
  std::ranges::sort(layer);
  for (const Node node : layer) marks_[node] |= kOnPath;
  return layer_at(side, level) = layer;
}

// The search met between the two frontiers. This finds the nodes there that the meeting edges join,
// and then goes back through each side's levels, keeping the nodes that lead to one already kept.
std::span<const std::span<const Node>> BidirectionalSearch::layers() {
  assert(options_.keeps_levels);
  on_paths_.clear();
  // The layers point into on_paths_, so it must not move while it grows.
  on_paths_.reserve(fronts_[kForward].end + fronts_[kBackward].end);
  layers_.resize(std::size_t{distance_} + 1);

  // The side that met has the cheaper frontier, so its edges find the other side's layer as well.
  const Side near = side_;
  const Side far = opposite(near);
  const std::span<const Node> across = fronts_[far].nodes(fronts_[far].begin, fronts_[far].end);
  const std::span<const Node> meeting =
      collect_layer(near, fronts_[near].level_ends.size(), across, mark_of(far));
  const auto take = [&](Node next) {
    if (marks_[next] != mark_of(far)) return;
    marks_[next] |= kOnPath;
    on_paths_.push_back(next);
  };
  // A frontier of one node may be a dead end, which no searchable list has.
  if (across.size() == 1) take(across[0]);
  for (const Node node : meeting) for_each_marked(near, node, across, mark_of(far), take);
  std::ranges::sort(std::span(on_paths_).subspan(meeting.size()));
  layer_at(far, fronts_[far].level_ends.size()) = std::span(on_paths_).subspan(meeting.size());

  for (const Side side : kSides) {
    for (std::size_t level = fronts_[side].level_ends.size(); level-- > 0;) {
      collect_layer(side, level, layer_at(side, level + 1), kOnPath);
    }
  }
  return layers_;
}

}  // namespace gspdb
