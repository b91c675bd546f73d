#include "db/graph/overlay.hpp"

#include <array>
#include <cassert>

namespace gspdb {

using storage::edge_key;

Overlay::Overlay(const BaseGraph& graph, Side side)
    : base_(graph.sides[side]),
      reverse_base_(graph.sides[opposite(side)]),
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
  has_versioned_.cover(node_count);
  promoted_.cover(dead_end_count_);
  added_.cover(node_count);
  if (own_merged_) own_merged_->cover(node_count);
  has_changes_ = true;
}

// The arrays cost nothing until touched, but so many changes would fault on most of their pages.
void Overlay::expect(std::size_t changes) {
  constexpr std::size_t kNodesPerChange = 1024;
  if (changes * kNodesPerChange < classes_.node_count || std::exchange(populated_, true)) return;
  added_.populate();
}

// The pair of offsets between which base() would list the edge.
const Position* Overlay::offsets_for(Node node, Node neighbour) const {
  const auto& offsets =
      neighbour < classes_.first_source ? base_.through_offsets : base_.dead_end_offsets;
  return &offsets[base_index(node)];
}

Position Overlay::position_of(Node node, Node neighbour) const {
  const Position* offsets = offsets_for(node, neighbour);
  const Node* end = base_.targets.data() + offsets[1];
  const Node* found = std::lower_bound(base_.targets.data() + offsets[0], end, neighbour);
  if (found == end || *found != neighbour) return kNoPosition;
  return static_cast<Position>(found - base_.targets.data());
}

bool Overlay::is_unhidden(Position position) const {
  return position != kNoPosition && !(has_changes_ && hidden_.test(position));
}

// A node's two lists, end to end, are in order of neighbour. This is the arc with the same index.
const Arc& Overlay::arc_in_order(Node node, Position position) const {
  const Position through_end = base_.through_offsets[node + 1];
  const std::size_t index = position < through_end ? position - base_.through_offsets[node]
                                                   : base_.through(node).size() +
                                                         (position - base_.dead_end_offsets[node]);
  return arcs_.of(node)[index];
}

const Arc& Overlay::arc_at(Node node, Position position) const {
  return arcs_.of(node)[arc_in_order(node, position).by_neighbour];
}

Weight Overlay::saved_weight(Node node, Position position) const {
  return weighted_ ? arc_at(node, position).weight : 1;
}

// Of an edge that is not versioned.
Weight Overlay::settled_weight(Node node, Node neighbour, Position position) const {
  if (is_unhidden(position)) return saved_weight(node, position);
  return added_.weight(node, neighbour);
}

Weight Overlay::weight(Node node, Node neighbour, Stamps stamps) const {
  const Position position = position_of(node, neighbour);
  if (is_unhidden(position)) return saved_weight(node, position);
  return has_changes_ ? unsaved_weight(node, neighbour, stamps) : kAbsent;
}

// Of an edge that is added or versioned, if anything.
Weight Overlay::unsaved_weight(Node node, Node neighbour, Stamps stamps) const {
  Weight lightest = added_.weight(node, neighbour);
  if (lightest != kAbsent || newest_of_edge_.find(edge_key(node, neighbour)) == nullptr)
    return lightest;
  for_each_versioned(node, stamps, [&](Node other, Weight weight) {
    if (other == neighbour) lightest = std::min(lightest, weight);
  });
  return lightest;
}

Stamps Overlay::stretch_of(Node node, Node neighbour, Stamps stamps) const {
  Stamps found(0, kLatest);
  if (newest_of_edge_.find(edge_key(node, neighbour)) == nullptr) return found;
  const Weight lightest = weight(node, neighbour, stamps);
  for_each_stretch(node, [&](const Stretch& stretch) {  // The newest first.
    if (stretch.neighbour == neighbour && stretch.weight == lightest && stretch.overlaps(stamps))
      found = {stretch.begin, stretch.end - 1};
  });
  return found;
}

// Finding an edge in base() is a chain of cache misses, so a group of binary searches advances in
// step, each fetching its next entry while the others take their turn.
void Overlay::find_all(std::span<Lookup> lookups) const {
  const Node* targets = base_.targets.data();
  for (const Lookup& lookup : lookups) prefetch(offsets_for(lookup.node, lookup.neighbour));
  std::array<Lookup*, kGroup> unfinished;
  std::size_t count = 0;
  const auto go_on = [&](Lookup& lookup) {
    prefetch(targets + lookup.position + lookup.length / 2);
    unfinished[count] = &lookup;
    count += lookup.length > 1 ? 1 : 0;
  };
  for (Lookup& lookup : lookups) {
    const Position* offsets = offsets_for(lookup.node, lookup.neighbour);
    lookup.position = offsets[0];
    lookup.length = offsets[1] - offsets[0];
    go_on(lookup);
  }
  while (count != 0) {
    for (Lookup* lookup : std::span(unfinished.data(), std::exchange(count, 0))) {
      const std::uint32_t half = lookup->length / 2;
      lookup->position +=
          half * static_cast<std::uint32_t>(targets[lookup->position + half] <= lookup->neighbour);
      lookup->length -= half;
      go_on(*lookup);
    }
  }
  for (Lookup& lookup : lookups) {
    hidden_.prefetch(lookup.position);
    added_.prefetch(lookup.node);
    if (own_merged_) own_merged_->prefetch(lookup.node);
    if (lookup.length == 0 || targets[lookup.position] != lookup.neighbour)
      lookup.position = kNoPosition;
  }
  for (const Lookup& lookup : lookups) {
    if (added_.any(lookup.node)) added_.prefetch_edge(lookup.node, lookup.neighbour);
  }
  if (weighted_) prefetch_arcs(lookups);
}

void Overlay::prefetch_arcs(std::span<const Lookup> lookups) const {
  for (const Lookup& edge : lookups) prefetch(arcs_.bounds_of(edge.node));
  for (const Lookup& edge : lookups) {
    if (edge.position != kNoPosition) prefetch(&arc_in_order(edge.node, edge.position));
  }
  for (const Lookup& edge : lookups) {
    if (edge.position != kNoPosition) prefetch(&arc_at(edge.node, edge.position));
  }
}

[[gnu::flatten]] void Overlay::apply(std::span<const EdgeChange> changes, Stamping stamping,
                                     Buffer<EffectiveChange>* effective) {
  assert(has_changes_);  // cover() has been called.
  assert(std::ranges::is_sorted(changes, {}, &EdgeChange::stamp));
  assert(stamping == Stamping::needed || stretches_.empty());
  std::array<Lookup, kGroup> lookups;
  for (std::size_t first = 0; first < changes.size(); first += kGroup) {
    const auto group = changes.subspan(first, std::min(kGroup, changes.size() - first));
    for (std::size_t index = 0; index < group.size(); ++index) {
      const Query ends{group[index].source, group[index].target};
      lookups[index] = {ends.start(side_), ends.start(opposite(side_))};
    }
    find_all({lookups.data(), group.size()});
    for (std::size_t index = 0; index < group.size(); ++index) {
      const Lookup& edge = lookups[index];
      if (group[index].adds() && is_dead_end(edge.node)) promote(edge.node);
      const Weight before = stamping == Stamping::needed ? apply_stamped(edge, group[index])
                                                         : apply_at_once(edge, group[index].weight);
      if (effective != nullptr && before != group[index].weight)
        effective->push_back({group[index], before});
    }
  }
}

// This and the next return the weight that the edge had.
Weight Overlay::apply_at_once(const Lookup& edge, Weight weight) {
  const Weight before = settled_weight(edge.node, edge.neighbour, edge.position);
  if (before == weight) return before;
  if (before != kAbsent) unsettle(edge);
  if (weight != kAbsent) settle(edge.node, edge.neighbour, edge.position, weight);
  return before;
}

Weight Overlay::apply_stamped(const Lookup& edge, const EdgeChange& change) {
  const Node node = edge.node;
  const Node neighbour = edge.neighbour;
  const Position position = edge.position;
  const std::uint32_t* newest =
      has_versioned(node) ? newest_of_edge_.find(edge_key(node, neighbour)) : nullptr;
  Stretch* versioned = newest == nullptr ? nullptr : &stretches_[*newest - 1];
  // A versioned edge is in no other state, or a search would find it at every stamp.
  assert(versioned == nullptr || settled_weight(node, neighbour, position) == kAbsent);

  Weight before = kAbsent;
  if (versioned == nullptr) {
    before = settled_weight(node, neighbour, position);
  } else if (versioned->end == kOpen) {
    before = versioned->weight;
  }
  if (before == change.weight) return before;
  if (before != kAbsent && versioned != nullptr) {
    versioned->end = change.stamp;
  } else if (before != kAbsent) {
    unsettle(edge);
    add_stretch({node, neighbour, 0, change.stamp, before, position});
  }
  if (change.adds()) add_stretch({node, neighbour, change.stamp, kOpen, change.weight, position});
  return before;
}

// Takes away an edge that is saved, added or moved.
void Overlay::unsettle(const Lookup& edge) {
  is_unhidden(edge.position) ? set_hidden(edge.node, edge.position, true)
                             : erase_added(edge.node, edge.neighbour);
}

// Puts an edge into whichever of those states suits it.
void Overlay::settle(Node node, Node neighbour, Position position, Weight weight) {
  assert(!is_unhidden(position));
  const bool promoted = neighbour >= classes_.first_source && !is_dead_end(neighbour);
  if (position == kNoPosition || promoted || weight != saved_weight(node, position)) {
    add(node, neighbour, weight);
  } else {
    set_hidden(node, position, false);
  }
}

void Overlay::add_stretch(Stretch stretch) {
  const auto link = static_cast<std::uint32_t>(stretches_.size() + 1);
  stretch.previous = std::exchange(newest_of_node_[stretch.node], link);
  newest_of_edge_[edge_key(stretch.node, stretch.neighbour)] = link;
  stretches_.push_back(stretch);
  has_versioned_.set(stretch.node);
}

// A dead end that gains an edge may lie on paths, so the edges that lead to it must be searchable.
[[gnu::noinline]] void Overlay::promote(Node node) {
  promoted_.set(node - first_dead_end_);
  reverse_base_.for_each(node, [&](Node before) {
    const Position position = position_of(before, node);
    if (hidden_.test(position)) return;
    set_hidden(before, position, true);
    add(before, node, saved_weight(before, position));
  });
}

void Overlay::set_hidden(Node node, Position position, bool hidden) {
  hidden ? hidden_.set(position) : hidden_.reset(position);
  if (weighted_) {
    const std::size_t place = &arc_at(node, position) - arcs_.arcs.data();
    hidden ? hidden_arcs_.set(place) : hidden_arcs_.reset(place);
  }
  if (!own_merged_) return;
  const Position index = position - base_.through_offsets[node];
  if (index < base_.through(node).size()) {
    own_merged_->set(node, index, hidden ? node : base_.targets[position]);
  }
}

void Overlay::add(Node node, Node neighbour, Weight weight) {
  added_.insert(node, neighbour, weight);
  if (!own_merged_) return;
  own_merged_->append(node, neighbour);
  if (!own_merged_->is_full()) return;
  merged_ = nullptr;
  own_merged_.reset();
}

void Overlay::erase_added(Node node, Node neighbour) {
  const std::uint32_t index = added_.index_of(node, neighbour);
  if (own_merged_) own_merged_->remove(node, base_.through(base_index(node)).size() + index);
  added_.erase(node, index);
}

void Overlay::merge_lists() {
  assert(has_changes_ && !own_merged_ && !weighted_);  // A heap of weights has an order of its own.
  auto merged = std::make_unique<MergedLists>();
  for (Node node = 0; node < added_.node_count(); ++node) {
    const std::span<const Node> saved = base_.through(base_index(node));
    merged->add_node(saved, added_.any(node) ? added_.of(node) : std::span<const Node>());
    if (merged->is_full()) return;
    const auto first = static_cast<Position>(saved.data() - base_.targets.data());
    for (Position index = 0; index < saved.size(); ++index) {
      if (hidden_.test(first + index)) merged->set(node, index, node);
    }
  }
  merged->cover(added_.node_count());
  own_merged_ = std::move(merged);
  merged_.store(own_merged_.get(), std::memory_order_release);
}

[[gnu::flatten]] void Overlay::close_window() {
  for (const Stretch& stretch : stretches_) {
    if (stretch.end == kOpen && added_.any(stretch.node))
      added_.prefetch_edge(stretch.node, stretch.neighbour);
  }
  for (const Stretch& stretch : stretches_) {
    has_versioned_.reset(stretch.node);
    if (stretch.end == kOpen)
      settle(stretch.node, stretch.neighbour, stretch.position, stretch.weight);
  }
  stretches_.clear();
  newest_of_node_.clear();
  newest_of_edge_.clear();
}

}  // namespace gspdb
