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

void AddedEdges::populate(Node node_count, Team& team) {
  constexpr std::size_t kListsInLargePage = (std::size_t{2} << 20) / sizeof(List);
  lists_.make_dense();
  team.for_ranges(node_count, kListsInLargePage, [&](std::size_t begin, std::size_t end, unsigned) {
    lists_.populate(begin, end);
  });
}

// Until the next call, each list's first move takes twice the places that it has now, so all of
// them together at most twice those taken. Any later move, and that of a list that had no places,
// takes at most four for each insertion since the move before.
void AddedEdges::make_room(std::size_t insertions) {
  arena_.resize(std::max(arena_.size(), 3 * places_.taken() + 4 * insertions));
  if (weighted_) weights_.resize(arena_.size());
}

std::uint32_t AddedEdges::index_of(Node node, Node neighbour) const {
  if (!any(node)) return kNowhere;
  if (is_hashed(lists_[node])) {
    const std::uint32_t* index = shard(node).index_in_long_list.find(edge_key(node, neighbour));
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
  Buffer<std::uint32_t>& free_places = shard(node).free_places;
  const bool reuses = capacity == kShortest && !free_places.empty();
  const std::size_t place = reuses ? free_places.pop_back() : places_.take(capacity + 1) + 1;
  if (place + capacity > UINT32_MAX) throw Error(ErrorCode::limit, "a batch adds too many edges");
  assert(place + capacity <= arena_.size());  // make_room() has seen to that.
  arena_[place - 1] = capacity;
  std::ranges::copy(of(node), &arena_[place]);
  if (weighted_) std::copy_n(weights(node), list.size, &weights_[place]);
  list.place = static_cast<std::uint32_t>(place);
  if (was_hashed || !is_hashed(list)) return;
  for (std::uint32_t index = 0; index < list.size; ++index) {
    shard(node).index_in_long_list[edge_key(node, arena_[place + index])] = index;
  }
}

// The list must be in the arena.
inline void AddedEdges::put(Node node, std::uint32_t index, Node neighbour, Weight weight) {
  const List& list = lists_[node];
  arena_[list.place + index] = neighbour;
  if (weighted_) weights_[list.place + index] = weight;
  if (is_hashed(list)) shard(node).index_in_long_list[edge_key(node, neighbour)] = index;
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
  if (was_hashed) shard(node).index_in_long_list.erase(edge_key(node, arena_[list.place + index]));
  if (--list.size == 1) {
    const std::size_t lone = list.place + (1 - index);
    if (was_hashed) shard(node).index_in_long_list.erase(edge_key(node, arena_[lone]));
    if (weighted_) lone_weights_[node] = weights_[lone];
    if (arena_[list.place - 1] == kShortest) shard(node).free_places.push_back(list.place);
    list.place = arena_[lone];
  } else if (index != list.size) {
    const std::size_t last = list.place + list.size;
    put_in_order(node, index, arena_[last], weighted_ ? weights_[last] : 1);
  }
}

}  // namespace gspdb
