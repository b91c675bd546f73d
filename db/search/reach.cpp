#include "db/search/reach.hpp"

#include "db/search/ball.hpp"
#include "db/search/level_search.hpp"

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
  constexpr StoreNumber kNodesAtOnce = 1024;
  std::array<Node, kNodesAtOnce> group;
  for (StoreNumber first = 0; first < graph.node_count(); first += kNodesAtOnce) {
    std::size_t count = 0;
    for (StoreNumber number = first; number < std::min(first + kNodesAtOnce, graph.node_count());
         ++number) {
      group[count] = graph.node_of(number);
      count += search.has_reached(group[count]) ? 1 : 0;
    }
    for (const Node node : std::span(group).first(count))
      nodes[places[search.level_of(node)]++] = node;
  }
  return nodes;
}

Reached reach_by_levels(const GraphView& graph, std::span<const Node> sources, LevelSearch& search,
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

Reached reach_by_weights(const GraphView& graph, std::span<const Node> sources, Ball& ball,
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

Reached find_reached(const GraphView& graph, std::span<const Node> sources, Workspace& workspace,
                     const Hooks& hooks) {
  return graph.counts_hops()
             ? reach_by_levels(graph, sources, workspace.scratch<LevelSearch>(), hooks)
             : reach_by_weights(graph, sources, workspace.scratch<Ball>(), hooks);
}

ReachTree find_parents(const GraphView& graph, std::span<const Node> sources,
                       const Reached& reached, const Hooks& hooks) {
  const auto count = static_cast<std::uint32_t>(reached.nodes.size());
  ReachTree tree{{}, std::vector(count, kNoNode), std::vector(count, kNoNode)};
  for (std::uint32_t place = 0; place < count; ++place) tree.place_of[reached.nodes[place]] = place;
  for (const Node source : sources) {
    if (const std::uint32_t* place = tree.place_of.find(source))
      tree.parents[*place] = tree.origins[*place] = *place;
  }
  InterruptionPoll poll(hooks);
  // A node adopts others once it has a parent itself. An edge of weight 0 may bring that about only
  // after its turn, and it is then late.
  std::vector<std::uint32_t> late;
  const auto adopt_from = [&](std::uint32_t parent, std::uint32_t turn) {
    poll.step();
    const Cost so_far = reached.distances[parent];
    graph.for_each_arc(kForward, reached.nodes[parent], graph.limit() - so_far,
                       [&](Node next, Weight weight) {
                         const std::uint32_t* child = tree.place_of.find(next);
                         if (child == nullptr || tree.parents[*child] != kNoNode ||
                             so_far + weight != reached.distances[*child])
                           return;
                         tree.parents[*child] = parent;
                         tree.origins[*child] = tree.origins[parent];
                         if (*child < turn) late.push_back(*child);
                       });
  };
  for (std::uint32_t turn = 0; turn < count; ++turn) {
    if (tree.parents[turn] != kNoNode) adopt_from(turn, turn);
    while (!late.empty()) {
      std::vector<std::uint32_t> wave = std::exchange(late, {});
      std::ranges::sort(wave);
      for (const std::uint32_t place : wave) adopt_from(place, turn);
    }
  }
  assert(std::ranges::count(tree.parents, kNoNode) == 0);
  return tree;
}

}  // namespace gspdb
