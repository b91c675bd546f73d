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

std::span<const EffectiveChange> ChangingGraph::take_window(std::span<const EdgeChange> changes,
                                                            Stamp length, Stamping stamping,
                                                            Team& team) {
  assert(changes.empty() || changes.back().stamp < length);
  window_start_ += std::exchange(window_length_, length);
  const std::size_t work = changes.size() + std::exchange(unsettled_, 0);
  effective_.clear();
  if (work != 0) apply_to_both_sides(changes, work, stamping, team);
  if (stamping == Stamping::needed) {
    unsettled_ = effective_.size();
  } else {
    window_start_ += std::exchange(window_length_, 0);
  }
  return effective_;
}

void ChangingGraph::apply_to_both_sides(std::span<const EdgeChange> changes, std::size_t work,
                                        Stamping stamping, Team& team) {
  for_both_sides(work, team, [&](Side side) {
    Overlay& overlay = graph_.side(side);
    overlay.cover(graph_.node_limit());
    overlay.close_window();
    overlay.apply(changes, stamping, side == kForward ? &effective_ : nullptr);
  });
  // Kinds come in no predictable order, so the list is found without a branch.
  const std::array lists{&reweightings_, &insertions_, &deletions_};
  for (const EffectiveChange& change : effective_) {
    lists[(change.before == kAbsent ? 1 : 0) + (change.adds() ? 0 : 2)]->push_back(
        {change.source, change.target, moment(change.stamp)});
  }
}

}  // namespace gspdb
