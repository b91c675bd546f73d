// Turns what a search has learnt about a weighted graph into one cheapest path, or into the edges
// of all of them. As in path_tracing.hpp, the result is the same whichever search or index it was.
//
// An arc is "tight" if its weight makes up the difference between its two ends' costs to the
// target. The cheapest paths are those of tight arcs.
#pragma once

#include <algorithm>
#include <cassert>
#include <limits>
#include <vector>

#include "db/graph/costs.hpp"
#include "db/graph/graph_view.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb {

[[noreturn]] inline void fail_for_lost_path() {
  throw Error(ErrorCode::damaged, "the saved index has lost a path");
}

// Tells what gives the lengths, if it cares, that it will be asked about the node's neighbours.
template <class LengthToTarget>
void announce_neighbours(const LengthToTarget& length_to_target, Node node, Weight heaviest) {
  if constexpr (requires { length_to_target.prefetch_neighbours(node, heaviest); })
    length_to_target.prefetch_neighbours(node, heaviest);
}

// `CostToTarget` gives a node's cost to the target. That must be exact for the nodes on cheapest
// paths, and not too low for others. There must be a path between the two ends, which must differ.
// `graph` and `cost_to_target` must outlive this.
template <class CostToTarget>
class CheapestPaths {
 public:
  CheapestPaths(const GraphView& graph, const Query& ends, const CostToTarget& cost_to_target)
      : graph_(graph),
        ends_(ends),
        cost_to_target_(cost_to_target),
        slack_(rounding_slack(cost_to_target(ends.source))) {}

  // Takes the oldest node at each step.
  void trace(Buffer<Node>& path) {
    // Only in a sum of huge and tiny weights can the rounding exceed the slack.
    constexpr Cost kWidening = 1024;
    while (!try_to_trace(path)) {
      if (slack_ == kAbsent) fail_for_lost_path();
      slack_ = std::max(slack_ * kWidening, std::numeric_limits<Cost>::min());
    }
  }

  // The costs may be those of a graph with more edges. It returns false if they lead it astray.
  bool try_to_trace(Buffer<Node>& path) {
    path.clear();
    seen_.clear();
    path.push_back(ends_.source);
    seen_[ends_.source] = 1;
    while (path.back() != ends_.target) {
      if (!find_way_onward(path.back())) return false;
      const std::size_t first = path.size();
      for (std::size_t index = reached_.size() - 1; index != 0; index = reached_[index].from) {
        path.push_back(reached_[index].node);
      }
      std::reverse(path.begin() + first, path.end());
    }
    return true;
  }

  // Those nearest to the source come first.
  std::vector<Query> edges() {
    std::vector<Query> edges;
    std::vector<Node> nodes{ends_.source};
    seen_.clear();
    seen_[ends_.source] = 1;
    for (std::size_t next = 0; next < nodes.size(); ++next) {
      if (nodes[next] == ends_.target) continue;
      for (const Step& step : tight_arcs(nodes[next])) {
        if (step.node == ends_.source) continue;
        edges.push_back({nodes[next], step.node});
        if (std::exchange(seen_[step.node], 1) == 0) nodes.push_back(step.node);
      }
    }
    drop_edges_that_lead_nowhere(edges);
    std::ranges::stable_sort(edges, std::greater(),
                             [&](const Query& edge) { return cost_to_target_(edge.source); });
    return edges;
  }

 private:
  struct Step {
    Node node;
    bool is_free;  // It brings the target no nearer.
  };
  struct Reached {
    Node node;
    std::size_t from;  // An index into the same list.
  };

  // The oldest first. Valid until the next call.
  const std::vector<Step>& tight_arcs(Node from) {
    steps_.clear();
    const Cost most = cost_to_target_(from) + slack_;
    announce_neighbours(cost_to_target_, from, most);
    graph_.for_each_arc(kForward, from, most, [&](Node next, Weight weight) {
      const Cost rest = cost_to_target_(next);
      if (next != from && rest != kAbsent && weight + rest <= most)
        steps_.push_back({next, weight <= 2 * slack_});
    });
    std::ranges::sort(steps_, [&](const Step& one, const Step& other) {
      return graph_.is_older(one.node, other.node);
    });
    // Where direction is ignored, an edge and its opposite are the same step.
    const auto is_same = [](const Step& one, const Step& other) { return one.node == other.node; };
    steps_.erase(std::unique(steps_.begin(), steps_.end(), is_same), steps_.end());
    return steps_;
  }

  // A free arc may lead to a node whose only way on is back through the source.
  void drop_edges_that_lead_nowhere(std::vector<Query>& edges) {
    std::vector<Query> by_target = edges;
    std::ranges::sort(by_target, {}, &Query::target);
    seen_.clear();
    seen_[ends_.target] = 1;
    for (std::vector<Node> waiting{ends_.target}; !waiting.empty();) {
      const Node node = waiting.back();
      waiting.pop_back();
      auto edge = std::ranges::lower_bound(by_target, node, {}, &Query::target);
      for (; edge != by_target.end() && edge->target == node; ++edge) {
        if (std::exchange(seen_[edge->source], 1) == 0) waiting.push_back(edge->source);
      }
    }
    std::erase_if(edges, [&](const Query& edge) { return seen_.find(edge.target) == nullptr; });
  }

  // Free arcs may form cycles, so this searches them breadth first, up to the target or the first
  // arc that is not free. It leaves that arc's end last in reached_.
  bool find_way_onward(Node start) {
    reached_.assign(1, {start, 0});
    for (std::size_t index = 0; index < reached_.size(); ++index) {
      const std::vector<Step>& steps = tight_arcs(reached_[index].node);
      const auto leads_on = [&](const Step& step) {
        return (!step.is_free || step.node == ends_.target) && seen_.find(step.node) == nullptr;
      };
      const auto reach = [&](const Step& step) {
        if (std::exchange(seen_[step.node], 1) == 0) reached_.push_back({step.node, index});
      };
      if (const auto onward = std::ranges::find_if(steps, leads_on); onward != steps.end()) {
        reach(*onward);
        return true;
      }
      std::ranges::for_each(steps, reach);
    }
    return false;
  }

  const GraphView& graph_;
  Query ends_;
  const CostToTarget& cost_to_target_;
  Cost slack_;
  FlatMap seen_;
  std::vector<Step> steps_;
  std::vector<Reached> reached_;
};

}  // namespace gspdb
