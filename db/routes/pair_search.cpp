#include "db/routes/pair_search.hpp"

#include "db/routes/ball.hpp"
#include "db/search/cheapest_paths.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using Balls = std::array<Ball, 2>;  // By side.

// More than rounding can make of a cost. Searching a little too far does no harm.
Cost with_margin(Cost cost) { return add_costs(cost, cost * 0x1p-36); }

// Returns the least cost, or kAbsent. Afterwards each node on a shortest path has its final cost in
// at least one of the balls.
Cost grow_until_they_meet(const RouteGraph& graph, Balls& balls, InterruptionPoll& poll) {
  Cost best = kAbsent;
  // With hops, the nodes at the radius all have their costs already, so one step less is enough.
  const Cost spare = graph.counts_hops() ? 1 : 0;
  while (!balls[kForward].is_whole() && !balls[kBackward].is_whole() &&
         add_costs(balls[kForward].radius(), balls[kBackward].radius()) + spare <=
             with_margin(std::min(best, graph.limit()))) {
    const Side side =
        balls[kForward].waiting() <= balls[kBackward].waiting() ? kForward : kBackward;
    for (const Cost radius = balls[side].radius(); balls[side].radius() == radius; poll.step()) {
      balls[side].grow([&](Node node, Cost cost) {
        const Cost rest = balls[opposite(side)].cost(node);
        if (rest != kAbsent) best = std::min(best, add_costs(cost, rest));
      });
    }
  }
  return best;
}

// The backward search goes on to the source, but only from the nodes that lie on shortest paths.
void grow_back_to_source(Balls& balls, Cost best, InterruptionPoll& poll) {
  const Cost most = with_margin(best);
  for (Ball& back = balls[kBackward]; back.radius() <= most; poll.step())
    balls[kForward].cost(back.next()) + back.radius() <= most ? back.grow() : back.skip();
}

}  // namespace

ShortestPaths find_shortest_paths(const RouteGraph& graph, const Query& ends, PathsWanted wanted,
                                  const Hooks& hooks) {
  if (graph.avoids(ends.source) || graph.avoids(ends.target)) return {};
  if (ends.source == ends.target) return {{ends.source}};
  Balls balls;
  for (const Side side : kSides) balls[side].start(graph, side, std::array{ends.start(side)});
  InterruptionPoll poll(hooks);
  const Cost best = grow_until_they_meet(graph, balls, poll);
  if (best == kAbsent || best > graph.limit()) return {};
  grow_back_to_source(balls, checked_cost(best), poll);

  const auto cost_to_target = [&](Node node) { return poll.step(), balls[kBackward].cost(node); };
  // The backward search may round the other way, and so end just beyond the limit.
  if (cost_to_target(ends.source) == kAbsent) return {};
  CheapestPaths cheapest(graph, ends, cost_to_target);
  Buffer<Node> first;
  cheapest.trace(first);  // This also finds how much rounding edges() must allow for.
  ShortestPaths paths{{first.begin(), first.end()}};
  if (wanted == PathsWanted::first) return paths;
  paths.edges = cheapest.edges();
  if (graph.counts_hops()) {
    std::ranges::stable_sort(paths.edges, {}, [&](const Query& edge) {
      return std::pair(-cost_to_target(edge.source), graph.stored().store_number(edge.source));
    });
  }
  return paths;
}

}  // namespace gspdb
