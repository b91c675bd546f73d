#include "db/graph/added_edges.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {

using storage::edge_key;

void AddedEdges::cover(Node node_count) {
  has_any_.cover(node_count);
  assert(node_count >= lists_.size());
  lists_.resize(node_count);
}

std::uint32_t AddedEdges::index_of(Node node, Node neighbour) const {
  if (!any(node)) return kAbsent;
  if (is_hashed(lists_[node])) {
    const std::uint32_t* index = index_in_long_list_.find(edge_key(node, neighbour));
    return index == nullptr ? kAbsent : *index;
  }
  const std::span<const Node> list = of(node);
  const auto found = std::ranges::find(list, neighbour);
  return found == list.end() ? kAbsent : static_cast<std::uint32_t>(found - list.begin());
}

// The old place is abandoned. That wastes a few words for each change, until the next snapshot.
void AddedEdges::enlarge(Node node, List& list) {
  const bool was_hashed = is_hashed(list);
  const std::uint32_t capacity = 2 * list.size + 1;
  const std::size_t place = arena_.size() + 1;
  if (place + capacity > UINT32_MAX) throw Error(ErrorCode::limit, "a batch adds too many edges");
  arena_.resize(place + capacity);
  arena_[place - 1] = capacity;
  std::ranges::copy(of(node), &arena_[place]);
  list.place = static_cast<std::uint32_t>(place);
  if (was_hashed || !is_hashed(list)) return;
  for (std::uint32_t index = 0; index < list.size; ++index) {
    index_in_long_list_[edge_key(node, arena_[place + index])] = index;
  }
}

void AddedEdges::insert(Node node, Node neighbour) {
  assert(!contains(node, neighbour));
  List& list = lists_[node];
  if (!any(node)) {
    list = {1, neighbour};
    return has_any_.set(node);
  }
  if (list.size == 1 || list.size == arena_[list.place - 1]) enlarge(node, list);
  arena_[list.place + list.size++] = neighbour;
  if (is_hashed(list)) index_in_long_list_[edge_key(node, neighbour)] = list.size - 1;
}

bool AddedEdges::erase(Node node, Node neighbour) {
  const std::uint32_t index = index_of(node, neighbour);
  if (index == kAbsent) return false;
  List& list = lists_[node];
  if (list.size == 1) {
    list.size = 0;
    has_any_.reset(node);
    return true;
  }
  const Node last = arena_[list.place + index] = arena_[list.place + list.size - 1];
  if (is_hashed(list)) {
    index_in_long_list_[edge_key(node, last)] = index;
    index_in_long_list_.erase(edge_key(node, neighbour));
    if (list.size == 2) index_in_long_list_.erase(edge_key(node, arena_[list.place]));
  }
  if (--list.size == 1) list.place = arena_[list.place];
  return true;
}

}  // namespace gspdb
