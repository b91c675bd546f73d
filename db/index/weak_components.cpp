#include "db/index/weak_components.hpp"

#include <algorithm>
#include <numeric>

namespace gspdb {

WeakComponents WeakComponents::build(const Graph& graph) {
  // A union-find forest in which every parent has a lower number than its child.
  Buffer<Node> parent(graph.node_limit());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](Node node) {
    while (parent[node] != node) node = parent[node] = parent[parent[node]];
    return node;
  };
  for (Node node = 0; node < parent.size(); ++node) {
    Node own = root(node);
    graph.side(kForward).for_each(node, kLatest, [&](Node neighbour) {
      const Node other = root(neighbour);
      if (other == own) return;
      parent[std::max(own, other)] = std::min(own, other);
      own = std::min(own, other);
    });
  }

  // In rising order, a node's parent has already been replaced by its component.
  Buffer<std::uint32_t> sizes;
  for (Node node = 0; node < parent.size(); ++node) {
    if (parent[node] == node) {
      parent[node] = static_cast<Component>(sizes.size());
      sizes.push_back(0);
    } else {
      parent[node] = parent[parent[node]];
    }
    ++sizes[parent[node]];
  }
  return {{static_cast<std::uint32_t>(sizes.size()), sizes.empty() ? 0 : std::ranges::max(sizes)},
          std::move(parent)};
}

Component UpdateIndex::root(Component component, Moment moment) const {
  for (;;) {
    const auto found = links_.find(component);
    if (found == links_.end() || found->second.moment >= moment) return component;
    component = found->second.parent;
  }
}

UpdateIndex::Link& UpdateIndex::link_of(Component component) {
  return links_.try_emplace(component, Link{component, 1, UINT64_MAX}).first->second;
}

void UpdateIndex::merge(Component first, Component second, Moment moment) {
  if (first == second) return;
  Link* larger = &link_of(root(first, UINT64_MAX));
  Link* smaller = &link_of(root(second, UINT64_MAX));
  if (larger == smaller) return;
  if (larger->size < smaller->size) std::swap(larger, smaller);
  larger->size += smaller->size;
  smaller->parent = larger->parent;
  smaller->moment = moment;
}

}  // namespace gspdb
