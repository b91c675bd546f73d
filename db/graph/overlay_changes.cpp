// The half of the overlay that applies a window's changes.
#include <array>
#include <cassert>

#include "db/graph/overlay.hpp"

namespace gspdb {
namespace {

// The edges whose memory is fetched together, before any of them is changed.
constexpr std::size_t kChangedTogether = 64;

}  // namespace

// A dead end that gains an edge may lie on paths from then on. It is "promoted" here, on one
// thread, because the edges that lead to it belong to the shards of other nodes.
void Overlay::prepare_for(const WindowChanges& window, std::size_t unsettled, unsigned portions) {
  assert(has_changes_);  // cover() has been called.
  assert(std::ranges::is_sorted(window.changes, {}, &EdgeChange::stamp));
  has_many_portions_ = portions > 1;
  newly_promoted_.clear();
  std::size_t insertions = unsettled + window.changes.size();
  for (const EdgeChange& change : window.changes) {
    const Node node = change.end(side_);
    if (!is_dead_end(node) || !change.adds()) continue;
    newly_promoted_.push_back(node);
    promoted_.set(node - first_dead_end_);
    insertions += graph_.sides[opposite(side_)].degree(node);
  }
  added_.make_room(insertions);
  if (!own_merged_ || own_merged_->make_room(insertions)) return;
  merged_ = nullptr;
  own_merged_.reset();
}

[[gnu::flatten]] void Overlay::apply(const WindowChanges& window, Portion portion) {
  close_window(portion);
  move_edges_to_promoted(portion);
  std::array<const EdgeChange*, kChangedTogether> group;
  for (auto next = window.changes.begin(); next != window.changes.end();) {
    std::size_t count = 0;
    for (; next != window.changes.end() && count < group.size(); ++next) {
      group[count] = &*next;
      count += portion.has_node(next->end(side_)) ? 1 : 0;
    }
    apply_group(window, {group.data(), count});
  }
}

void Overlay::close_window(Portion portion) {
  Buffer<Stretch>& lasting = scratch_[portion.index].lasting;
  lasting.clear();
  versioned_.close(portion, lasting);
  std::array<Edge, kChangedTogether> edges;
  for (std::size_t first = 0; first < lasting.size(); first += edges.size()) {
    const std::size_t count = std::min(edges.size(), lasting.size() - first);
    for (std::size_t index = 0; index < count; ++index) {
      const Stretch& stretch = lasting[first + index];
      edges[index] = {stretch.node, stretch.neighbour, stretch.position};
    }
    prefetch_edges({edges.data(), count});
    for (std::size_t index = 0; index < count; ++index)
      settle(edges[index], lasting[first + index].weight);
  }
}

// Searches skip the lists of dead ends, so an edge to a promoted node must become an added one.
[[gnu::noinline]] void Overlay::move_edges_to_promoted(Portion portion) {
  for (const Node promoted : newly_promoted_) {
    graph_.sides[opposite(side_)].for_each(promoted, [&](Node node) {
      if (!portion.has_node(node)) return;
      const Edge edge{node, promoted, position_of(node, promoted)};
      if (!is_unhidden(edge.position)) return;
      set_hidden(edge, true);
      add(edge, saved_weight(node, edge.position));
    });
  }
}

void Overlay::apply_group(const WindowChanges& window, std::span<const EdgeChange* const> group) {
  std::array<Edge, kChangedTogether> edges;
  for (std::size_t index = 0; index < group.size(); ++index) {
    const EdgeChange& change = *group[index];
    edges[index] = {change.end(side_), change.end(opposite(side_)), change.positions[side_]};
    assert(edges[index].position == position_of(edges[index].node, edges[index].neighbour));
  }
  prefetch_edges({edges.data(), group.size()});
  for (std::size_t index = 0; index < group.size(); ++index) {
    const EdgeChange& change = *group[index];
    const Weight before =
        window.stamping == Stamping::needed
            ? apply_stamped(edges[index], change.stamp - window.first_stamp, change.weight)
            : apply_at_once(edges[index], change.weight);
    if (side_ == kForward) window.before[&change - window.changes.data()] = before;
  }
}

// The second pass reads what the first has fetched.
void Overlay::prefetch_edges(std::span<const Edge> edges) const {
  const auto position_or_first = [](const Edge& edge) {
    return edge.position == kNoPosition ? 0 : edge.position;
  };
  for (const Edge& edge : edges) {
    hidden_.prefetch(position_or_first(edge));
    versioned_.nodes().prefetch(edge.node);
    added_.nodes().prefetch(edge.node);
    added_.prefetch(edge.node);
    if (!own_merged_) continue;
    own_merged_->prefetch(edge.node);
    prefetch(&base_.through_offsets[base_index(edge.node)]);
  }
  for (const Edge& edge : edges) {
    if (edge.position == kNoPosition) {
      added_.prefetch_edge(edge.node, edge.neighbour);
      if (!own_merged_) continue;
      own_merged_->prefetch_limit(edge.node);
      own_merged_->prefetch_end(edge.node);
    } else if (own_merged_ && edge.neighbour < classes_.first_source) {
      own_merged_->prefetch_entry(edge.node, edge.position - base_.through_offsets[edge.node]);
    }
  }
  if (weighted_) prefetch_arcs(edges);
}

void Overlay::prefetch_arcs(std::span<const Edge> edges) const {
  for (const Edge& edge : edges) prefetch(arcs_.bounds_of(edge.node));
  for (const Edge& edge : edges) {
    if (edge.position != kNoPosition)
      prefetch(&graph_.arc_in_order(side_, edge.node, edge.position));
  }
  for (const Edge& edge : edges) {
    if (edge.position != kNoPosition) prefetch(&arc_at(edge.node, edge.position));
  }
}

// Of an edge that is not versioned. One that base() lists can also be among the added edges only if
// it has had a new weight, or has been moved.
Weight Overlay::settled_weight(const Edge& edge) const {
  if (is_unhidden(edge.position)) return saved_weight(edge.node, edge.position);
  const bool may_be_added = edge.position == kNoPosition || weighted_ || leads_to_promoted(edge);
  return may_be_added ? added_.weight(edge.node, edge.neighbour) : kAbsent;
}

// This and the next return the weight that the edge had.
Weight Overlay::apply_at_once(const Edge& edge, Weight weight) {
  const Weight before = settled_weight(edge);
  if (before == weight) return before;
  if (before != kAbsent) unsettle(edge);
  if (weight != kAbsent) settle(edge, weight);
  return before;
}

Weight Overlay::apply_stamped(const Edge& edge, Stamp stamp, Weight weight) {
  const auto [node, neighbour, position] = edge;
  Stretch* versioned = versioned_.newest(node, neighbour);
  // A versioned edge is in no other state, or a search would find it at every stamp.
  assert(versioned == nullptr || settled_weight(edge) == kAbsent);

  Weight before = kAbsent;
  if (versioned == nullptr) {
    before = settled_weight(edge);
  } else if (versioned->end == Stretch::kOpen) {
    before = versioned->weight;
  }
  if (before == weight) return before;
  if (before != kAbsent && versioned != nullptr) {
    versioned->end = stamp;
  } else if (before != kAbsent) {
    unsettle(edge);
    versioned_.add({node, neighbour, 0, stamp, before, position});
  }
  if (weight != kAbsent) versioned_.add({node, neighbour, stamp, Stretch::kOpen, weight, position});
  return before;
}

// Takes away an edge that is saved, added or moved.
void Overlay::unsettle(const Edge& edge) {
  is_unhidden(edge.position) ? set_hidden(edge, true) : erase_added(edge);
}

// Puts an edge into whichever of those states suits it.
void Overlay::settle(const Edge& edge, Weight weight) {
  const bool is_as_saved = edge.position != kNoPosition && !leads_to_promoted(edge) &&
                           weight == saved_weight(edge.node, edge.position);
  is_as_saved ? set_hidden(edge, false) : add(edge, weight);
}

void Overlay::set_hidden(const Edge& edge, bool hidden) {
  assert(is_unhidden(edge.position) == hidden);
  const auto flip = [&](BitSet& bits, std::size_t bit) {
    has_many_portions_ ? bits.flip_atomically(bit) : bits.flip(bit);
  };
  flip(hidden_, edge.position);
  if (weighted_) flip(hidden_arcs_, &arc_at(edge.node, edge.position) - arcs_.arcs.data());
  if (own_merged_ && edge.neighbour < classes_.first_source) {
    own_merged_->set(edge.node, edge.position - base_.through_offsets[edge.node],
                     hidden ? edge.node : edge.neighbour);
  }
}

void Overlay::add(const Edge& edge, Weight weight) {
  added_.insert(edge.node, edge.neighbour, weight);
  if (own_merged_) own_merged_->append(edge.node, edge.neighbour);
}

void Overlay::erase_added(const Edge& edge) {
  const std::uint32_t index = added_.index_of(edge.node, edge.neighbour);
  if (own_merged_)
    own_merged_->remove(edge.node, base_.through(base_index(edge.node)).size() + index);
  added_.erase(edge.node, index);
}

}  // namespace gspdb
