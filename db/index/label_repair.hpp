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

#include "db/index/live_index.hpp"
#include "db/index/monotone_labels.hpp"
#include "db/index/upkeep_account.hpp"
#include "storage/mutex.hpp"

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
    const Lock lock(mutex_);
    assert(repaired_ <= insertions.size());
    repaired_ = repair_both_sides(upcoming, sides_);
    return {repaired_ == insertions.size() ? kForever : insertions[repaired_].moment};
  }

 private:
  // Every call earns this much more. Otherwise, labels that the user has asked for would never be
  // repaired on a graph whose searches are cheap.
  static constexpr std::int64_t kFreeSteps = 4096;

  // Each side's half of the labels is repaired apart from the other, often on a thread of its own.
  struct alignas(64) SideProgress {
    std::size_t repaired = 0;  // How many of the graph's insertions this side has taken in.
    UpkeepAccount account;
    std::int64_t needed = 0;  // After a failed attempt: the steps that the next must be allowed.
  };

  // Returns how many insertions both sides have taken in.
  std::size_t repair_both_sides(const Upcoming& upcoming, std::array<SideProgress, 2>& sides) {
    for_both_sides(upcoming.graph.insertions().size() - repaired_, upcoming.team,
                   [&](Side side) { repair(upcoming, side, sides[side]); });
    return std::min(sides[kForward].repaired, sides[kBackward].repaired);
  }

  void repair(const Upcoming& upcoming, Side side, SideProgress& progress) {
    const auto earned =
        static_cast<std::int64_t>(upcoming.plain_work / Half::kWorkPerStep) + kFreeSteps;
    const std::int64_t saved_up = progress.account.credit();
    progress.account.earn(earned);
    std::span<const PastChange> rest = upcoming.graph.insertions().subspan(progress.repaired);
    for (const auto pending = static_cast<double>(rest.size()); !rest.empty();) {
      // Only the queries after an insertion gain from its repair. We take them to be spread evenly,
      // so the later an insertion comes, the less of the new credit it may use.
      const auto gain = static_cast<double>(earned) * static_cast<double>(rest.size()) / pending;
      const std::int64_t allowed = std::min(
          progress.account.credit(), saved_up + kFreeSteps + static_cast<std::int64_t>(gain));
      if (allowed < progress.needed) return;
      const auto group = rest.first(std::min(Half::kRepairGroup, rest.size()));
      std::int64_t left = allowed;
      if (!labels_.repair(upcoming.graph, side, group, left)) {
        progress.needed = 2 * allowed;
        return;
      }
      progress.account.spend(allowed - left);
      progress.needed = 0;
      progress.repaired += group.size();
      rest = rest.subspan(group.size());
    }
    progress.account.settle();
  }

  MonotoneLabels<Half> labels_;
  Mutex mutex_;
  std::array<SideProgress, 2> sides_ GSPDB_GUARDED_BY(mutex_);
  std::atomic<std::size_t> repaired_{0};  // By both sides.
};

}  // namespace gspdb
