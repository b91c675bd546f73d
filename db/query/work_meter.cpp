#include "db/query/work_meter.hpp"

#include <algorithm>

#include "db/query/rebuild_rules.hpp"

namespace gspdb {
namespace {

// About what a query would cost with the index that the snapshot awaits.
constexpr std::uint64_t kHopedForWork = 4'000;

constexpr std::uint64_t kFirstQueries = 256;
constexpr std::uint64_t kFewestQueries = 32;
constexpr std::uint64_t kLeastWork = 100'000;
constexpr std::size_t kFewestReplayedChanges = 5'000;

}  // namespace

WorkMeter::WorkMeter(const Snapshot& snapshot, const ChangingGraph& graph)
    : snapshot_(snapshot),
      graph_(graph),
      awaits_index_(snapshot.awaits_lasting_index()),
      plain_work_(snapshot.plan.plain_work) {}

void WorkMeter::record(Tally& tally) {
  if (tally.queries < kFewestQueries && tally.work < kLeastWork) return;
  const auto [queries, helped, all_work, excused] = std::exchange(tally, {});
  if (!is_stale() || queries == 0) return;
  total_work_.fetch_add(all_work, std::memory_order_relaxed);
  const Plan& plan = snapshot_.plan;
  plain_work_.store((all_work + helped * plan.plain_work) / queries, std::memory_order_relaxed);
  changes_when_measured_.store(graph_.change_count(), std::memory_order_relaxed);
  const std::uint64_t work = all_work - excused;

  // The plan comes from a small sample, so only work well beyond it counts. Queries that stay below
  // that make up for others, or chance alone would add up to a loss.
  const std::uint64_t expected = expected_work(queries, work);
  const auto loss = static_cast<std::int64_t>(work - queries * (2 * expected + Plan::kCheapWork));
  loss_per_query_.store(std::max<std::int64_t>(0, loss) / static_cast<std::int64_t>(queries),
                        std::memory_order_relaxed);
  for (std::atomic<std::int64_t>* lost : {&lost_here_, &snapshot_.lost_work->in_searches}) {
    if (loss > 0 || lost->load(std::memory_order_relaxed) > 0) *lost += loss;
  }
}

bool WorkMeter::is_outdated() const {
  constexpr std::size_t kFewestChanges = 1024;
  constexpr std::size_t kEdgesPerChange = 64;
  return graph_.change_count() - changes_when_measured_.load(std::memory_order_relaxed) >
         std::max(kFewestChanges, snapshot_.graph.edge_count() / kEdgesPerChange);
}

// For one query. It also learns from the first tallies on a renewed snapshot.
std::uint64_t WorkMeter::expected_work(std::uint64_t queries, std::uint64_t work) {
  const std::uint64_t planned = snapshot_.plan.work_per_query;
  if (awaits_index_) return std::min(planned, kHopedForWork);
  LostWork& lost = *snapshot_.lost_work;
  if (!lost.is_renewal) return planned;
  if (lost.first_queries < kFirstQueries) {
    lost.first_work += work;
    lost.first_queries += queries;
  }
  return std::max(planned, lost.first_work / lost.first_queries);
}

void WorkMeter::forget_loss() { lost_here_ = loss_per_query_ = 0; }

void WorkMeter::record_replay(std::size_t changes) {
  if (changes < kFewestReplayedChanges) return;
  snapshot_.lost_work->otherwise += static_cast<std::int64_t>(changes * kWorkToReplayChange);
}

}  // namespace gspdb
