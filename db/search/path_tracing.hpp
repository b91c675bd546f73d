// Turns what a search or an index has learnt into one shortest path, or the edges of all of them.
// Where several are equally short, the path takes the oldest node at each step, so it is the same
// whoever found it.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "db/graph/graph_view.hpp"
#include "db/search/cheapest_paths.hpp"
#include "db/search/node_lengths.hpp"
#include "db/search/workspace.hpp"

namespace gspdb {

// For hops. `next_steps(from, left, offer)` offers each successor of `from` that is `left` hops
// from the target.
template <class NextSteps>
class FewestHops {
 public:
  // Both must outlive this.
  FewestHops(const GraphView& graph, Node source, Distance distance, const NextSteps& next_steps)
      : graph_(graph), source_(source), distance_(distance), next_steps_(next_steps) {}

  // The hops may be those of a graph with more edges, and a step may then lead nowhere. It turns
  // back there, and returns false rather than do so more often than the path is long.
  bool try_to_trace(Buffer<Node>& path) const {
    FlatMap leads_nowhere;
    path.clear();
    for (path.push_back(source_); path.size() <= distance_;) {
      Node oldest = kNoNode;
      next_steps_(path.back(), distance_ - static_cast<Distance>(path.size()), [&](Node next) {
        if ((oldest == kNoNode || graph_.is_older(next, oldest)) && !leads_nowhere.find(next))
          oldest = next;
      });
      if (oldest != kNoNode) {
        path.push_back(oldest);
        continue;
      }
      leads_nowhere[path.pop_back()] = 1;
      if (path.empty() || leads_nowhere.size() > distance_) return false;
    }
    return true;
  }
  void trace(Buffer<Node>& path) const {
    if (!try_to_trace(path)) fail_for_lost_path();
  }

  // Those nearest to the source come first, and then those with the older ends.
  [[nodiscard]] std::vector<Query> edges() const {
    std::vector<Query> edges;
    std::vector<Node> layer{source_};
    std::vector<Node> steps;
    for (Distance left = distance_; left-- > 0;) {
      for (const Node from : std::exchange(layer, {})) {
        steps.clear();
        next_steps_(from, left, [&](Node next) { steps.push_back(next); });
        put_in_order(steps);
        for (const Node next : steps) edges.push_back({from, next});
        layer.insert(layer.end(), steps.begin(), steps.end());
      }
      put_in_order(layer);
    }
    return edges;
  }

 private:
  void put_in_order(std::vector<Node>& nodes) const {
    std::ranges::sort(nodes, [&](Node one, Node other) { return graph_.is_older(one, other); });
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  }

  const GraphView& graph_;
  Node source_;
  Distance distance_;
  const NextSteps& next_steps_;
};

// Calls `use` with a FewestHops or a CheapestPaths. `length_to_target(node)` must be exact for the
// nodes on shortest paths, and not too low for others. It gives a Distance if the view counts hops,
// and otherwise a Cost. There must be a path.
template <class LengthToTarget, class Use>
auto with_tracer(const GraphView& graph, const Query& ends, const LengthToTarget& length_to_target,
                 const Use& use) {
  if constexpr (std::is_same_v<decltype(length_to_target(Node())), Cost>) {
    return use(CheapestPaths(graph, ends, length_to_target));
  } else {
    const auto next_steps = [&](Node from, Distance left, const auto& offer) {
      announce_neighbours(length_to_target, from, 1);
      graph.for_each(kForward, from, [&](Node next) {
        if (length_to_target(next) == left) offer(next);
      });
    };
    return use(FewestHops(graph, ends.source, length_to_target(ends.source), next_steps));
  }
}

// Leaves in `found` what is wanted, which must be a path or all of them.
template <class Tracer>
void keep_paths(Tracer&& tracer, Wanted wanted, Found& found) {
  tracer.trace(found.nodes);  // With weights, this also finds how much rounding there is.
  if (wanted == Wanted::all_paths) found.edges = tracer.edges();
}

// The two together.
template <class LengthToTarget>
void trace_paths(const GraphView& graph, const Query& ends, const LengthToTarget& length_to_target,
                 Wanted wanted, Found& found) {
  with_tracer(graph, ends, length_to_target,
              [&](auto tracer) { keep_paths(tracer, wanted, found); });
}

// Leaves a length in `found`, and returns it as an answer: see Found::cost.
template <class Length>
Distance keep_length(Length length, Found& found) {
  if (length == kNoLength<Length>) return kNoPath;
  found.cost = length;
  if constexpr (std::is_same_v<Length, Distance>) return length;
  return kSomePath;
}

}  // namespace gspdb
