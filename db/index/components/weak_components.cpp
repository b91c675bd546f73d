#include "db/index/components/weak_components.hpp"

#include <algorithm>
#include <numeric>

#include "db/graph/graph_view.hpp"

namespace gspdb {

Partition find_weak_components(const Graph& graph) {
  // A union-find forest in which every parent has a lower number than its child.
  Buffer<Node> parent(graph.node_limit());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](Node node) {
    while (parent[node] != node) node = parent[node] = parent[parent[node]];
    return node;
  };
  const GraphView edges(graph);
  for (Node node = 0; node < parent.size(); ++node) {
    Node own = root(node);
    edges.for_each(kForward, node, [&](Node neighbour) {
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

}  // namespace gspdb
