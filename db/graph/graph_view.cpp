#include "db/graph/graph_view.hpp"

#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// As list_neighbours(), in any order.
void gather_neighbours(const GraphView& graph, Side side, Node node, Neighbours& neighbours) {
  neighbours.clear();
  if (!graph.admits(node)) return;
  graph.for_each_arc(side, node, kAbsent, [&](Node next, Weight weight) {
    neighbours.emplace_back(graph.stored().store_number(next), weight);
  });
  if (!graph.goes_both_ways()) return;
  std::ranges::sort(neighbours);
  const auto is_same = [](const auto& one, const auto& other) { return one.first == other.first; };
  neighbours.erase(std::unique(neighbours.begin(), neighbours.end(), is_same), neighbours.end());
}

}  // namespace

void list_neighbours(const GraphView& graph, Side side, Node node, Neighbours& neighbours) {
  gather_neighbours(graph, side, node, neighbours);
  std::ranges::sort(neighbours, {}, &Neighbours::value_type::first);
}

StoredGraph to_stored(const GraphView& graph, const Hooks& hooks) {
  const Graph& whole = graph.stored();
  const StoreNumber nodes = whole.node_count();
  StoredGraph stored{whole.ids(0, nodes), Buffer<Position>(std::size_t{nodes} + 1)};
  stored.features = whole.base().features;
  stored.features.weighted = !graph.counts_hops();
  stored.targets.reserve(whole.base().edge_count());
  Neighbours neighbours;
  InterruptionPoll poll(hooks);
  for (StoreNumber number = 0; number < nodes; ++number) {
    poll.step();
    gather_neighbours(graph, kForward, whole.node_of(number), neighbours);
    for (const auto& [target, weight] : neighbours) {
      stored.targets.push_back(target);
      if (stored.features.weighted) stored.weights.push_back(weight);
    }
    check_edge_count(stored.targets.size());
    stored.offsets[number + 1] = static_cast<Position>(stored.targets.size());
  }
  return stored;
}

}  // namespace gspdb
