#include "db/index/grail/condensation.hpp"

#include "db/support/counting_sort.hpp"

namespace gspdb {

Adjacency condense(const BaseGraph& graph, const Partition& components, Side side) {
  if (components.is_trivial()) return graph.sides[side];
  const std::size_t count = components.counts.count;
  Buffer<Position> offsets(count + 2);
  Buffer<Node> targets;
  Buffer<Component> last_source(count);  // Plus one. Drops repeated edges.
  const Groups groups = Groups::by_key(components.component_of, count);
  for (const Node node : groups.members) {
    const Component source = components.component_of[node];
    graph.sides[side].for_each(node, [&](Node neighbour) {
      const Component target = components.component_of[neighbour];
      if (target != source && std::exchange(last_source[target], source + 1) != source + 1) {
        targets.push_back(target);
      }
    });
    offsets[source + 1] = offsets[source + 2] = static_cast<Position>(targets.size());
  }
  return {std::move(offsets), Buffer<Position>(count + 2, Touch::sparse), std::move(targets)};
}

}  // namespace gspdb
