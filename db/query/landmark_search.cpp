#include "db/query/landmark_search.hpp"

namespace gspdb {

void LandmarkSearch::reset(Node node_limit) {
  for (const Entry& entry : entries_) hops_[entry.node] = tops_[entry.bucket] = 0;
  entries_.clear();
  waiting_ = 0;
  if (hops_.size() >= node_limit) return;
  tops_.resize(std::size_t{node_limit} + LandmarkHalf::kFar + 1);
  hops_.resize(node_limit);
}

void LandmarkSearch::push(Node node, Distance hops, std::uint32_t bucket) {
  entries_.push_back({node, hops, bucket, tops_[bucket]});
  tops_[bucket] = static_cast<std::uint32_t>(entries_.size());
  hops_[node] = hops + 1;
  ++waiting_;
}

// The bounds change by at most one along an edge, so no estimate falls below the one being served,
// and a node's distance is final when it leaves the queue.
Distance LandmarkSearch::run(const Graph& graph, const MonotoneLabels<LandmarkHalf>& landmarks,
                             const Query& query, bool all_paths) {
  reset(graph.node_limit());
  const Label<LandmarkHalf> source{landmarks.of(query.source, kForward),
                                   landmarks.of(query.source, kBackward)};
  const auto bound = [&](Node node) {
    return lower_bound(source, landmarks.of(node, kForward), landmarks.of(node, kBackward));
  };
  const Overlay& edges = graph.side(kBackward);
  const bool skips_dead_ends = !edges.is_dead_end(query.source);

  std::uint32_t bucket = bound(query.target);
  push(query.target, 0, bucket);
  for (; waiting_ != 0 && bucket <= hops_to_target(query.source); ++bucket) {
    while (tops_[bucket] != 0) {
      const Entry entry = entries_[tops_[bucket] - 1];
      tops_[bucket] = entry.below;
      --waiting_;
      if (entry.hops != hops_to_target(entry.node)) continue;
      if (entry.node == query.source && !all_paths) return entry.hops;
      const auto relax = [&](Node node) {
        ++work_;
        const Distance hops = entry.hops + 1;
        if (hops >= hops_to_target(node)) return;
        prefetch(edges.base().through(edges.base_index(node)).data());
        push(node, hops, hops + bound(node));
      };
      skips_dead_ends ? edges.for_each_searchable(entry.node, query.stamp, relax)
                      : edges.for_each(entry.node, query.stamp, relax);
    }
  }
  return hops_to_target(query.source);
}

}  // namespace gspdb
