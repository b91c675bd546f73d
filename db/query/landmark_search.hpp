// A* over landmark bounds, for long paths in a graph that has changed since its distance labels.
// It runs backward from the target, so that it ends knowing each node's distance to the target.
#pragma once

#include <cstdint>

#include "db/graph/graph.hpp"
#include "db/index/landmarks.hpp"

namespace gspdb {

// One thread's reusable scratch space. A query touches only the nodes that it visits.
class LandmarkSearch {
 public:
  // The two ends must differ. With `all_paths` it goes on until it has seen every shortest path.
  Distance run(const Graph& graph, const MonotoneLabels<LandmarkHalf>& landmarks,
               const Query& query, bool all_paths);

  // The length of some path to the last run's target, or kNoPath. After a run with `all_paths` it
  // is exact for the nodes on shortest paths.
  [[nodiscard]] Distance hops_to_target(Node node) const { return hops_[node] - 1; }

  // Edges scanned in all runs so far.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  // The queue has a stack for each estimate of the whole path. Taking the newest entry first sends
  // the search straight on where estimates tie, as they mostly do.
  struct Entry {
    Node node;
    Distance hops;
    std::uint32_t bucket;
    std::uint32_t below;  // One more than an index into entries_.
  };

  void reset(Node node_limit);
  void push(Node node, Distance hops, std::uint32_t bucket);

  Buffer<Distance> hops_{0, Touch::sparse};  // Plus one.
  Buffer<Entry> entries_;
  Buffer<std::uint32_t> tops_{0, Touch::sparse};
  std::size_t waiting_ = 0;
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
