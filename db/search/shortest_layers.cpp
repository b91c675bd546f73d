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
void BidirectionalSearch::for_each_marked(Side side, Node node, std::span<const Node> candidates,
                                          std::uint8_t mark, const Visit& visit) {
  constexpr std::size_t kEdgesPerLookup = 16;
  const Overlay& edges = graph_->side(side);
  const std::size_t degree = edges.rough_degree(node);
  work_ += std::min(degree, kEdgesPerLookup * candidates.size());
  if (degree > kEdgesPerLookup * candidates.size()) {
    for (const Node next : candidates) {
      if (edges.has_edge(node, next, graph_->stamp())) visit(next);
    }
    return;
  }
  graph_->for_each_searchable(side, node, [&](Node next) {
    if ((marks_[next] & mark) != 0) visit(next);
  });
}

// Makes one layer: the nodes of a level that have an edge to one of `next`, which have that mark.
std::span<const Node> BidirectionalSearch::collect_layer(Side side, std::size_t level,
                                                         std::span<const Node> next,
                                                         std::uint8_t mark_of_next) {
  const Front& front = fronts_[side];
  const std::size_t first = on_paths_.size();
  const std::size_t end = level < front.level_ends.size() ? front.level_ends[level] : front.end;
  for (std::size_t index = level == 0 ? 0 : front.level_ends[level - 1]; index < end; ++index) {
    bool leads_on = level == 0;
    if (!leads_on) {
      for_each_marked(side, front.visited[index], next, mark_of_next,
                      [&](Node) { leads_on = true; });
    }
    if (leads_on) on_paths_.push_back(front.visited[index]);
  }
  const std::span<const Node> layer = std::span(on_paths_).subspan(first);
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
  layer_at(far, fronts_[far].level_ends.size()) = std::span(on_paths_).subspan(meeting.size());

  for (const Side side : kSides) {
    for (std::size_t level = fronts_[side].level_ends.size(); level-- > 0;) {
      collect_layer(side, level, layer_at(side, level + 1), kOnPath);
    }
  }
  return layers_;
}

}  // namespace gspdb
