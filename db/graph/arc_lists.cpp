#include "db/graph/arc_lists.hpp"

#include <vector>

#include "db/graph/adjacency.hpp"
#include "db/support/counting_sort.hpp"

namespace gspdb {
namespace {

struct OpenArcLists {
  std::span<Arc> of(Node node) {
    return {arcs.data() + offsets[node], arcs.data() + offsets[node + 1]};
  }

  Array<Position> offsets;
  Buffer<Arc> arcs;
};

// Reverses the arcs that `for_each(node, visit)` lists. Every list ends up sorted by neighbour.
template <class ForEach>
OpenArcLists reverse_arcs(Node nodes, const ForEach& for_each) {
  CountingSort sort(std::size_t{nodes} + 1);
  for (Node node = 0; node < nodes; ++node) {
    for_each(node, [&](Node neighbour, Weight /*weight*/) { sort.count(neighbour); });
  }
  Buffer<Arc> arcs(sort.start_placing());
  for (Node node = 0; node < nodes; ++node) {
    for_each(node, [&](Node neighbour, Weight weight) {
      arcs[sort.place(neighbour)] = {weight, node};
    });
  }
  return {std::move(sort).take_offsets(), std::move(arcs)};
}

// The list must be sorted by neighbour.
void put_lightest_first(std::span<Arc> list, std::vector<std::uint32_t>& places) {
  for (std::uint32_t place = 0; place < list.size(); ++place) list[place].by_neighbour = place;
  std::ranges::sort(list, {}, [](const Arc& arc) { return std::pair(arc.weight, arc.neighbour); });
  places.resize(list.size());
  for (std::uint32_t place = 0; place < list.size(); ++place)
    places[list[place].by_neighbour] = place;
  for (std::uint32_t place = 0; place < list.size(); ++place)
    list[place].by_neighbour = places[place];
}

ArcLists finish_arcs(OpenArcLists lists, Node nodes, Team& team) {
  team.for_ranges(nodes, 1024, [&](std::size_t begin, std::size_t end, unsigned) {
    std::vector<std::uint32_t> places;
    for (auto node = static_cast<Node>(begin); node < end; ++node)
      put_lightest_first(lists.of(node), places);
  });
  return {std::move(lists.offsets), std::move(lists.arcs)};
}

}  // namespace

std::array<ArcLists, 2> ArcLists::build(StoredGraph stored, const BaseGraph& graph, Team& team) {
  const Node nodes = graph.node_count();
  OpenArcLists backward = reverse_arcs(nodes, [&](Node node, const auto& visit) {
    const StoreNumber number = graph.ids.store_numbers[node];
    for (Position edge = stored.offsets[number]; edge < stored.offsets[number + 1]; ++edge) {
      visit(stored.targets[edge], stored.weights[edge]);
    }
  });
  stored = {};
  OpenArcLists forward = reverse_arcs(nodes, [&](Node node, const auto& visit) {
    for (const Arc& arc : backward.of(node)) visit(arc.neighbour, arc.weight);
  });
  return {finish_arcs(std::move(forward), nodes, team),
          finish_arcs(std::move(backward), nodes, team)};
}

}  // namespace gspdb
