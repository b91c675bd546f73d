#include "db/graph/added_edges.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {

using storage::edge_key;

void AddedEdges::cover(Node node_count) {
  has_any_.cover(node_count);
  assert(node_count >= lists_.size());
  lists_.resize(node_count);
  if (weighted_) lone_weights_.resize(node_count);
}

std::uint32_t AddedEdges::index_of(Node node, Node neighbour) const {
  if (!any(node)) return kNowhere;
  if (is_hashed(lists_[node])) {
    const std::uint32_t* index = index_in_long_list_.find(edge_key(node, neighbour));
    return index == nullptr ? kNowhere : *index;
  }
  const std::span<const Node> list = of(node);
  const auto found = std::ranges::find(list, neighbour);
  return found == list.end() ? kNowhere : static_cast<std::uint32_t>(found - list.begin());
}

// The old place is abandoned. That wastes a few words for each change, until the next snapshot.
void AddedEdges::enlarge(Node node, List& list) {
  const bool was_hashed = is_hashed(list);
  const std::uint32_t capacity = 2 * list.size + 1;
  const bool reuses = capacity == kShortest && !free_places_.empty();
  const std::size_t place = reuses ? free_places_.pop_back() : arena_.size() + 1;
  if (place + capacity > UINT32_MAX) throw Error(ErrorCode::limit, "a batch adds too many edges");
  arena_.resize(std::max(arena_.size(), place + capacity));
  arena_[place - 1] = capacity;
  std::ranges::copy(of(node), &arena_[place]);
  if (weighted_) {
    weights_.resize(arena_.size());
    std::copy_n(weights(node), list.size, &weights_[place]);
  }
  list.place = static_cast<std::uint32_t>(place);
  if (was_hashed || !is_hashed(list)) return;
  for (std::uint32_t index = 0; index < list.size; ++index) {
    index_in_long_list_[edge_key(node, arena_[place + index])] = index;
  }
}

// The list must be in the arena.
inline void AddedEdges::put(Node node, std::uint32_t index, Node neighbour, Weight weight) {
  const List& list = lists_[node];
  arena_[list.place + index] = neighbour;
  if (weighted_) weights_[list.place + index] = weight;
  if (is_hashed(list)) index_in_long_list_[edge_key(node, neighbour)] = index;
}

// Fills the gap at `index`. With weights, the gap first moves to where the heap has room for this.
void AddedEdges::put_in_order(Node node, std::uint32_t index, Node neighbour, Weight weight) {
  if (weighted_) {
    const std::span<const Node> list = of(node);
    const Weight* heap = weights(node);
    const auto move_gap_to = [&](std::uint32_t other) {
      put(node, std::exchange(index, other), list[other], heap[other]);
    };
    while (index != 0 && heap[(index - 1) / 2] > weight) move_gap_to((index - 1) / 2);
    for (std::uint32_t child = 2 * index + 1; child < list.size(); child = 2 * index + 1) {
      if (child + 1 < list.size() && heap[child + 1] < heap[child]) ++child;
      if (heap[child] >= weight) break;
      move_gap_to(child);
    }
  }
  put(node, index, neighbour, weight);
}

void AddedEdges::insert(Node node, Node neighbour, Weight weight) {
  assert(index_of(node, neighbour) == kNowhere);
  List& list = lists_[node];
  if (!any(node)) {
    list = {1, neighbour};
    if (weighted_) lone_weights_[node] = weight;
    return has_any_.set(node);
  }
  if (list.size == 1 || list.size == arena_[list.place - 1]) enlarge(node, list);
  put_in_order(node, list.size++, neighbour, weight);
}

void AddedEdges::erase(Node node, std::uint32_t index) {
  List& list = lists_[node];
  assert(index < list.size);
  if (list.size == 1) {
    list.size = 0;
    return has_any_.reset(node);
  }
  const bool was_hashed = is_hashed(list);
  if (was_hashed) index_in_long_list_.erase(edge_key(node, arena_[list.place + index]));
  if (--list.size == 1) {
    const std::size_t lone = list.place + (1 - index);
    if (was_hashed) index_in_long_list_.erase(edge_key(node, arena_[lone]));
    if (weighted_) lone_weights_[node] = weights_[lone];
    if (arena_[list.place - 1] == kShortest) free_places_.push_back(list.place);
    list.place = arena_[lone];
  } else if (index != list.size) {
    const std::size_t last = list.place + list.size;
    put_in_order(node, index, arena_[last], weighted_ ? weights_[last] : 1);
  }
}

}  // namespace gspdb
