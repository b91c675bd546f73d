// Turns what a search has learnt into one shortest path. Where several are equally short, the path
// takes the oldest node at each step, so it is the same whichever search or index found it.
#pragma once

#include <cassert>
#include <span>

#include "db/graph/graph_at.hpp"

namespace gspdb {

// Appends the `distance + 1` nodes of the path. `next_steps(from, left, offer)` must offer each
// successor of `from` that is `left` hops from the target.
template <class NextSteps>
void trace_path(GraphAt graph, Node source, Distance distance, const NextSteps& next_steps,
                Buffer<Node>& path) {
  path.push_back(source);
  for (Distance left = distance; left-- > 0;) {
    Node oldest = kNoNode;
    next_steps(path.back(), left, [&](Node next) {
      if (oldest == kNoNode || graph.is_older(next, oldest)) oldest = next;
    });
    assert(oldest != kNoNode);  // Otherwise the distance was wrong.
    path.push_back(oldest);
  }
}

// `hops_to_target(node)` must be exact for the nodes on shortest paths, and not too low for others.
template <class HopsToTarget>
void trace_downhill(GraphAt graph, Node source, Distance distance,
                    const HopsToTarget& hops_to_target, Buffer<Node>& path) {
  const auto next_steps = [&](Node from, Distance left, const auto& offer) {
    graph.for_each(kForward, from, [&](Node next) {
      if (hops_to_target(next) == left) offer(next);
    });
  };
  trace_path(graph, source, distance, next_steps, path);
}

// `layers` has, for each step from the source on, the nodes that some shortest path has there.
inline void trace_through_layers(GraphAt graph, std::span<const std::span<const Node>> layers,
                                 Buffer<Node>& path) {
  const auto distance = static_cast<Distance>(layers.size() - 1);
  const auto next_steps = [&](Node from, Distance left, const auto& offer) {
    for (const Node next : layers[distance - left]) {
      if (graph.has_edge(from, next)) offer(next);
    }
  };
  trace_path(graph, layers.front().front(), distance, next_steps, path);
}

}  // namespace gspdb
