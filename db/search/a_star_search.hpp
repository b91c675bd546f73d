// A* (Hart, Nilsson and Raphael, 1968): a search that knows a lower bound on the rest of the way,
// and always goes on from the node whose whole path could be shortest.
//
// It runs backward from the target, so that it ends knowing each node's distance to the target,
// which is what tracing a path from the source needs.
#pragma once

#include <cassert>
#include <cstdint>

#include "db/graph/graph_at.hpp"

namespace gspdb {

// One thread's reusable scratch space. A query touches only the nodes that it visits.
class AStarSearch {
 public:
  static constexpr Distance kLargestBound = INT16_MAX;

  // The two ends must differ. `bound(node)` is a lower bound on the distance from the source to the
  // node, and may grow by at most one along an edge. With `all_paths` the search goes on until it
  // has seen every shortest path.
  template <class Bound>
  void start(GraphAt graph, const Query& query, const Bound& bound, bool all_paths) {
    assert(query.source != query.target);
    reset(graph.node_limit());
    source_ = query.source;
    wants_all_paths_ = all_paths;
    bucket_ = bound(query.target);
    push(query.target, 0, bucket_);
  }
  // Takes the same graph and bound. Returns the distance or kNoPath; or kUnfinished, rather than
  // let work() pass `until_work`.
  template <class Bound>
  Distance advance(GraphAt graph, const Bound& bound, std::uint64_t until_work);

  // The length of some path to the last run's target, or kNoPath. After a run with `all_paths` it
  // is exact for the nodes on shortest paths.
  [[nodiscard]] Distance hops_to_target(Node node) const { return hops_[node] - 1; }

  // Edges scanned since start().
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  // Estimates of the whole path are small integers, so the queue is a stack for each estimate,
  // called a bucket. Taking the newest entry first sends the search straight on where estimates
  // tie, as they mostly do. The stacks are linked lists within entries_.
  struct Entry {
    Node node;
    Distance hops;
    std::uint32_t bucket;
    std::uint32_t below;  // One more than an index into entries_, or 0 at the bottom.
  };

  void reset(Node node_limit) {
    for (const Entry& entry : entries_) hops_[entry.node] = tops_[entry.bucket] = 0;
    entries_.clear();
    waiting_ = work_ = 0;
    if (hops_.size() >= node_limit) return;
    tops_.resize(std::size_t{node_limit} + kLargestBound + 1);
    hops_.resize(node_limit);
  }

  void push(Node node, Distance hops, std::uint32_t bucket) {
    assert(bucket - hops <= kLargestBound);
    entries_.push_back({node, hops, bucket, tops_[bucket]});
    tops_[bucket] = static_cast<std::uint32_t>(entries_.size());
    hops_[node] = hops + 1;
    ++waiting_;
  }

  Buffer<Distance> hops_{0, Touch::sparse};  // Plus one, so that untouched memory means kNoPath.
  Buffer<Entry> entries_;
  Buffer<std::uint32_t> tops_{0, Touch::sparse};  // For each bucket, a link as in Entry::below.
  Node source_ = kNoNode;
  bool wants_all_paths_ = false;
  std::uint32_t bucket_ = 0;  // The lowest that may have an entry.
  std::size_t waiting_ = 0;
  std::uint64_t work_ = 0;
};

template <class Bound>
Distance AStarSearch::advance(GraphAt graph, const Bound& bound, std::uint64_t until_work) {
  const Overlay& edges = graph.side(kBackward);
  const bool skips_dead_ends = !edges.is_dead_end(source_);
  for (; waiting_ != 0 && bucket_ <= hops_to_target(source_); ++bucket_) {
    while (tops_[bucket_] != 0) {
      const Entry entry = entries_[tops_[bucket_] - 1];
      // One hub could otherwise cost many times what is allowed.
      if (work_ + edges.rough_degree(entry.node) > until_work) return kUnfinished;
      tops_[bucket_] = entry.below;
      --waiting_;
      if (entry.hops != hops_to_target(entry.node)) continue;  // A shorter way was found since.
      if (entry.node == source_ && !wants_all_paths_) return entry.hops;
      const auto relax = [&](Node node) {
        ++work_;
        const Distance hops = entry.hops + 1;
        if (hops >= hops_to_target(node)) return;
        prefetch(edges.base().through(edges.base_index(node)).data());
        const std::uint32_t estimate = hops + bound(node);
        // This is why a node's distance is final when it leaves the queue.
        assert(estimate >= bucket_);
        push(node, hops, estimate);
      };
      skips_dead_ends ? graph.for_each_searchable(kBackward, entry.node, relax)
                      : graph.for_each(kBackward, entry.node, relax);
    }
  }
  return hops_to_target(source_);
}

}  // namespace gspdb
