// Compares what the queries on one graph really cost with what the planner expected.
//
// Two decisions rest on that. Indexes spend on their upkeep in proportion to the searching that
// they save, which is little if users ask only about near neighbours. And work beyond what was
// expected is "lost" for want of a fresh index, which is built by the rules of rebuild_rules.hpp.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

#include "db/index/snapshot.hpp"

namespace gspdb {

// Some queries, and what they cost.
struct Tally {
  std::uint64_t queries = 0;
  std::uint64_t helped = 0;  // Those that an index settled or pruned.
  std::uint64_t work = 0;
  std::uint64_t excused = 0;  // The part of that which no newer snapshot would save.
};

// Thread-safe. Its figures are estimates, so threads may overwrite each other's.
class WorkMeter {
 public:
  // Both must outlive this.
  WorkMeter(const Snapshot& snapshot, const ChangingGraph& graph);

  // Takes the tally and clears it, unless it is still too small to mean much.
  void record(Tally& tally);
  // Replaying the changes since the snapshot is lost work as well.
  void record_replay(std::size_t changes);

  // What a query like the latest ones costs with no index.
  [[nodiscard]] std::uint64_t plain_work() const {
    return plain_work_.load(std::memory_order_relaxed);
  }
  // Whether so much has changed since that it may be far off. A few queries should then run first.
  [[nodiscard]] bool is_outdated() const;
  static constexpr std::size_t kProbingQueries = 16;
  // Whether a new snapshot could have better indexes.
  [[nodiscard]] bool is_stale() const { return awaits_index_ || graph_.change_count() != 0; }

  // How many queries may run, after so many, before the loss should be looked at again. The first
  // few thereby foretell what the rest would lose.
  static std::size_t queries_until_review(std::size_t done) {
    constexpr std::size_t kFewest = 512;
    return std::max(kFewest, 3 * done);
  }
  // All the work while it has been stale.
  [[nodiscard]] std::uint64_t total_work() const {
    return total_work_.load(std::memory_order_relaxed);
  }
  // What the queries on this graph have lost, since forget_loss().
  [[nodiscard]] std::int64_t lost_here() const {
    return lost_here_.load(std::memory_order_relaxed);
  }
  // What so many more queries like the latest would lose.
  [[nodiscard]] std::int64_t forecast(std::size_t queries) const {
    return static_cast<std::int64_t>(queries) * loss_per_query_.load(std::memory_order_relaxed);
  }
  void forget_loss();

 private:
  std::uint64_t expected_work(std::uint64_t queries, std::uint64_t work);

  const Snapshot& snapshot_;
  const ChangingGraph& graph_;
  const bool awaits_index_;
  std::atomic<std::uint64_t> plain_work_;
  std::atomic<std::size_t> changes_when_measured_{0};
  std::atomic<std::uint64_t> total_work_{0};
  std::atomic<std::int64_t> loss_per_query_{0};
  std::atomic<std::int64_t> lost_here_{0};
};

}  // namespace gspdb
