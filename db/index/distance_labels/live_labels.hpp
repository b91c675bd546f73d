// The labels on a graph that changes: when they take in its insertions, and what they offer a
// query.
#pragma once

#include <atomic>
#include <optional>

#include "db/index/distance_labels/label_query.hpp"
#include "db/index/distance_labels/repaired_labels.hpp"
#include "db/index/exact_lengths.hpp"
#include "db/index/snapshot.hpp"
#include "db/index/upkeep_account.hpp"
#include "db/index/upkeep_gate.hpp"

namespace gspdb {

// What the labels are worth, as their build found. All is in edges of a plain search, or in hops.
struct LabelEconomy {
  std::uint64_t plain_work;     // Of a query with no index,
  std::uint64_t other_work;     // and with all the others.
  std::uint64_t path_length;    // On average.
  std::uint64_t has_hierarchy;  // 0 or 1.
};

template <class Stored, class Answered>
class LiveLabels final : public LiveIndex, GuidedSearch {
 public:
  // All must outlive this.
  LiveLabels(const SavedLabels<Stored>& saved, const BaseGraph& base, const LabelEconomy& economy)
      : saved_(saved),
        economy_(economy),
        metric_(base.metric()),
        walks_pay_(economy.has_hierarchy == 0 || is_insisted_on() ||
                   economy.path_length * Labelled::kWorkPerStep < economy.other_work),
        repaired_(std::in_place, saved, base),
        work_per_change_(kWorkPerEntryToRepair * saved.entries.size() / saved.node_count()) {}

  // Where paths are so long that following one takes longer than the hierarchy's query, the labels
  // end with the first change that could break one, and leave paths and filters to the hierarchy.
  Validity catch_up(const Upcoming& upcoming) override {
    Moment end = kForever;
    if (!walks_pay_) end = upcoming.view.filter() != nullptr ? 0 : first_loss(upcoming.graph);
    if (upcoming.strategy != Strategy::automatic || end <= upcoming.graph.moment(0)) return {};
    const bool is_wanted = upcoming.view.metric() == metric_;
    Moment until = kForever;
    if (taken_in_ != gains_after(upcoming.graph, 0, 0).size()) {
      until = 0;
      gate_.pass(upcoming, [&] {
        if (is_wanted && repaired_) repair(upcoming);
        if (repaired_ && !repaired_->is_unfinished())
          until = pending(upcoming.graph).first_moment();
      });
    }
    return {std::min(until, end), !is_wanted, !walks_pay_};
  }

  // They take in a whole window's insertions, and a query before one of those may need a detour.
  [[nodiscard]] std::size_t most_changes_in_window() const override { return 256; }

  void prefetch(const Query& ends) const override {
    for (const Side side : kSides) labels().prefetch_place(ends.start(side), side);
  }
  void prefetch_more(const Query& ends) const override {
    constexpr std::size_t kMostBytes = 1024;
    for (const Side side : kSides) labels().of(ends.start(side), side).prefetch(kMostBytes);
  }

  [[gnu::flatten]] Offer consult(const Question& question, Workspace& workspace) const override {
    Labelled query(labels(), question, is_whole(question), workspace);
    const Stored length = query.length();
    if (length == kNoLength<Stored>) return {.answer = kNoPath};
    const bool minds_length = question.wanted != Wanted::reachability;
    if (minds_length) {
      if (question.graph.metric() != metric_ || length == kFarthest<Stored>) return {};
      if (length > question.graph.limit()) return {.answer = kNoPath};
    }
    if (wants_nodes(question.wanted)) return offer_paths(query, question, workspace);
    if (!has_own_path(question) && !query.has_intact_path(minds_length))
      return {.search = minds_length ? this : nullptr};
    return {.answer = minds_length ? keep_length(static_cast<Answered>(length), workspace.found)
                                   : kSomePath,
            .is_checked = true};
  }

 private:
  using Labelled = LabelQuery<Stored, Answered>;

  // A search for a path may well take this many times as long as the mean one for a distance.
  static constexpr std::uint64_t kDearestTrace = 4;
  // A first guess, for each entry of a node's two labels.
  static constexpr std::uint64_t kWorkPerEntryToRepair = 50;
  static constexpr std::size_t kChangesInGroup = 1024;
  // Work that keeps nobody waiting is worth doing this much sooner.
  static constexpr std::uint64_t kBackgroundDiscount = 4;
  // It cannot be interrupted, so it stops after about a tenth of a second.
  static constexpr std::int64_t kMostBackgroundWork = 25'000'000;
  static constexpr std::uint64_t kEntriesAlwaysAllowed = 1'000'000;

  Distance advance(const Question& question, Workspace& workspace,
                   std::uint64_t allowed) const override {
    Labelled query(labels(), question, is_whole(question), workspace);
    if (!wants_nodes(question.wanted)) return query.search_for_detour(allowed);
    return ExactAnswer(question, question.graph, query, workspace).search_for_detour(allowed);
  }

  [[gnu::noinline]] Offer offer_paths(Labelled& query, const Question& question,
                                      Workspace& workspace) const {
    if (!walks_pay_) return {};
    const std::uint64_t price = query.work_to_trace();
    if (!is_insisted_on() && price > kDearestTrace * economy_.plain_work) return {};
    workspace.work += price;
    const std::optional<Distance> answer =
        ExactAnswer(question, question.graph, query, workspace).find_without_detour();
    return answer ? Offer{.answer = answer, .is_checked = true} : Offer{.search = this};
  }

  // Searches are so cheap that the labels are there only for being asked for.
  [[nodiscard]] bool is_insisted_on() const { return economy_.plain_work < Plan::kCheapWork; }

  [[nodiscard]] const GrowingLabels<Stored>& labels() const { return repaired_->labels(); }

  // The changes that the supergraph may gain by, but for the first so many.
  static PendingChanges gains_after(const ChangingGraph& graph, std::size_t insertions,
                                    std::size_t reweightings) {
    PendingChanges changes = graph.changes_after(insertions, 0, reweightings);
    changes.deletions = {};
    return changes;
  }
  [[nodiscard]] PendingChanges pending(const ChangingGraph& graph) const {
    return gains_after(graph, insertions_, reweightings_);
  }
  // From this moment on, the graph may lack an edge of the supergraph, or have it heavier.
  static Moment first_loss(const ChangingGraph& graph) {
    PendingChanges changes = graph.changes_after(0, 0);
    changes.insertions = {};
    return changes.first_moment();
  }

  [[nodiscard]] bool has_lost_nothing(const Question& question) const {
    return question.graph.filter() == nullptr &&
           question.moment() < std::min(first_loss(question.changing), repaired_->first_rounding());
  }
  [[nodiscard]] bool is_whole(const Question& question) const {
    return has_lost_nothing(question) && question.moment() >= after_gains_;
  }
  // Whether the path between the ends' labels is sure to be there. Saved labels know no new edge.
  [[nodiscard]] bool has_own_path(const Question& question) const {
    const auto has_grown = [&](Side side) {
      return labels().has_grown(question.ends.start(side), side);
    };
    return has_lost_nothing(question) &&
           (question.moment() >= after_gains_ || std::ranges::none_of(kSides, has_grown));
  }

  // Queries earn half of what the labels save them. What the background is granted counts only for
  // a new graph, or it would repair each of a writer's graphs for ever, though few queries came.
  void repair(const Upcoming& upcoming) try {
    const double share =
        static_cast<double>(economy_.other_work + 1) / static_cast<double>(economy_.plain_work + 1);
    if (!std::exchange(has_earned_, true) || !upcoming.is_background)
      account_.earn(
          static_cast<std::uint64_t>(static_cast<double>(upcoming.plain_work) * share / 2));
    for (std::int64_t left = allowance(upcoming); left > 0 && !is_current(upcoming.graph);) {
      const std::uint64_t work = take_step(upcoming);
      left -= static_cast<std::int64_t>(work);
      account_.spend(upcoming.is_background ? work / kBackgroundDiscount : work);
      // Growing by as much again, they would soon take longer to read than a new snapshot's.
      if (labels().added_entries() > saved_.entries.size() + kEntriesAlwaysAllowed)
        return repaired_.reset();
    }
    if (!is_current(upcoming.graph)) return;
    account_.settle();
    taken_in_ = insertions_ + reweightings_;
  } catch (const std::bad_alloc&) {
    repaired_.reset();  // Queries can do without.
  } catch (...) {
    repaired_.reset();
    throw;
  }

  [[nodiscard]] bool is_current(const ChangingGraph& graph) const {
    return !repaired_->is_unfinished() && pending(graph).size() == 0;
  }

  // The work that this call may spend. A part of a repair is of little use to a query, so none is
  // begun until all of it seems affordable.
  std::int64_t allowance(const Upcoming& upcoming) const {
    const std::uint64_t price = pending(upcoming.graph).size() * work_per_change_ + group_work_ + 1;
    const bool affords_later = account_.affords(price / kBackgroundDiscount);
    if (upcoming.is_background) {
      const std::int64_t credit = account_.credit() * std::int64_t{kBackgroundDiscount};
      return affords_later ? std::min(credit, kMostBackgroundWork) : 0;
    }
    if (price > upcoming.most_work) {
      upcoming.wants_background |= affords_later;
      return 0;
    }
    if (!account_.affords(price)) return 0;
    return static_cast<std::int64_t>(
        std::min<std::uint64_t>(account_.credit(), upcoming.most_work));
  }

  // Begins a group of changes, or goes on with it. Returns the work.
  std::uint64_t take_step(const Upcoming& upcoming) {
    const std::uint64_t work =
        repaired_->is_unfinished() ? repaired_->go_on(upcoming.team) : begin_group(upcoming);
    group_work_ += work;
    if (repaired_->is_unfinished()) return work;
    // One insertion may change every label. That must not make all later ones seem unaffordable.
    const std::uint64_t each =
        std::min(std::exchange(group_work_, 0) / group_size_, 3 * work_per_change_);
    work_per_change_ = (3 * work_per_change_ + each) / 4 + 1;
    return work;
  }

  std::uint64_t begin_group(const Upcoming& upcoming) {
    const PendingChanges changes = pending(upcoming.graph);
    const bool inserts = !changes.insertions.empty();
    const std::span<const PastChange> list = inserts ? changes.insertions : changes.reweightings;
    group_size_ = std::min(list.size(), kChangesInGroup);
    (inserts ? insertions_ : reweightings_) += group_size_;
    // Each edge is taken at its lightest in the whole window, even if it gets that weight later.
    after_gains_ = changes.last_moment() + 1;
    return repaired_->begin(upcoming.graph.graph(), list.first(group_size_), upcoming.team);
  }

  const SavedLabels<Stored>& saved_;
  const LabelEconomy& economy_;
  const Metric metric_;
  const bool walks_pay_;

  // These change only behind the gate, and while no query can consult the labels.
  std::optional<RepairedLabels<Stored>> repaired_;  // Empty once they have been given up.
  Moment after_gains_ = 0;  // A query before this may come before an edge that they know.

  std::atomic<std::size_t> taken_in_{0};  // Insertions and new weights, when they last had all.
  UpkeepGate gate_;                       // It also guards the rest.
  UpkeepAccount account_;
  bool has_earned_ = false;
  std::size_t insertions_ = 0;  // These two count the changes of the groups that have been begun.
  std::size_t reweightings_ = 0;
  std::size_t group_size_ = 0;
  std::uint64_t group_work_ = 0;  // So far. An unfinished group is expected to need as much again.
  std::uint64_t work_per_change_;
};

}  // namespace gspdb
