// One set of lengths that follows a graph's changes, and answers its queries and tables.
#pragma once

#include <memory>

#include "db/index/exact_lengths.hpp"
#include "db/index/hierarchy/climb.hpp"
#include "db/index/hierarchy/length_sets.hpp"
#include "db/index/hierarchy/table.hpp"

namespace gspdb {

// It hides the type of the lengths.
class LiveLengths : public GuidedSearch, public TableIndex {
 public:
  virtual ~LiveLengths() = default;

  // As Offer::price.
  [[nodiscard]] virtual std::uint64_t price_of_query(const Question& question) const = 0;
  // As Hierarchy::update(). If `is_upkeep`, the upcoming queries each bear a share of the work.
  virtual UpdateResult update(const PendingChanges& pending, const Upcoming& upcoming,
                              bool is_upkeep) = 0;
};

// A query's climb, as ExactAnswer wants it.
template <class Stored, class Answered>
class ClimbedLengths {
 public:
  using Length = Answered;
  static constexpr std::uint64_t kEdgeCost = 6;

  ClimbedLengths(const Hierarchy<Stored>& hierarchy, const Question& question, Climb<Stored>& climb)
      : hierarchy_(hierarchy), question_(question), climb_(climb) {}

  std::optional<Length> find() {
    const bool keeps_ties = question_.graph.filter() != nullptr ||
                            (wants_nodes(question_.wanted) && std::is_same_v<Length, Cost>);
    const auto length = climb_.run(hierarchy_, question_.moment(), question_.ends, keeps_ties);
    return length ? std::optional(converted(*length)) : std::nullopt;
  }
  Length of(Side side, Node node) {
    return converted(climb_.length_of(question_.graph.way(side), node));
  }
  static void prefetch_neighbours(Node /*node*/, Weight /*heaviest*/) {}
  [[nodiscard]] bool is_whole() const { return question_.graph.filter() == nullptr; }
  bool spares_every_shortest_path(Cost length) {
    constexpr std::size_t kMostSuspects = 128;  // Asking about more takes longer than the path.
    const auto suspects = question_.graph.filter()->suspects();
    if (!suspects || suspects->size() > kMostSuspects) return false;
    const Cost most = length + 2 * rounding_slack(length);
    return std::ranges::none_of(*suspects, [&](Node node) { return climb_.is_on_way(node, most); });
  }
  // No node of a shortest path is further than the ends are apart, so only a detour can meet one.
  [[nodiscard]] bool is_reliable() const { return is_whole() || !climb_.has_too_long_length(); }

 private:
  static Length converted(Stored length) {
    return length == kInfinite<Stored> ? kNoLength<Length> : static_cast<Length>(length);
  }

  const Hierarchy<Stored>& hierarchy_;
  const Question& question_;
  Climb<Stored>& climb_;
};

template <class Length>
class TypedLiveLengths final : public LiveLengths {
 public:
  // The lengths are those of the snapshot's graph. They and the tree must outlive this.
  TypedLiveLengths(const CellTree& tree, StoredLengths<Length> lengths, Measure measure)
      : counts_hops_(measure.counts_hops), hierarchy_(tree, lengths, measure.lens()) {}

  UpdateResult update(const PendingChanges& pending, const Upcoming& upcoming,
                      bool is_upkeep) override {
    const UpdateResult result = hierarchy_.update(upcoming.graph, pending, upcoming.team);
    upkeep_per_query_ = is_upkeep ? result.work / std::max<std::size_t>(upcoming.queries, 1) : 0;
    upkeep_until_ = upcoming.graph.window_end();
    return result;
  }

  [[nodiscard]] std::uint64_t price_of_query(const Question& question) const override {
    const GrowingTree& tree = hierarchy_.tree();
    return tree.work_to_climb(question.ends.source) + tree.work_to_climb(question.ends.target) +
           (question.moment() < upkeep_until_ ? upkeep_per_query_ : 0);
  }
  Distance advance(const Question& question, Workspace& workspace,
                   std::uint64_t allowed) const override {
    return counts_hops_ ? answer<Distance>(question, workspace, allowed)
                        : answer<Cost>(question, workspace, allowed);
  }

  [[nodiscard]] double price(const DistanceTable& table) const override {
    return price_of_table(hierarchy_.tree().saved().totals, table);
  }
  [[nodiscard]] bool fill(const DistanceTable& table, const Request& request) const override {
    return fill_table(hierarchy_, table, request);
  }

 private:
  // Only a query for reachability may have come with another metric.
  template <class Answered>
  Distance answer(const Question& question, Workspace& workspace, std::uint64_t allowed) const {
    auto& climb = workspace.scratch<Climb<Length>>();
    const GraphView graph = question.graph.counting_hops(counts_hops_);
    ClimbedLengths<Length, Answered> lengths(hierarchy_, question, climb);
    const Distance distance = ExactAnswer(question, graph, lengths, workspace).advance(allowed);
    workspace.work += climb.take_work();
    return distance;
  }

  const bool counts_hops_;
  Hierarchy<Length> hierarchy_;
  std::uint64_t upkeep_per_query_ = 0;
  Moment upkeep_until_ = 0;
};

}  // namespace gspdb
