#include "db/graph/changing_graph.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {

void ChangingGraph::expect_changes(std::size_t changes, ThreadPool& pool) {
  if (changes == 0) return;
  for_both_sides(changes, pool, [&](Side side) {
    graph_.side(side).cover(graph_.node_limit());
    graph_.side(side).expect(changes);
  });
}

std::span<const EdgeChange> ChangingGraph::open_window(std::span<const EdgeChange> changes,
                                                       Stamp length, ThreadPool& pool) {
  assert(changes.empty() || changes.back().stamp < length);
  window_start_ += std::exchange(window_length_, length);
  const std::size_t work = changes.size() + effective_.size();
  if (work == 0) return {};
  effective_.clear();
  for_both_sides(work, pool, [&](Side side) {
    Overlay& overlay = graph_.side(side);
    overlay.cover(graph_.node_limit());
    overlay.close_window();
    overlay.apply(changes, side == kForward ? &effective_ : nullptr);
  });
  for (const EdgeChange& change : effective_) {
    (change.adds ? insertions_ : deletions_)
        .push_back({change.source, change.target, moment(change.stamp)});
  }
  return effective_;
}

}  // namespace gspdb
