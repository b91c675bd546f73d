// Decides when the hierarchy takes in changes, and offers it to queries.
//
// Taking in a change costs as much as a few queries, which is wasted if nobody asks, or only about
// near neighbours. So it is paid for out of an account, as in LabelRepair: queries earn credit by
// the searching that the hierarchy would save them, and changes wait until there is enough.
#pragma once

#include <atomic>
#include <cassert>

#include "db/index/hierarchy/climb.hpp"
#include "db/index/hierarchy/table.hpp"
#include "db/index/live_index.hpp"
#include "db/search/cheapest_paths.hpp"
#include "db/search/path_tracing.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

template <class Length>
class LiveHierarchy final : public LiveIndex, GuidedSearch, TableIndex {
 public:
  // Both must outlive this.
  LiveHierarchy(const CellTree& tree, const Length* lengths)
      : totals_(tree.totals), hierarchy_(std::in_place, tree, lengths) {}

  Validity catch_up(const Upcoming& upcoming) override {
    if (upcoming.strategy != Strategy::automatic || is_ruined_) return {};
    if (taken_in_ == upcoming.graph.change_count()) return {kForever};
    const Lock lock(mutex_);
    if (is_ruined_) return {};
    const PendingChanges pending =
        upcoming.graph.changes_after(insertions_, deletions_, reweightings_);
    if (pending.size() == 0) return {kForever};
    credit_ += static_cast<std::int64_t>(upcoming.plain_work / 2);
    const std::uint64_t likely_work =
        std::min(pending.size() * work_per_change_, totals_.work_to_compute);
    if (credit_ < static_cast<std::int64_t>(likely_work)) return {pending.first_moment()};
    return {take_in(pending, upcoming) ? kForever : 0};
  }

  // Every change may leave a new edition of the widest cell, until the window closes.
  [[nodiscard]] std::size_t most_changes_in_window() const override {
    constexpr std::size_t kLengthsInEditions = std::size_t{4} << 20;
    if (is_ruined_) return SIZE_MAX;
    const std::size_t largest = totals_.widest_front * totals_.widest_front + 1;
    return std::clamp<std::size_t>(kLengthsInEditions / largest, 8, 256);
  }

  // Its lengths are in the graph's own metric.
  Offer consult(const Question& question, Workspace& /*workspace*/) const override {
    if (question.wanted != Wanted::reachability &&
        question.metric != question.changing.graph().base().metric())
      return {};
    return {.search = this};
  }
  [[nodiscard]] const TableIndex* tables() const override { return this; }

 private:
  // A first guess, in edges of a plain search.
  static constexpr std::uint64_t kWorkPerChange = 2000;

  bool take_in(const PendingChanges& pending, const Upcoming& upcoming) GSPDB_REQUIRES(mutex_) {
    std::optional<std::uint64_t> work;
    try {
      work = hierarchy_->update(upcoming.graph, pending, upcoming.team);
    } catch (const std::bad_alloc&) {
      // Queries can do without.
    }
    if (!work) {
      is_ruined_ = true;
      hierarchy_.reset();
      return false;
    }
    // A debt is kept, but credit is never hoarded, or one later update could take very long.
    credit_ = std::min<std::int64_t>(0, credit_ - static_cast<std::int64_t>(*work));
    work_per_change_ = (3 * work_per_change_ + *work / pending.size()) / 4;
    // What a graph that stays as it is has once cost is no reason to avoid the hierarchy.
    upkeep_per_query_ = upcoming.graph.has_open_window() && taken_in_ != 0
                            ? *work / std::max<std::size_t>(upcoming.queries, 1)
                            : 0;
    upkeep_until_ = upcoming.graph.window_end();
    insertions_ += pending.insertions.size();
    deletions_ += pending.deletions.size();
    reweightings_ += pending.reweightings.size();
    taken_in_ = insertions_ + deletions_ + reweightings_;
    return true;
  }

  [[nodiscard]] std::uint64_t price(const Question& question) const override {
    const GrowingTree& tree = hierarchy_->tree();
    return tree.work_to_climb(question.ends.source) + tree.work_to_climb(question.ends.target) +
           (question.moment() < upkeep_until_ ? upkeep_per_query_ : 0);
  }

  [[nodiscard]] double price(const DistanceTable& table) const override {
    return price_of_table(totals_, table);
  }
  [[nodiscard]] bool fill(const DistanceTable& table, const Request& request) const override {
    return fill_table(*hierarchy_, table, request);
  }

  Distance advance(const Question& question, Workspace& workspace,
                   std::uint64_t /*allowed*/) const override {
    auto& climb = workspace.scratch<Climb<Length>>();
    const bool traces_weights =
        question.wanted == Wanted::path && question.metric == Metric::weights;
    const std::optional<Length> length =
        climb.run(*hierarchy_, question.moment(), question.ends, traces_weights);
    const Distance distance = length ? answer(question, *length, climb, workspace) : kUnfinished;
    workspace.work += climb.work();
    return distance;
  }

  static Distance answer(const Question& question, Length length, Climb<Length>& climb,
                         Workspace& workspace) {
    if (length == kInfinite<Length>) return kNoPath;
    const bool wants_path = question.wanted == Wanted::path;
    if (!question.graph().weighted()) {
      const auto hops = static_cast<Distance>(length);
      const auto hops_to_target = [&](Node node) {
        return static_cast<Distance>(climb.length_to_target(node));
      };
      if (wants_path)
        trace_downhill(question.graph(), question.ends.source, hops, hops_to_target,
                       workspace.nodes);
      return hops;
    }
    const auto cost_to_target = [&](Node node) {
      const Length rest = climb.length_to_target(node);
      return rest == kInfinite<Length> ? kAbsent : rest;
    };
    if (wants_path)
      CheapestPaths(question.graph(), question.ends, cost_to_target).trace(workspace.nodes);
    workspace.cost = length;
    return kSomePath;
  }

  const CellTree::Totals totals_;
  // These change only while no query can consult the hierarchy.
  std::optional<Hierarchy<Length>> hierarchy_;  // Unless it is ruined.
  std::uint64_t upkeep_per_query_ = 0;
  Moment upkeep_until_ = 0;

  std::atomic<bool> is_ruined_{false};
  std::atomic<std::size_t> taken_in_{0};  // Changes of all kinds.
  Mutex mutex_;
  std::size_t insertions_ GSPDB_GUARDED_BY(mutex_) = 0;
  std::size_t deletions_ GSPDB_GUARDED_BY(mutex_) = 0;
  std::size_t reweightings_ GSPDB_GUARDED_BY(mutex_) = 0;
  std::int64_t credit_ GSPDB_GUARDED_BY(mutex_) = 0;
  std::uint64_t work_per_change_ GSPDB_GUARDED_BY(mutex_) = kWorkPerChange;
};

}  // namespace gspdb
