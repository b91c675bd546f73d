// Reachability labels as an index. They are repaired after insertions, so what they rule out holds
// at any moment that the repair has reached. What they prove holds until an edge is deleted.
#include <algorithm>

#include "db/index/label_repair.hpp"
#include "db/index/monotone_index.hpp"
#include "db/index/reachability_labels/reach_labels.hpp"
#include "db/index/scc/scc_index.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using SavedReachLabels = std::span<const Label<ReachHalf>>;

// Whether one of the singly chosen nodes lies between the two, in the snapshot.
bool proves_path(SavedReachLabels saved, const Query& ends) {
  if (std::max(ends.source, ends.target) >= saved.size()) return false;
  return (saved[ends.source][kForward].groups[0] & saved[ends.target][kBackward].groups[0]) != 0;
}

// A source reaches all that its target reaches, and is reached by nothing that does not reach it.
bool may_reach(const MonotoneLabels<ReachHalf>& labels, const Query& ends) {
  return labels.of(ends.source, kForward).covers(labels.of(ends.target, kForward)) &&
         labels.of(ends.target, kBackward).covers(labels.of(ends.source, kBackward));
}

// Applies may_reach() to the rest of the query, and proves_path() too if it is given `proofs`.
class ReachFilter final : public FrontierFilter {
 public:
  ReachFilter(const MonotoneLabels<ReachHalf>& labels, SavedReachLabels proofs)
      : labels_(labels), proofs_(proofs) {}

  void prefetch(std::span<const Node> nodes) const override {
    for (const Node node : nodes) {
      for (const Side side : kSides) labels_.prefetch(node, side);
    }
  }
  [[nodiscard]] std::uint64_t keep(const Query& query, Side side,
                                   std::span<const Node> nodes) const override {
    const auto proves = [&](Node node) { return proves_path(proofs_, query.rest(side, node)); };
    if (!proofs_.empty() && std::ranges::any_of(nodes, proves)) return kProved;
    const Node goal = query.start(opposite(side));
    const ReachHalf ahead_of_goal = labels_.of(goal, side);
    const ReachHalf behind_goal = labels_.of(goal, opposite(side));
    return bits_of(nodes, [&](Node node) {
      return static_cast<unsigned>(labels_.of(node, side).covers(ahead_of_goal)) &
             static_cast<unsigned>(behind_goal.covers(labels_.of(node, opposite(side))));
    });
  }

 private:
  const MonotoneLabels<ReachHalf>& labels_;
  SavedReachLabels proofs_;
};

class LiveReachLabels final : public LiveIndex {
 public:
  explicit LiveReachLabels(const Array<Label<ReachHalf>>& saved)
      : saved_(saved),
        repair_(saved),
        pruning_(repair_.labels(), {}),
        proving_(repair_.labels(), saved) {}

  Validity catch_up(const Upcoming& upcoming) override {
    if (upcoming.strategy != Strategy::automatic && upcoming.strategy != Strategy::scc) return {};
    return repair_.catch_up(upcoming);
  }

  Offer consult(const Question& question, Workspace& /*workspace*/) const override {
    // This strategy shows what the components and GRAIL can do, for as long as they are valid.
    if (question.strategy == Strategy::scc && !question.has_new_end() &&
        question.moment() < question.changing.first_insertion()) {
      return {};
    }
    if (!may_reach(repair_.labels(), question.ends)) return {.answer = kNoPath};
    if (!question.accepts_saved_proof()) return {.filter = &pruning_};
    if (proves_path(saved_, question.ends)) return {.answer = kSomePath};
    return {.filter = &proving_};
  }

 private:
  SavedReachLabels saved_;
  LabelRepair<ReachHalf> repair_;
  ReachFilter pruning_;
  ReachFilter proving_;
};

class ReachIndex final : public MonotoneIndex<ReachHalf, LiveReachLabels> {
 public:
  static void configure(const IndexOptions& options, IndexSettings& settings) {
    settings.update(kChoice, options.reachability_labels);
  }

  std::string build(BuildContext& context) override {
    const Snapshot& snapshot = context.snapshot();
    const IndexChoice choice = snapshot.settings[kChoice];
    if (const Objection why = context.objection(choice, is_mostly_cyclic(snapshot))) return *why;
    report_progress(context.hooks(), {"reachability labels", "nodes"});
    auto labels = build_reach_labels(snapshot.graph, strong_components(snapshot), context.team());
    return keep_if_they_pay(std::move(labels), context, choice, kEdgeCost);
  }

 private:
  static constexpr Setting<IndexChoice> kChoice{"reachability_labels", IndexChoice::automatic};
  static constexpr double kEdgeCost = 2;
};

}  // namespace

IndexType reachability_labels_index() {
  return {.name = "reachability_labels",
          .stage = "reachability labels",
          .turn = Turn::prunes,
          .make = make_index<ReachIndex>,
          .configure = ReachIndex::configure};
}

}  // namespace gspdb
