#include "db/graph/changing_graph.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {

void ChangingGraph::expect_changes(std::size_t changes, Team& team) {
  if (changes == 0) return;
  Team alone;
  Team& workers = changes > kFewChanges ? team : alone;
  for (const Side side : kSides) {
    graph_.side(side).cover(graph_.node_limit());
    graph_.side(side).expect(changes, workers);
  }
  // Otherwise their page faults would come in remember_effects(), while the other threads wait.
  const auto touch_ahead = [changes](Buffer<PastChange>& list) {
    list.reserve(list.size() + changes);
    list.populate(list.size(), list.size() + changes);
  };
  if (changes > kFewChanges)
    team.both([&] { touch_ahead(insertions_); }, [&] { touch_ahead(deletions_); });
}

WindowChanges ChangingGraph::locate(std::span<const EdgeChange> changes, Stamp length,
                                    Stamping stamping, Team& team) {
  located_.clear();
  located_.append(changes);
  before_.resize(changes.size());
  team.for_ranges(changes.size(), 4 * kFewChanges,
                  [&](std::size_t begin, std::size_t end, unsigned) {
                    locate_edges(graph_.base(), std::span(located_).subspan(begin, end - begin));
                  });
  return {located_, before_.data(), 0, length, stamping};
}

std::size_t ChangingGraph::pass_window(std::span<const EdgeChange> changes, Stamp length,
                                       Team& team, std::span<const Tag> tags) {
  assert(tags.size() == (graph_.features().tagged() ? changes.size() : 0));
  const WindowChanges window = locate(changes, length, Stamping::needless, team);
  if (tags.empty()) return take_window(window, team);
  Bundles& bundles = bundles_for_next_window();
  const std::size_t before = bundles.touches().size();
  Buffer<StrandChange> effects;
  bundles.for_each_change(located_, tags, [&](EdgeChange& change) {
    bundles.set(change, change.stamp, tags[&change - located_.data()], effects);
  });
  take_window(window, team);
  return bundles.touches().size() - before;
}

std::size_t ChangingGraph::take_window(const WindowChanges& window, Team& team) {
  assert(window.changes.empty() ||
         window.changes.back().stamp - window.first_stamp < window.length);
  window_start_ += std::exchange(window_length_, window.length);
  apply(window, team);
  const std::size_t effective = remember_effects(window);
  unsettled_ = window.stamping == Stamping::needed ? effective : 0;
  if (window.stamping == Stamping::needless) window_start_ += std::exchange(window_length_, 0);
  graph_.bundles().set_window_start(window_start_);
  return effective;
}

void ChangingGraph::apply(const WindowChanges& window, Team& team) {
  const std::size_t work = window.changes.size() + unsettled_;
  if (work == 0) return;
  const auto threads = static_cast<unsigned>(
      std::clamp<std::size_t>((work + kFewChanges - 1) / kFewChanges, 1, team.size()));
  const unsigned portions = Portion::count_for(threads);
  for (const Side side : kSides) {
    graph_.side(side).cover(graph_.node_limit());
    graph_.side(side).prepare_for(window, unsettled_, portions);
  }
  Team alone;
  (threads == 1 ? alone : team).run(kSides.size() * portions, [&](std::size_t task, unsigned) {
    const auto index = static_cast<unsigned>(task / kSides.size());
    graph_.side(kSides[task % kSides.size()]).apply(window, {index, portions});
  });
}

std::size_t ChangingGraph::remember_effects(const WindowChanges& window) {
  const std::size_t before = change_count();
  // Kinds come in no predictable order, so the list is found without a branch.
  const std::array lists{&reweightings_, &insertions_, &deletions_};
  for (std::size_t index = 0; index < window.changes.size(); ++index) {
    const EdgeChange& change = window.changes[index];
    if (window.before[index] == change.weight) continue;
    lists[(window.before[index] == kAbsent ? 1 : 0) + (change.adds() ? 0 : 2)]->push_back(
        {change.source, change.target, moment(change.stamp - window.first_stamp)});
  }
  return change_count() - before;
}

}  // namespace gspdb
