// The search between two nodes that needs no index: the one from both ends that suits the metric.
#pragma once

#include "db/search/bidirectional_dijkstra.hpp"
#include "db/search/bidirectional_search.hpp"
#include "db/search/workspace.hpp"

namespace gspdb {

// What indexes may lend it.
struct SearchAids {
  const FrontierFilter* filter = nullptr;
  KnownPath known_path;  // Only for hops, and unless a path is wanted.
};

// One thread's reusable scratch space.
class PlainSearch {
 public:
  // The two ends must differ, and the view must admit them. It must outlive the search.
  void start(const GraphView& graph, const Query& ends, Wanted wanted,
             const SearchAids& aids = {}) {
    graph_ = &graph;
    ends_ = ends;
    wanted_ = wanted;
    graph.counts_hops()
        ? by_hops_.start(graph, ends, {aids.filter, wants_nodes(wanted), aids.known_path})
        : by_weights_.start(graph, ends, aids.filter, wants_nodes(wanted));
  }
  // Returns the answer, and leaves the rest of it in `found`; or kUnfinished, after about `allowed`
  // more work. Throws `limit` if the cost is too large for a number.
  Distance advance(Found& found, std::uint64_t allowed = UINT64_MAX) {
    if (!graph_->counts_hops()) return advance_by_weights(found, allowed);
    const Distance distance = by_hops_.advance(after(by_hops_.work(), allowed));
    if (wants_nodes(wanted_) && distance < kUnfinished) trace_through_layers(found);
    return distance;
  }

  // Of all searches so far.
  [[nodiscard]] std::uint64_t work() const { return by_hops_.work() + by_weights_.work(); }

 private:
  static std::uint64_t after(std::uint64_t work, std::uint64_t allowed) {
    return work + std::min(allowed, UINT64_MAX - work);
  }
  Distance advance_by_weights(Found& found, std::uint64_t allowed);
  void trace_through_layers(Found& found);

  const GraphView* graph_ = nullptr;
  Query ends_{};
  Wanted wanted_ = Wanted::distance;
  BidirectionalSearch by_hops_;
  BidirectionalDijkstra by_weights_;
};

}  // namespace gspdb
