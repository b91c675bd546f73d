#include "db/routes/reach.hpp"

#include "db/routes/ball.hpp"
#include "db/routes/level_search.hpp"

namespace gspdb {
namespace {

void sort_ties_by_age(const Graph& graph, Reached& reached) {
  for (std::size_t first = 0, last = 0; first < reached.nodes.size(); first = last) {
    while (last < reached.nodes.size() && reached.distances[last] == reached.distances[first])
      ++last;
    if (last - first == 1) continue;
    const std::span<Node> ties = std::span(reached.nodes).subspan(first, last - first);
    for (Node& node : ties) node = graph.store_number(node);
    std::ranges::sort(ties);
    for (Node& number : ties) number = graph.node_of(number);
  }
}

// One pass over all nodes, by age, deals them out to their levels.
std::vector<Node> deal_by_age(const Graph& graph, const LevelSearch& search) {
  std::vector<Node> nodes(search.reached().size());
  std::vector<std::size_t> places(search.level_starts().begin(), search.level_starts().end());
  constexpr StoreNumber kGroup = 1024;
  std::array<Node, kGroup> group;
  for (StoreNumber first = 0; first < graph.node_count(); first += kGroup) {
    std::size_t count = 0;
    for (StoreNumber number = first; number < std::min(first + kGroup, graph.node_count());
         ++number) {
      group[count] = graph.node_of(number);
      count += search.has_reached(group[count]) ? 1 : 0;
    }
    for (const Node node : std::span(group).first(count))
      nodes[places[search.level_of(node)]++] = node;
  }
  return nodes;
}

Reached reach_by_levels(const RouteGraph& graph, std::span<const Node> sources, LevelSearch& search,
                        const Hooks& hooks) {
  search.start(graph, kForward, sources, InterruptionPoll(hooks));
  while (search.advance()) {
  }
  Reached reached;
  const std::size_t count = search.reached().size();
  const std::span<const std::size_t> starts = search.level_starts();
  reached.distances.reserve(count);
  for (std::size_t level = 0; level < starts.size(); ++level)
    reached.distances.resize(level + 1 < starts.size() ? starts[level + 1] : count,
                             static_cast<Cost>(level));
  if (count > graph.node_limit() / 32) {
    reached.nodes = deal_by_age(graph.stored(), search);
  } else {
    reached.nodes.assign(search.reached().begin(), search.reached().end());
    sort_ties_by_age(graph.stored(), reached);
  }
  return reached;
}

Reached reach_by_weights(const RouteGraph& graph, std::span<const Node> sources, Ball& ball,
                         const Hooks& hooks) {
  Reached reached;
  InterruptionPoll poll(hooks);
  for (ball.start(graph, kForward, sources); !ball.is_whole(); ball.grow()) {
    poll.step();
    reached.nodes.push_back(ball.next());
    reached.distances.push_back(checked_cost(ball.radius()));
  }
  sort_ties_by_age(graph.stored(), reached);
  return reached;
}

}  // namespace

Reached find_reached(const RouteGraph& graph, std::span<const Node> sources, Solver& solver,
                     const Hooks& hooks) {
  return graph.counts_hops() ? reach_by_levels(graph, sources, solver.scratch<LevelSearch>(), hooks)
                             : reach_by_weights(graph, sources, solver.scratch<Ball>(), hooks);
}

}  // namespace gspdb
