// A* (Hart, Nilsson and Raphael, 1968): a search that knows a lower bound on the rest of the way,
// and always goes on from the node whose whole path could be shortest.
//
// It runs backward from the target, so that it ends knowing each node's length to the target, which
// is what tracing a path from the source needs.
#pragma once

#include <cassert>
#include <cstdint>

#include "db/graph/costs.hpp"
#include "db/graph/graph_view.hpp"
#include "db/search/estimate_queue.hpp"
#include "db/search/node_lengths.hpp"
#include "db/search/path_tracing.hpp"

namespace gspdb {

// One thread's reusable scratch space. A query touches only the nodes that it visits. `Length` is
// Distance for a view that counts hops, and Cost for one that does not.
template <class Length>
class AStarSearch {
 public:
  // The two ends must differ. `bound(node)` is a lower bound on the length from the source to the
  // node, or kNoLength if there is no path. Along an edge it may grow by that edge's weight at
  // most. With `all_paths` the search goes on until it has seen every shortest path.
  template <class Bound>
  void start(const GraphView& graph, const Query& ends, const Bound& bound, bool all_paths) {
    assert(ends.source != ends.target && graph.counts_hops() == kCountsHops);
    lengths_.reset(graph.node_limit());
    queue_.clear();
    work_ = 0;
    source_ = ends.source;
    wants_all_paths_ = all_paths;
    reach(graph, ends.target, 0, bound);
  }
  // Takes the same graph and bound. Returns whether it has finished, which it does not rather than
  // let work() pass `until_work`.
  template <class Bound>
  bool advance(const GraphView& graph, const Bound& bound, std::uint64_t until_work);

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

  template <class Bound>
  void reach(const GraphView& graph, Node node, Length length, const Bound& bound) {
    if (length >= lengths_[node]) return;
    graph.prefetch_list(kBackward, node);
    const Length rest = bound(node);
    if (rest == kNoLength<Length>) return;
    lengths_.set(node, length);
    queue_.push({sum(length, rest), length, node});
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
  bool wants_all_paths_ = false;
  std::uint64_t work_ = 0;
};

template <class Length>
template <class Bound>
bool AStarSearch<Length>::advance(const GraphView& graph, const Bound& bound,
                                  std::uint64_t until_work) {
  const DeadEnds dead_ends =
      graph.is_dead_end(kBackward, source_) ? DeadEnds::included : DeadEnds::optional;
  while (!queue_.empty() && !rules_out(graph, queue_.top().estimate)) {
    const Node node = queue_.top().node;
    const Length length = queue_.top().length;
    // One hub could otherwise cost many times what is allowed.
    if (work_ + graph.rough_degree(kBackward, node, dead_ends) > until_work) return false;
    queue_.pop();
    if (length != lengths_[node]) continue;  // A shorter way was found since.
    const auto follow = [&](Node before, Weight weight = 1) {
      ++work_;
      reach(graph, before, sum(length, weight), bound);
    };
    if constexpr (kCountsHops)
      graph.for_each(kBackward, node, follow, dead_ends);
    else
      graph.for_each_arc(kBackward, node, kAbsent, follow);
  }
  return true;
}

// One turn of a query's A* in a race, as GuidedSearch::advance() describes it. Each edge counts as
// `edge_cost` of a plain search. It gives no answer once `is_reliable()` says that the bound is
// not.
template <class Length, class Bound, class IsReliable = std::true_type>
Distance take_a_star_turn(const GraphView& graph, const Query& ends, Wanted wanted,
                          const Bound& bound, std::uint64_t edge_cost, std::uint64_t allowed,
                          Workspace& workspace, const IsReliable& is_reliable = {}) {
  auto& search = workspace.scratch<AStarSearch<Length>>();
  if (!std::exchange(workspace.has_guided_search_started, true))
    search.start(graph, ends, bound, wants_nodes(wanted));
  const std::uint64_t before = search.work();
  const bool has_finished = is_reliable() && search.advance(graph, bound, allowed / edge_cost);
  workspace.work += edge_cost * (search.work() - before);
  if (!has_finished || !is_reliable()) return kUnfinished;
  return search.conclude(graph, ends, wanted, workspace.found);
}

}  // namespace gspdb
