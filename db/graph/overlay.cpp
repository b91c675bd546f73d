#include "db/graph/overlay.hpp"

#include <array>

namespace gspdb {

using storage::edge_key;

Overlay::Overlay(const BaseGraph& graph, Side side)
    : base_(graph.sides[side]),
      reverse_base_(graph.sides[opposite(side)]),
      classes_(graph.classes),
      side_(side),
      first_dead_end_(side == kForward ? classes_.first_sink : classes_.first_source),
      dead_end_count_((side == kForward ? classes_.node_count : classes_.first_sink) -
                      first_dead_end_) {}

void Overlay::cover(Node node_count) {
  node_count = std::max(node_count, classes_.node_count);
  hidden_.cover(base_.targets.size());
  has_versioned_.cover(node_count);
  promoted_.cover(dead_end_count_);
  added_.cover(node_count);
  has_changes_ = true;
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

bool Overlay::has_edge(Node node, Node neighbour, Stamp stamp) const {
  if (is_unhidden(position_of(node, neighbour))) return true;
  if (!has_changes_) return false;
  bool found = added_.contains(node, neighbour);
  if (newest_of_edge_.find(edge_key(node, neighbour)) != nullptr) {
    for_each_versioned(node, stamp, [&](Node other) { found = found || other == neighbour; });
  }
  return found;
}

// Finding an edge in base() is a chain of cache misses, so a group of binary searches advances in
// step, each fetching its next probe while the others take their turn.
void Overlay::apply(std::span<const EdgeChange> changes, Buffer<EdgeChange>* effective) {
  struct Search {
    Node node;
    Node neighbour;
    Position first;
    std::uint32_t length;
  };
  std::array<Search, 32> group;
  const Node* targets = base_.targets.data();
  for (; !changes.empty(); changes = changes.subspan(std::min(group.size(), changes.size()))) {
    const std::span searches(group.data(), std::min(group.size(), changes.size()));
    for (std::size_t index = 0; index < searches.size(); ++index) {
      const Query ends{changes[index].source, changes[index].target};
      Search& search = searches[index] = {ends.start(side_), ends.start(opposite(side_)), 0, 0};
      const Position* offsets = offsets_for(search.node, search.neighbour);
      search.first = offsets[0];
      search.length = offsets[1] - offsets[0];
      prefetch(targets + search.first + search.length / 2);
    }
    for (bool unfinished = true; std::exchange(unfinished, false);) {
      for (Search& search : searches) {
        const std::uint32_t half = search.length / 2;
        search.first += targets[search.first + half] <= search.neighbour ? half : 0;
        search.length -= half;
        prefetch(targets + search.first + search.length / 2);
        unfinished |= search.length > 1;
      }
    }
    for (const Search& search : searches) {
      hidden_.prefetch(search.first);
      if (added_.any(search.node)) added_.prefetch(search.node);
    }
    for (std::size_t index = 0; index < searches.size(); ++index) {
      const Search& search = searches[index];
      const bool listed = search.length == 1 && targets[search.first] == search.neighbour;
      const Position position = listed ? search.first : kNoPosition;
      if (apply(search.node, search.neighbour, position, changes[index]) && effective != nullptr) {
        effective->push_back(changes[index]);
      }
    }
  }
}

bool Overlay::apply(Node node, Node neighbour, Position position, const EdgeChange& change) {
  if (change.adds && is_dead_end(node)) promote(node);
  const std::uint32_t* newest =
      has_versioned(node) ? newest_of_edge_.find(edge_key(node, neighbour)) : nullptr;
  Lifetime* versioned = newest == nullptr ? nullptr : &lifetimes_[*newest - 1];

  if (change.adds) {
    const bool exists = versioned != nullptr
                            ? versioned->end == kOpen
                            : is_unhidden(position) || added_.contains(node, neighbour);
    if (!exists) add_lifetime({node, neighbour, change.stamp, kOpen, position});
    return !exists;
  }
  if (versioned != nullptr) {
    if (versioned->end != kOpen) return false;
    versioned->end = change.stamp;
    return true;
  }
  if (is_unhidden(position)) {
    hidden_.set(position);
  } else if (!added_.erase(node, neighbour)) {
    return false;
  }
  add_lifetime({node, neighbour, 0, change.stamp, position});
  return true;
}

void Overlay::add_lifetime(Lifetime life) {
  const auto link = static_cast<std::uint32_t>(lifetimes_.size() + 1);
  life.previous = std::exchange(newest_of_node_[life.node], link);
  newest_of_edge_[edge_key(life.node, life.neighbour)] = link;
  lifetimes_.push_back(life);
  has_versioned_.set(life.node);
}

// A dead end that gains an edge may lie on paths, so the edges that lead to it must be searchable.
void Overlay::promote(Node node) {
  promoted_.set(node - first_dead_end_);
  reverse_base_.for_each(node, [&](Node before) {
    const Position position = position_of(before, node);
    if (hidden_.test(position)) return;
    hidden_.set(position);
    added_.insert(before, node);
  });
}

void Overlay::close_window() {
  for (const Lifetime& life : lifetimes_) {
    if (life.end == kOpen && life.position == kNoPosition) added_.prefetch(life.node);
  }
  for (const Lifetime& life : lifetimes_) {
    has_versioned_.reset(life.node);
    if (life.end != kOpen) continue;
    const bool promoted = life.neighbour >= classes_.first_source && !is_dead_end(life.neighbour);
    if (life.position == kNoPosition || promoted) {
      added_.insert(life.node, life.neighbour);
    } else {
      hidden_.reset(life.position);
    }
  }
  lifetimes_.clear();
  newest_of_node_.clear();
  newest_of_edge_.clear();
}

}  // namespace gspdb
