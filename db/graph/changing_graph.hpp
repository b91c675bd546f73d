// A graph that takes changes one window at a time, and remembers what its indexes need to know of
// them. docs/architecture.md explains windows, stamps and moments, and works through an example.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "db/graph/graph.hpp"
#include "db/support/executor.hpp"

namespace gspdb {

// An insertion, a deletion or a new weight that had an effect.
struct PastChange {
  Node source;
  Node target;
  Moment moment;
};

// The changes that an index has yet to take in. Each list is in order.
struct PendingChanges {
  [[nodiscard]] std::size_t size() const {
    return insertions.size() + deletions.size() + reweightings.size();
  }
  [[nodiscard]] Moment first_moment() const {
    const auto first = [](std::span<const PastChange> list) {
      return list.empty() ? kForever : list[0].moment;
    };
    return std::min({first(insertions), first(deletions), first(reweightings)});
  }
  // 0 if there is none.
  [[nodiscard]] Moment last_moment() const {
    const auto last = [](std::span<const PastChange> list) {
      return list.empty() ? 0 : list.back().moment;
    };
    return std::max({last(insertions), last(deletions), last(reweightings)});
  }

  std::span<const PastChange> insertions;
  std::span<const PastChange> deletions;
  std::span<const PastChange> reweightings;  // Of edges that existed before, and still do.
};

// No window has more changes than this. Only tests lower it, so that small batches span many.
inline std::size_t most_changes_in_a_window = 8192;

// Fewer changes than this are not worth another thread.
inline constexpr std::size_t kFewChanges = 32;

// Calls `body(side)` for each side, on two threads if there are enough changes to be worth it.
template <class Body>
void for_both_sides(std::size_t changes, Team& team, const Body& body) {
  if (changes > kFewChanges) {
    return team.run(2, [&](std::size_t task, unsigned) { body(kSides[task]); });
  }
  for (const Side side : kSides) body(side);
}

// Const members may be called from many threads at once.
class ChangingGraph {
 public:
  // `base` must outlive this.
  explicit ChangingGraph(const BaseGraph& base) : graph_(base) {}

  [[nodiscard]] const Graph& graph() const { return graph_; }
  // For adding nodes. Edges must change through a window.
  Graph& graph() { return graph_; }

  // Says that about this many changes are coming, in any number of windows.
  void expect_changes(std::size_t changes, Team& team);
  // Closes the open window, and applies this one on all threads. It stays open if it needs stamps.
  // Returns how many of its changes had an effect.
  std::size_t take_window(const WindowChanges& window, Team& team);
  // The same for changes that are not located yet, and whose stamps are below `length`.
  std::size_t open_window(std::span<const EdgeChange> changes, Stamp length, Team& team) {
    return take_window(locate(changes, length, Stamping::needed, team), team);
  }
  // The same for a window with no query, which is quicker. It is closed again at once. With types
  // or keys, each change must have a tag.
  std::size_t pass_window(std::span<const EdgeChange> changes, Stamp length, Team& team,
                          std::span<const Tag> tags = {});
  // With types or keys, a window's changes go through the bundles first. This gives those for the
  // coming window, and no query may run until that has been taken.
  Bundles& bundles_for_next_window() {
    graph_.bundles().set_window_start(window_end());
    return graph_.bundles();
  }
  void close_window(Team& team) { take_window({}, team); }
  [[nodiscard]] bool has_open_window() const { return window_length_ != 0; }

  // The moment of a stamp in the open window. With none open, it follows every change.
  [[nodiscard]] Moment moment(Stamp stamp) const { return window_start_ + stamp; }
  [[nodiscard]] Moment window_end() const { return moment(window_length_); }
  // A change of an earlier window comes before everything in the open one.
  [[nodiscard]] Stamp stamp_of(Moment moment) const {
    return static_cast<Stamp>(std::max(moment, window_start_) - window_start_);
  }

  // These count from the snapshot, and only changes that had an effect. A query sees the
  // changes before its own moment. Where there has been none, the moment is kForever.
  [[nodiscard]] Moment first_insertion() const {
    return insertions_.empty() ? kForever : insertions_[0].moment;
  }
  [[nodiscard]] Moment first_deletion() const {
    return deletions_.empty() ? kForever : deletions_[0].moment;
  }
  [[nodiscard]] std::span<const PastChange> insertions() const { return insertions_; }
  [[nodiscard]] std::size_t change_count() const { return changes_after(0, 0).size(); }
  // All but the first so many of each kind.
  [[nodiscard]] PendingChanges changes_after(std::size_t insertions, std::size_t deletions,
                                             std::size_t reweightings = 0) const {
    return {std::span(insertions_).subspan(insertions), std::span(deletions_).subspan(deletions),
            std::span(reweightings_).subspan(reweightings)};
  }

 private:
  WindowChanges locate(std::span<const EdgeChange> changes, Stamp length, Stamping stamping,
                       Team& team);
  void apply(const WindowChanges& window, Team& team);
  std::size_t remember_effects(const WindowChanges& window);

  Graph graph_;
  Moment window_start_ = 0;
  Stamp window_length_ = 0;
  std::size_t unsettled_ = 0;   // The changes of the open window that had an effect.
  Buffer<EdgeChange> located_;  // These two are for locate().
  Buffer<Weight> before_;
  Buffer<PastChange> insertions_;
  Buffer<PastChange> deletions_;
  Buffer<PastChange> reweightings_;
};

}  // namespace gspdb
