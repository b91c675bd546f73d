#include "db/graph/changing_graph.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {

void ChangingGraph::expect_changes(std::size_t changes, Team& team) {
  if (changes == 0) return;
  for_both_sides(changes, team, [&](Side side) {
    graph_.side(side).cover(graph_.node_limit());
    graph_.side(side).expect(changes);
  });
}

void ChangingGraph::apply_weights(Side side, std::span<const EdgeChange> changes,
                                  std::span<const Weight> weights) {
  assert(weights.size() == changes.size());
  ArcOverlay& arcs = graph_.arcs(side);
  arcs.close_window();
  for (std::size_t index = 0; index < changes.size(); ++index) {
    const auto [source, target, stamp, adds] = changes[index];
    const Query ends{source, target};
    const Weight after = adds ? weights[index] : kAbsent;
    const Weight before = arcs.set(ends.start(side), ends.start(opposite(side)), stamp, after);
    if (side == kBackward || before == after) continue;
    weight_changes_.push_back({source, target, stamp, before, after});
    if (adds && before != kAbsent) reweightings_.push_back({source, target, moment(stamp)});
  }
}

std::span<const EdgeChange> ChangingGraph::open_window(std::span<const EdgeChange> changes,
                                                       Stamp length, Team& team,
                                                       std::span<const Weight> weights) {
  assert(changes.empty() || changes.back().stamp < length);
  window_start_ += std::exchange(window_length_, length);
  const std::size_t work = changes.size() + std::max(effective_.size(), weight_changes_.size());
  if (work == 0) return {};
  effective_.clear();
  weight_changes_.clear();
  for_both_sides(work, team, [&](Side side) {
    Overlay& overlay = graph_.side(side);
    overlay.cover(graph_.node_limit());
    overlay.close_window();
    overlay.apply(changes, side == kForward ? &effective_ : nullptr);
    if (graph_.weighted()) apply_weights(side, changes, weights);
  });
  for (const EdgeChange& change : effective_) {
    (change.adds ? insertions_ : deletions_)
        .push_back({change.source, change.target, moment(change.stamp)});
  }
  return effective_;
}

}  // namespace gspdb
