#include "db/graph/overlay.hpp"

#include <array>
#include <cassert>
#include <utility>

namespace gspdb {

Overlay::Overlay(const BaseGraph& graph, Side side)
    : graph_(graph),
      base_(graph.sides[side]),
      arcs_(graph.arcs[side]),
      weighted_(graph.features.weighted),
      classes_(graph.classes),
      side_(side),
      first_dead_end_(side == kForward ? classes_.first_sink : classes_.first_source),
      dead_end_count_((side == kForward ? classes_.node_count : classes_.first_sink) -
                      first_dead_end_),
      added_(weighted_) {}

void Overlay::cover(Node node_count) {
  node_count = std::max(node_count, classes_.node_count);
  hidden_.cover(base_.targets.size());
  if (weighted_) hidden_arcs_.cover(base_.targets.size());
  versioned_.cover(node_count);
  promoted_.cover(dead_end_count_);
  added_.cover(node_count);
  if (own_merged_) own_merged_->cover(node_count);
  has_changes_ = true;
}

// The arrays cost nothing until touched, but so many changes would fault on most of their pages.
void Overlay::expect(std::size_t changes, Team& team) {
  constexpr std::size_t kNodesPerChange = 1024;
  if (changes * kNodesPerChange < classes_.node_count || std::exchange(populated_, true)) return;
  added_.populate(side_ == kForward ? classes_.first_sink : classes_.node_count, team);
  const std::array sets{&added_.nodes(), &versioned_.nodes(), &std::as_const(hidden_)};
  team.run(sets.size(), [&](std::size_t index, unsigned) { sets[index]->populate(); });
}

Weight Overlay::weight(Node node, Node neighbour, Stamps stamps) const {
  const Position position = position_of(node, neighbour);
  if (is_unhidden(position)) return saved_weight(node, position);
  return has_changes_ ? unsaved_weight(node, neighbour, stamps) : kAbsent;
}

// Of an edge that is added or versioned, if anything.
Weight Overlay::unsaved_weight(Node node, Node neighbour, Stamps stamps) const {
  Weight lightest = added_.weight(node, neighbour);
  if (lightest != kAbsent || versioned_.newest(node, neighbour) == nullptr) return lightest;
  for_each_versioned(node, stamps, [&](Node other, Weight weight) {
    if (other == neighbour) lightest = std::min(lightest, weight);
  });
  return lightest;
}

Stamps Overlay::stretch_of(Node node, Node neighbour, Stamps stamps) const {
  Stamps found(0, kLatest);
  if (!has_changes_ || versioned_.newest(node, neighbour) == nullptr) return found;
  const Weight lightest = weight(node, neighbour, stamps);
  versioned_.for_each(node, [&](const Stretch& stretch) {  // The newest first.
    if (stretch.neighbour == neighbour && stretch.weight == lightest && stretch.overlaps(stamps))
      found = {stretch.begin, stretch.end - 1};
  });
  return found;
}

void Overlay::merge_lists(Team& team) {
  assert(has_changes_ && !own_merged_ && !weighted_);  // A heap of weights has an order of its own.
  own_merged_ = MergedLists::merge(base_, hidden_, added_, team);
  merged_.store(own_merged_.get(), std::memory_order_release);
}

}  // namespace gspdb
