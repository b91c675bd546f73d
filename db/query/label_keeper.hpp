// Decides how far monotone labels are repaired. A repair may cost only a fraction of the plain
// searches that it would spare, so an insertion that changes most labels, or a long backlog before
// a single query, never makes queries much slower than having no labels.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>

#include "db/index/monotone_labels.hpp"
#include "db/support/thread_pool.hpp"

namespace gspdb {

// Calls `body(side)` for each side, on two threads if there are enough changes to be worth it.
template <class Body>
void for_both_sides(std::size_t changes, ThreadPool& pool, const Body& body) {
  constexpr std::size_t kFewChanges = 32;
  if (changes > kFewChanges)
    return pool.run(2, [&](std::size_t task, unsigned) { body(kSides[task]); });
  for (const Side side : kSides) body(side);
}

struct RepairRequest {
  const Graph& graph;
  std::span<const Insertion> insertions;  // All since the snapshot.
  Moment window_start;
  std::uint64_t search_work;  // What the queries that are about to run would cost without labels.
};

template <class Half>
class LabelKeeper {
 public:
  explicit LabelKeeper(Array<Label<Half>> saved) : labels_(std::move(saved)) {}

  [[nodiscard]] const MonotoneLabels<Half>& labels() const { return labels_; }

  // Returns the moment below which the labels are valid. Threads that share a graph may all call
  // this: their queries come after every insertion, so they read the labels only once whole.
  Moment catch_up(const RepairRequest& request, ThreadPool& pool) {
    const std::size_t insertions = request.insertions.size();
    if (absorbed_ == insertions) return UINT64_MAX;
    const std::lock_guard lock(mutex_);
    for_both_sides(insertions - absorbed_, pool, [&](Side side) { repair(request, side); });
    absorbed_ = std::min(sides_[kForward].absorbed, sides_[kBackward].absorbed);
    return absorbed_ == insertions ? UINT64_MAX : request.insertions[absorbed_].moment;
  }

 private:
  // A step of repair costs about as much as six edges of search, and a quarter of the saving is
  // spent.
  static constexpr std::uint64_t kWorkPerStep = 24;
  // For labels that were asked for on a graph whose searches are cheap.
  static constexpr std::int64_t kFreeSteps = 4096;

  struct alignas(64) Progress {
    std::size_t absorbed = 0;
    std::int64_t credit = 0;  // Earned since the labels were last whole.
    std::int64_t needed = 0;  // Twice what the last failed attempt was allowed.
  };

  void repair(const RepairRequest& request, Side side) {
    Progress& progress = sides_[side];
    const auto earned = static_cast<std::int64_t>(request.search_work / kWorkPerStep) + kFreeSteps;
    const std::int64_t saved_up = progress.credit;
    progress.credit += earned;
    std::span<const Insertion> rest = request.insertions.subspan(progress.absorbed);
    for (const auto pending = static_cast<double>(rest.size()); !rest.empty();) {
      // Only the queries after an insertion gain from its repair.
      const auto gain = static_cast<double>(earned) * static_cast<double>(rest.size()) / pending;
      const std::int64_t allowed =
          std::min(progress.credit, saved_up + kFreeSteps + static_cast<std::int64_t>(gain));
      if (allowed < progress.needed) return;
      const auto group = rest.first(std::min(Half::kRepairGroup, rest.size()));
      const Moment last = std::max(group.back().moment, request.window_start);
      std::int64_t left = allowed;
      if (!labels_.repair(request.graph, side, group,
                          static_cast<Stamp>(last - request.window_start), left)) {
        progress.needed = 2 * allowed;
        return;
      }
      progress.credit -= allowed - left;
      progress.needed = 0;
      progress.absorbed += group.size();
      rest = rest.subspan(group.size());
    }
    progress.credit = 0;
  }

  MonotoneLabels<Half> labels_;
  std::array<Progress, 2> sides_;
  std::atomic<std::size_t> absorbed_{0};  // By both sides.
  std::mutex mutex_;
};

}  // namespace gspdb
