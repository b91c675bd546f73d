// A* (Hart, Nilsson and Raphael, 1968): a search that knows a lower bound on the rest of the way,
// and always goes on from the node whose whole path could be shortest.
//
// It runs backward from the target, so that it ends knowing each node's length to the target, which
// is what tracing a path from the source needs.
#pragma once

#include <array>
#include <cassert>
#include <cstdint>

#include "db/graph/costs.hpp"
#include "db/graph/graph_view.hpp"
#include "db/search/estimate_queue.hpp"
#include "db/search/node_lengths.hpp"
#include "db/search/path_tracing.hpp"

namespace gspdb {

// What steers one search derives from this. It adds `Length bound(Node)`, a lower bound on the
// length from the source to the node, or kNoLength if there is no path. Along an edge that may grow
// by the edge's weight at most. It may also replace these three.
struct Guide {
  // If false, the bounds may be wrong, and the search gives no answer.
  static bool is_reliable() { return true; }
  // Whether the view has a path as short as the node's bound, which ends the search. It must not
  // say so if a path is wanted.
  static bool is_exact(Node /*node*/) { return false; }
  // These nodes' bounds are about to be asked for.
  static void prefetch(std::span<const Node> /*nodes*/) {}
};

// One thread's reusable scratch space. A query touches only the nodes that it visits. `Length` is
// Distance for a view that counts hops, and Cost for one that does not.
template <class Length>
class AStarSearch {
 public:
  // The two ends must differ. With `all_paths` the search goes on until it has seen every shortest
  // path.
  template <class AnyGuide>
  void start(const GraphView& graph, const Query& ends, const AnyGuide& guide, bool all_paths) {
    assert(ends.source != ends.target && graph.counts_hops() == kCountsHops);
    lengths_.reset(graph.node_limit());
    queue_.clear();
    work_ = 0;
    source_ = ends.source;
    last_asked_ = kNoNode;
    wants_all_paths_ = all_paths;
    reach(graph, ends.target, 0, guide);
  }
  // Takes the same graph and guide. Returns whether it has finished, which it does not rather than
  // let work() pass `until_work`.
  template <class AnyGuide>
  bool advance(const GraphView& graph, const AnyGuide& guide, std::uint64_t until_work);

  // Once it has finished: the answer, with the rest of it in `found`. A path needs `all_paths`. It
  // gives kUnfinished for a cost that is too large for a number.
  Distance conclude(const GraphView& graph, const Query& ends, Wanted wanted, Found& found) const {
    const Length length = lengths_[source_];
    if (length == kNoLength<Length> || length > graph.limit()) return kNoPath;
    if (static_cast<Cost>(length) == kOverflown) return kUnfinished;
    if (wants_nodes(wanted))
      trace_paths(
          graph, ends, [&](Node node) { return lengths_[node]; }, wanted, found);
    return keep_length(length, found);
  }

  // Edges scanned since start().
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  static constexpr bool kCountsHops = std::is_same_v<Length, Distance>;

  static Length sum(Length length, Cost more) {
    if constexpr (kCountsHops)
      return length + static_cast<Length>(more);
    else
      return add_costs(length, more);
  }

  template <class AnyGuide>
  void reach(const GraphView& graph, Node node, Length length, const AnyGuide& guide) {
    if (length >= lengths_[node]) return;
    graph.prefetch_list(kBackward, node);
    const Length rest = guide.bound(node);
    if (rest == kNoLength<Length>) return;
    lengths_.set(node, length);
    queue_.push({sum(length, rest), length, node});
  }
  // The neighbours are reached in groups, so that their cache misses overlap.
  template <class AnyGuide>
  void expand(const GraphView& graph, Node node, DeadEnds dead_ends, const AnyGuide& guide) {
    std::array<Node, 16> nodes;
    std::array<Length, 16> lengths;
    std::size_t count = 0;
    const auto reach_group = [&] {
      guide.prefetch({nodes.data(), count});
      for (std::size_t index = 0; index < count; ++index)
        reach(graph, nodes[index], lengths[index], guide);
      count = 0;
    };
    const auto follow = [&, length = lengths_[node]](Node before, Weight weight = 1) {
      ++work_;
      nodes[count] = before;
      lengths[count] = sum(length, weight);
      if (lengths[count] >= lengths_[before]) return;
      graph.prefetch_bounds(kBackward, before);
      if (++count == nodes.size()) reach_group();
    };
    if constexpr (kCountsHops)
      graph.for_each(kBackward, node, follow, dead_ends);
    else
      graph.for_each_arc(kBackward, node, kAbsent, follow);
    reach_group();
  }
  // Whether the estimate is too high for a path that is still wanted.
  [[nodiscard]] bool rules_out(const GraphView& graph, Length estimate) const {
    if (estimate > graph.limit()) return true;
    const Cost best = lengths_[source_];
    return wants_all_paths_ ? estimate > best + rounding_slack(best) : estimate >= best;
  }

  NodeLengths<Length> lengths_;
  EstimateQueue<Length> queue_;
  Node source_ = kNoNode;
  Node last_asked_ = kNoNode;  // By is_exact(), so that the next turn does not ask about it again.
  bool wants_all_paths_ = false;
  std::uint64_t work_ = 0;
};

template <class Length>
template <class AnyGuide>
bool AStarSearch<Length>::advance(const GraphView& graph, const AnyGuide& guide,
                                  std::uint64_t until_work) {
  const DeadEnds dead_ends =
      graph.is_dead_end(kBackward, source_) ? DeadEnds::included : DeadEnds::optional;
  while (!queue_.empty() && !rules_out(graph, queue_.top().estimate)) {
    const auto [estimate, length, node] = queue_.top();
    if (length != lengths_[node]) {  // A shorter way was found since.
      queue_.pop();
      continue;
    }
    if (std::exchange(last_asked_, node) != node && guide.is_exact(node)) {
      assert(!wants_all_paths_);
      lengths_.set(source_, estimate);
      break;
    }
    // One hub could otherwise cost many times what is allowed.
    if (work_ + graph.rough_degree(kBackward, node, dead_ends) > until_work) return false;
    queue_.pop();
    expand(graph, node, dead_ends, guide);
  }
  return true;
}

// One turn of a query's A* in a race, as GuidedSearch::advance() describes it. Each edge counts as
// `edge_cost` of a plain search.
template <class Length, class AnyGuide>
Distance take_a_star_turn(const GraphView& graph, const Query& ends, Wanted wanted,
                          const AnyGuide& guide, std::uint64_t edge_cost, std::uint64_t allowed,
                          Workspace& workspace) {
  auto& search = workspace.scratch<AStarSearch<Length>>();
  if (!std::exchange(workspace.has_guided_search_started, true))
    search.start(graph, ends, guide, wants_nodes(wanted));
  const std::uint64_t before = search.work();
  const bool has_finished =
      guide.is_reliable() && search.advance(graph, guide, allowed / edge_cost);
  workspace.work += edge_cost * (search.work() - before);
  if (!has_finished || !guide.is_reliable()) return kUnfinished;
  return search.conclude(graph, ends, wanted, workspace.found);
}

}  // namespace gspdb
