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
  stored.features = whole.features().untagged();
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

StoredGraph to_stored_whole(const Graph& graph, std::size_t stored_tags, const Hooks& hooks) {
  StoredGraph pairs = to_stored(graph, hooks);
  if (!graph.features().tagged()) return pairs;
  StoredGraph stored{std::move(pairs.ids), Buffer<Position>(1), {}, graph.features()};
  const TagTable& tags = graph.tags();
  Buffer<Tag> numbers = Buffer<Tag>::filled(tags.size(), kNoTag);
  const auto number_of = [&](Tag tag) {
    if (numbers[tag] != kNoTag) return numbers[tag];
    stored.tag_list.push_back(tags[tag]);
    return numbers[tag] = static_cast<Tag>(stored.tag_list.size() - 1);
  };
  for (Tag number = 0; number < stored_tags; ++number) number_of(tags.of_stored(number));
  InterruptionPoll poll(hooks);
  for (StoreNumber source = 0; source < stored.ids.size(); ++source, poll.step()) {
    for (const StoreNumber target : pairs.neighbours(source)) {
      GraphView(graph).for_each_tag(kForward, graph.node_of(source), graph.node_of(target),
                                    [&](Tag tag, Weight weight) {
                                      stored.targets.push_back(target);
                                      stored.tags.push_back(number_of(tag));
                                      if (graph.weighted()) stored.weights.push_back(weight);
                                    });
    }
    check_edge_count(stored.targets.size());
    stored.offsets.push_back(static_cast<Position>(stored.targets.size()));
  }
  return stored;
}

}  // namespace gspdb
