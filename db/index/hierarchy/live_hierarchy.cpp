// Decides which of the hierarchy's lengths a graph keeps up, and when they take in its changes. All
// of that is paid for out of an UpkeepAccount.
#include "db/index/hierarchy/live_hierarchy.hpp"

#include <array>
#include <atomic>

#include "db/index/hierarchy/live_lengths.hpp"
#include "db/index/upkeep_account.hpp"
#include "db/index/upkeep_gate.hpp"

namespace gspdb {
namespace {

// Keeps up the lengths of one measure. If one outgrows its type, it starts again with a wider one.
class LengthKeeper {
 public:
  LengthKeeper(const LengthSets& sets, Measure measure) : sets_(sets), measure_(measure) {}

  [[nodiscard]] bool is_ruined() const { return is_ruined_; }

  // Returns the first moment that the lengths do not serve.
  Moment catch_up(const Upcoming& upcoming) {
    if (is_ruined_) return 0;
    if (is_current(upcoming.graph)) return kForever;
    Moment until = 0;
    gate_.pass(upcoming, [&] {
      take_steps(upcoming);
      if (lengths_) until = pending(upcoming.graph).first_moment();
    });
    return until;
  }

  // Null unless they serve this moment. Only one thread changes a graph with an open window, so
  // there nobody can be catching up meanwhile.
  [[nodiscard]] const LiveLengths* serving(const ChangingGraph& graph, Moment moment) const {
    const bool serves =
        is_current(graph) || (graph.has_open_window() && moment < pending(graph).first_moment());
    return serves ? lengths_.get() : nullptr;
  }

 private:
  static constexpr std::size_t kNotStarted = SIZE_MAX;
  // A first guess, in edges of a plain search.
  static constexpr std::uint64_t kWorkPerChange = 2000;
  // Work that keeps nobody waiting is worth doing this much sooner.
  static constexpr std::uint64_t kBackgroundDiscount = 16;

  [[nodiscard]] bool is_current(const ChangingGraph& graph) const {
    return taken_in_ == graph.change_count();
  }
  [[nodiscard]] PendingChanges pending(const ChangingGraph& graph) const {
    PendingChanges changes = graph.changes_after(insertions_, deletions_, reweightings_);
    if (measure_.counts_hops) changes.reweightings = {};
    return changes;
  }

  void take_steps(const Upcoming& upcoming) try {
    account_.earn(upcoming.plain_work / 2);
    while (!is_ruined_ && !is_current(upcoming.graph) && take_next_step(upcoming)) {
    }
  } catch (const std::bad_alloc&) {
    ruin();  // Queries can do without.
  }

  [[nodiscard]] bool may_spend(std::uint64_t price, const Upcoming& upcoming) const {
    if (price == 0 || upcoming.is_background) return true;
    if (price <= upcoming.most_work) return account_.affords(price);
    upcoming.wants_background |= account_.affords(price / kBackgroundDiscount);
    return false;
  }

  // Returns false if that costs too much for now.
  bool take_next_step(const Upcoming& upcoming) {
    const PendingChanges changes = pending(upcoming.graph);
    const std::uint64_t price = !lengths_ ? sets_.price(measure_)
                                          : std::min(changes.size() * work_per_change_,
                                                     sets_.tree().totals.work_to_compute);
    if (!may_spend(price, upcoming)) return false;
    if (!lengths_) {
      if (!upcoming.is_background) account_.spend(price);
      start(upcoming.team);
    } else if (changes.size() == 0 || take_in(changes, upcoming)) {
      account_.settle();
      const PendingChanges all = upcoming.graph.changes_after(0, 0);
      insertions_ = all.insertions.size();
      deletions_ = all.deletions.size();
      reweightings_ = all.reweightings.size();
      taken_in_ = all.size();
    }
    return true;
  }

  void start(Team& team) {
    const std::optional<AnyLengths> lengths = sets_.get(measure_, team);
    if (!lengths) return ruin();
    const bool widens = is_widened_;
    lengths_ =
        std::visit([&](const auto& typed) { return follow(typed.data(), widens); }, *lengths);
    if (!lengths_) ruin();
  }
  // Null if there is no wider type.
  template <class Length>
  std::unique_ptr<LiveLengths> follow(const Length* saved, bool widens) const {
    if (!widens)
      return std::make_unique<TypedLiveLengths<Length>>(sets_.tree(), StoredLengths<Length>{saved},
                                                        measure_);
    if constexpr (std::is_integral_v<Length>) {
      return std::make_unique<TypedLiveLengths<Wider<Length>>>(
          sets_.tree(), StoredLengths<Wider<Length>>{nullptr, saved}, measure_);
    }
    return nullptr;
  }

  bool take_in(const PendingChanges& changes, const Upcoming& upcoming) {
    // What a graph that stays as it is has once cost is no reason to avoid the hierarchy.
    const bool is_upkeep =
        upcoming.graph.has_open_window() && insertions_ + deletions_ + reweightings_ != 0;
    const UpdateResult result = lengths_->update(changes, upcoming, is_upkeep);
    if (!upcoming.is_background) account_.spend(result.work);
    if (result.outcome == UpdateResult::Outcome::too_narrow) widen();
    if (result.outcome == UpdateResult::Outcome::overgrown) ruin();
    if (!lengths_) return false;
    work_per_change_ = (3 * work_per_change_ + result.work / changes.size()) / 4;
    return true;
  }

  void widen() { std::exchange(is_widened_, true) ? ruin() : forget(); }
  void ruin() {
    is_ruined_ = true;
    forget();
  }
  void forget() {
    taken_in_ = kNotStarted;
    insertions_ = deletions_ = reweightings_ = 0;
    lengths_.reset();
  }

  const LengthSets& sets_;
  const Measure measure_;
  // These change only behind the gate, and while no query can consult the lengths.
  std::unique_ptr<LiveLengths> lengths_;
  std::size_t insertions_ = 0;
  std::size_t deletions_ = 0;
  std::size_t reweightings_ = 0;

  std::atomic<bool> is_ruined_{false};
  std::atomic<std::size_t> taken_in_{kNotStarted};  // Changes of all kinds.
  UpkeepGate gate_;                                 // It also guards these three.
  bool is_widened_ = false;
  UpkeepAccount account_;
  std::uint64_t work_per_change_ = kWorkPerChange;
};

class LiveHierarchy final : public LiveIndex {
 public:
  explicit LiveHierarchy(const LengthSets& sets)
      : sets_(sets),
        keepers_{LengthKeeper(sets, {false, false}), LengthKeeper(sets, {false, true}),
                 LengthKeeper(sets, {true, false}), LengthKeeper(sets, {true, true})} {}

  // Until the lengths that the queries want are paid for, the saved ones still tell reachability.
  Validity catch_up(const Upcoming& upcoming) override {
    if (upcoming.strategy != Strategy::automatic) return {};
    const Measure wanted = measure_of(upcoming.view);
    const Moment until = keepers_[place_of(wanted)].catch_up(upcoming);
    if (until != 0 || wanted.goes_both_ways || wanted == sets_.saved_measure()) return {until};
    return {keepers_[place_of(sets_.saved_measure())].catch_up(upcoming)};
  }

  // Every change may leave a new edition of the widest cell, until the window closes.
  [[nodiscard]] std::size_t most_changes_in_window() const override {
    constexpr std::size_t kLengthsInEditions = std::size_t{4} << 20;
    if (std::ranges::any_of(keepers_, &LengthKeeper::is_ruined)) return SIZE_MAX;
    const std::size_t widest = sets_.tree().totals.widest_front;
    return std::clamp<std::size_t>(kLengthsInEditions / (widest * widest + 1), 8, 256);
  }

  // Lengths of either metric tell which nodes reach which.
  Offer consult(const Question& question, Workspace& /*workspace*/) const override {
    Measure measure = measure_of(question.graph);
    const LiveLengths* lengths = serving(measure, question.changing, question.moment());
    if (lengths == nullptr && question.wanted == Wanted::reachability) {
      measure.counts_hops = false;
      lengths = serving(measure, question.changing, question.moment());
    }
    if (lengths == nullptr) return {};
    return {.search = lengths, .price = lengths->price_of_query(question)};
  }
  [[nodiscard]] const TableIndex* tables(const ChangingGraph& changing,
                                         const GraphView& graph) const override {
    return serving(measure_of(graph), changing, changing.moment(kLatest));
  }

 private:
  static Measure measure_of(const GraphView& graph) {
    return {graph.counts_hops(), graph.goes_both_ways()};
  }
  static std::size_t place_of(Measure measure) {
    return (measure.counts_hops ? 2 : 0) + (measure.goes_both_ways ? 1 : 0);
  }
  [[nodiscard]] const LiveLengths* serving(Measure measure, const ChangingGraph& graph,
                                           Moment moment) const {
    return keepers_[place_of(measure)].serving(graph, moment);
  }

  const LengthSets& sets_;
  std::array<LengthKeeper, 4> keepers_;
};

}  // namespace

std::unique_ptr<LiveIndex> follow_hierarchy(const LengthSets& sets) {
  return std::make_unique<LiveHierarchy>(sets);
}

}  // namespace gspdb
