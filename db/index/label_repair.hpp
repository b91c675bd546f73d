// Decides how far monotone labels are repaired after insertions.
//
// Most insertions change a few labels, but one can change them all. Repairing that for a single
// query would cost far more than answering the query with no labels. So repairs are paid for out of
// an UpkeepAccount, whose unit is one step of a repair.
//
// A query earns one step for every `Half::kWorkPerStep` edges of its plain search. That is about
// four times what a step costs, so repairs take a quarter of what they save at most.
//
// A repair that runs out of credit is rolled back. The labels then stay valid only up to that
// insertion, and later queries go without them, but still earn credit. The repair is tried again
// when twice as much is allowed as last time, so that the earlier attempts together cost no more
// than the last.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cassert>
#include <utility>

#include "db/index/live_index.hpp"
#include "db/index/monotone_labels.hpp"
#include "db/index/upkeep_account.hpp"
#include "db/index/upkeep_gate.hpp"

namespace gspdb {

template <class Half>
class LabelRepair {
 public:
  explicit LabelRepair(Array<Label<Half>> saved) : labels_(std::move(saved)) {}

  // They may be read with no lock, for queries below the moment that catch_up() has returned.
  [[nodiscard]] const MonotoneLabels<Half>& labels() const { return labels_; }

  // As LiveIndex::catch_up(). They are valid up to the first insertion that is not yet repaired.
  Validity catch_up(const Upcoming& upcoming) {
    const std::span<const PastChange> insertions = upcoming.graph.insertions();
    if (repaired_ == insertions.size()) return {kForever};
    // Each insertion takes a step at least, and a part of a repair is of no use to a query.
    if (upcoming.has_background() &&
        std::cmp_greater(insertions.size() - repaired_, earned_by(upcoming))) {
      upcoming.wants_background = true;
    } else {
      gate_.pass(upcoming, [&] { repair_both_sides(upcoming); });
    }
    const std::size_t repaired = repaired_;
    return {repaired == insertions.size() ? kForever : insertions[repaired].moment};
  }

 private:
  // Every call earns this much more. Otherwise, labels that the user has asked for would never be
  // repaired on a graph whose searches are cheap.
  static constexpr std::int64_t kFreeSteps = 4096;
  // What a step really costs, in edges of a plain search.
  static constexpr std::uint64_t kWorkOfStep = std::max<std::uint64_t>(Half::kWorkPerStep / 4, 2);

  // Each side's half of the labels is repaired apart from the other, often on a thread of its own.
  struct alignas(64) SideProgress {
    std::size_t repaired = 0;  // How many of the graph's insertions this side has taken in.
    UpkeepAccount account;
    std::int64_t needed = 0;  // After a failed attempt: the steps that the next must be allowed.
    bool wants_background = false;
  };

  static std::int64_t earned_by(const Upcoming& upcoming) {
    return static_cast<std::int64_t>(upcoming.plain_work / Half::kWorkPerStep) + kFreeSteps;
  }

  void repair_both_sides(const Upcoming& upcoming) {
    assert(repaired_ <= upcoming.graph.insertions().size());
    for_both_sides(upcoming.graph.insertions().size() - repaired_, upcoming.team,
                   [&](Side side) { repair(upcoming, side, sides_[side]); });
    for (SideProgress& side : sides_)
      upcoming.wants_background |= std::exchange(side.wants_background, false);
    repaired_ = std::min(sides_[kForward].repaired, sides_[kBackward].repaired);
  }

  void repair(const Upcoming& upcoming, Side side, SideProgress& progress) {
    const std::int64_t earned = earned_by(upcoming);
    const std::int64_t saved_up = progress.account.credit();
    progress.account.earn(earned);
    auto steps_in_call = static_cast<std::int64_t>(upcoming.most_work / kWorkOfStep);
    std::span<const PastChange> rest = upcoming.graph.insertions().subspan(progress.repaired);
    for (const auto pending = static_cast<double>(rest.size()); !rest.empty();) {
      // Only the queries after an insertion gain from its repair. We take them to be spread evenly,
      // so the later an insertion comes, the less of the new credit it may use.
      const auto gain = static_cast<double>(earned) * static_cast<double>(rest.size()) / pending;
      const std::int64_t afforded = std::min(
          progress.account.credit(), saved_up + kFreeSteps + static_cast<std::int64_t>(gain));
      const std::int64_t allowed = std::min(afforded, steps_in_call);
      if (allowed < progress.needed) {
        progress.wants_background = afforded >= progress.needed;
        return;
      }
      const auto group = rest.first(std::min(Half::kRepairGroup, rest.size()));
      std::int64_t left = allowed;
      if (!labels_.repair(upcoming.graph, side, group, left)) {
        progress.needed = 2 * allowed + 1;
        return;
      }
      progress.account.spend(allowed - left);
      steps_in_call -= allowed - left;
      progress.needed = 0;
      progress.repaired += group.size();
      rest = rest.subspan(group.size());
    }
    progress.account.settle();
  }

  MonotoneLabels<Half> labels_;
  UpkeepGate gate_;
  std::array<SideProgress, 2> sides_;     // Behind the gate.
  std::atomic<std::size_t> repaired_{0};  // By both sides.
};

}  // namespace gspdb
