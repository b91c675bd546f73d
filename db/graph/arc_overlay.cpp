#include "db/graph/arc_overlay.hpp"

#include <functional>

namespace gspdb {

using storage::edge_key;

std::vector<ArcOverlay::ChangedArc>& ArcOverlay::list(Node node) {
  if (node >= list_of_.size())
    list_of_.resize(std::max(std::size_t{node} + 1, saved_.offsets.size()));
  if (list_of_[node] == 0) {
    replaced_.cover(saved_.arcs.size());
    lists_.emplace_back();
    list_of_[node] = static_cast<std::uint32_t>(lists_.size());
  }
  return lists_[list_of_[node] - 1];
}

std::uint32_t ArcOverlay::append(Node node, const ChangedArc& arc) {
  std::vector<ChangedArc>& arcs = list(node);
  const auto place = static_cast<std::uint32_t>(arcs.size());
  arcs.push_back(arc);
  stamped_.emplace_back(node, place);
  return place;
}

Weight ArcOverlay::weight(Node node, Node neighbour) const {
  if (const std::uint32_t* place = open_places_.find(edge_key(node, neighbour))) {
    return lists_[list_of_[node] - 1][*place].weight;
  }
  const Arc* arc = saved_.find(node, neighbour);
  return arc == nullptr || is_replaced(*arc) ? kAbsent : arc->weight;
}

Weight ArcOverlay::set(Node node, Node neighbour, Stamp stamp, Weight weight) {
  const Weight before = this->weight(node, neighbour);
  if (before == weight) return before;
  const storage::EdgeKey edge = edge_key(node, neighbour);
  if (const std::uint32_t* place = open_places_.find(edge)) {
    list(node)[*place].end = stamp;
    stamped_.emplace_back(node, *place);
    open_places_.erase(edge);
  } else if (before != kAbsent) {
    append(node, {before, neighbour, 0, stamp});
    replaced_.set(saved_.find(node, neighbour) - saved_.arcs.data());
  }
  if (weight != kAbsent) open_places_[edge] = append(node, {weight, neighbour, stamp, kOpen});
  return before;
}

// Each list is taken from its end, so an arc that moves into a gap has been settled already.
void ArcOverlay::close_window() {
  std::ranges::sort(stamped_, std::greater());
  stamped_.erase(std::unique(stamped_.begin(), stamped_.end()), stamped_.end());
  for (const auto& [node, place] : stamped_) {
    std::vector<ChangedArc>& arcs = list(node);
    arcs[place].begin = 0;
    if (arcs[place].end == kOpen) continue;
    arcs[place] = arcs.back();
    arcs.pop_back();
    if (place != arcs.size()) open_places_[edge_key(node, arcs[place].neighbour)] = place;
  }
  stamped_.clear();
}

}  // namespace gspdb
