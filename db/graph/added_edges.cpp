#include "db/graph/added_edges.hpp"

#include <algorithm>

#include "storage/records.hpp"

namespace gspdb {

using storage::edge_key;

void AddedEdges::cover(Node node_count) {
  has_any_.cover(node_count);
  list_of_.resize(node_count);
}

std::uint32_t AddedEdges::index_of(Node node, Node neighbour) const {
  if (!any(node)) return kAbsent;
  if (lists_[list_of_[node] - 1].is_hashed()) {
    const std::uint32_t* index = index_in_long_list_.find(edge_key(node, neighbour));
    return index == nullptr ? kAbsent : *index;
  }
  const std::span<const Node> list = of(node);
  const auto found = std::ranges::find(list, neighbour);
  return found == list.end() ? kAbsent : static_cast<std::uint32_t>(found - list.begin());
}

// The old place is abandoned: with doubling, that wastes no more than the lists themselves take.
void AddedEdges::enlarge(Node node, List& list) {
  const List old = list;
  list.offset = arena_.size();
  list.capacity = std::max(2U, 2 * old.capacity);
  arena_.resize(arena_.size() + list.capacity);
  std::copy_n(&arena_[old.offset], old.size, &arena_[list.offset]);
  if (!list.is_hashed() || old.is_hashed()) return;
  for (std::uint32_t index = 0; index < list.size; ++index) {
    index_in_long_list_[edge_key(node, arena_[list.offset + index])] = index;
  }
}

void AddedEdges::insert(Node node, Node neighbour) {
  std::uint32_t& list_number = list_of_[node];
  if (list_number == 0) {
    lists_.push_back({});
    list_number = static_cast<std::uint32_t>(lists_.size());
  }
  List& list = lists_[list_number - 1];
  if (list.size == list.capacity) enlarge(node, list);
  if (list.is_hashed()) index_in_long_list_[edge_key(node, neighbour)] = list.size;
  arena_[list.offset + list.size++] = neighbour;
  has_any_.set(node);
}

bool AddedEdges::erase(Node node, Node neighbour) {
  const std::uint32_t index = index_of(node, neighbour);
  if (index == kAbsent) return false;
  List& list = lists_[list_of_[node] - 1];
  const Node last = arena_[list.offset + --list.size];
  arena_[list.offset + index] = last;
  if (list.is_hashed()) {
    index_in_long_list_[edge_key(node, last)] = index;
    index_in_long_list_.erase(edge_key(node, neighbour));
  }
  if (list.size == 0) has_any_.reset(node);
  return true;
}

}  // namespace gspdb
