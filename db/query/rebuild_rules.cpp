#include "db/query/rebuild_rules.hpp"

#include <algorithm>

namespace gspdb {
namespace {

constexpr std::uint64_t kWorkToSave = 5'000'000;
constexpr std::uint64_t kLinearWorkPerEdge = 60;
constexpr std::uint64_t kLinearWorkPerNode = 100;
constexpr std::uint64_t kLastingWorkPerEdge = 500;

// A build may turn out to be in vain. Waiting for twice its cost keeps the harm of one to a half.
constexpr std::uint64_t kPatience = 2;
// In the background, a loss of one part in this many of the cost will do.
constexpr std::uint64_t kEagerness = 16;
// So will one part in this many of the changes that outgrow a snapshot. Each graph in memory has
// its own copy of those.
constexpr std::uint64_t kEagernessForChanges = 8;

// Fewer queries than this say little of what more would cost.
constexpr std::uint64_t kTellingQueries = 8;

constexpr std::uint64_t kCallsPerBuild = 100;

// Replaying this many changes takes less than a tenth of a second, which no rebuild would repay.
constexpr std::uint64_t kChangesAlwaysReplayed = 500'000;
constexpr std::uint64_t kEdgesPerReplayedChange = 4;

constexpr std::string_view kTooMuchLost = "queries have lost more time than a new index takes";
constexpr std::string_view kTypesInUse = "queries keep asking for the same types";
constexpr std::string_view kLosing = "queries are losing time on the index";

std::optional<Due> due_for_lost_work(const Wear& wear, Waiting waiting) {
  if (wear.lost < static_cast<std::int64_t>(kPatience * kWorkToSave)) return std::nullopt;
  if (wear.changes == 0 && !wear.snapshot.awaits_lasting_index()) return std::nullopt;
  const auto lost = static_cast<std::uint64_t>(wear.lost);
  const std::uint64_t cost = work_to_replace(wear.snapshot, wear.version.nodes, wear.version.edges);
  if (lost >= kPatience * cost) return Due{kTooMuchLost, BuildScope::lasting};
  if (waiting == Waiting::somebody || lost < cost / kEagerness) return std::nullopt;
  return Due{kLosing, BuildScope::lasting, true};
}

}  // namespace

UpkeepTuning& upkeep_tuning() {
  static auto& tuning = *new UpkeepTuning;  // Never destroyed: handles may outlive main().
  return tuning;
}

// Where nothing is being lost, no slow index is begun that the snapshot has done without.
std::optional<Due> what_is_due(const Wear& wear, Waiting waiting) {
  const std::optional<Due> for_loss = due_for_lost_work(wear, waiting);
  if ((for_loss && !for_loss->can_wait) || !wear.is_growing) return for_loss;
  const std::optional<std::uint64_t> forced = upkeep_tuning().forced_after_changes;
  if (forced && wear.changes >= *forced) return Due{kOutgrown, BuildScope::lasting};
  const bool can_wait = !outgrows_snapshot(wear.changes, wear.snapshot);
  const bool is_filling = waiting == Waiting::nobody &&
                          outgrows_snapshot(wear.changes * kEagernessForChanges, wear.snapshot);
  if (can_wait && (for_loss || !is_filling)) return for_loss;
  const bool is_lasting = for_loss || has_lasting_index(wear.snapshot);
  return Due{kOutgrown, is_lasting ? BuildScope::lasting : BuildScope::linear, can_wait};
}

// Without a slow index that the whole graph has, a subgraph would make queries slower. A hierarchy
// costs it little, as it takes over the shape. Any other has to be earned, as on any snapshot.
std::optional<SubgraphDue> what_is_due(const Snapshot& whole, const Subgraph& subgraph,
                                       std::size_t queries, Waiting waiting) {
  if (const std::shared_ptr<const Snapshot> built = subgraph.snapshot()) {
    if (!built->awaits_lasting_index()) return std::nullopt;
    const storage::VersionRecord size{.nodes = built->graph.node_count(),
                                      .edges = built->graph.edge_count()};
    const auto due = due_for_lost_work({*built, size, 0, built->lost_work->total()}, waiting);
    return due ? std::optional(SubgraphDue{*due}) : std::nullopt;
  }
  const std::uint64_t asked = subgraph.queries();
  if (asked == 0) return std::nullopt;
  const Due due{kTypesInUse, has_lasting_index(whole) ? BuildScope::lasting : BuildScope::linear};
  if (const std::optional<std::uint64_t> forced = upkeep_tuning().subgraph_after_queries)
    return asked >= *forced ? std::optional(SubgraphDue{due}) : std::nullopt;
  const std::uint64_t cost =
      work_to_build(whole.graph.node_count(), whole.graph.edge_count()) + whole.plan.slow_work;
  const std::uint64_t lost = subgraph.lost_work();
  const bool is_quicker = asked >= kTellingQueries && lost / asked * queries >= cost;
  if (!is_quicker && lost < (waiting == Waiting::nobody ? cost / kEagerness : cost))
    return std::nullopt;
  return SubgraphDue{due, is_quicker};
}

// A rebuild takes time for each node too, and nodes stay when their edges have gone.
bool outgrows_snapshot(std::uint64_t changes, const Snapshot& snapshot) {
  return changes >
         std::max({kChangesAlwaysReplayed, snapshot.graph.edge_count() / kEdgesPerReplayedChange,
                   std::uint64_t{snapshot.graph.node_count()}});
}

bool has_lasting_index(const Snapshot& snapshot) {
  const IndexType* slow = snapshot.slow_index_before(snapshot.indexes.size());
  return slow != nullptr && slow->scope == BuildScope::lasting;
}

std::uint64_t work_to_build(std::uint64_t nodes, std::uint64_t edges) {
  return kWorkToSave + nodes * kLinearWorkPerNode + edges * kLinearWorkPerEdge;
}

std::uint64_t work_to_replace(const Snapshot& snapshot, std::uint64_t nodes, std::uint64_t edges) {
  if (!has_lasting_index(snapshot) && !snapshot.awaits_lasting_index())
    return work_to_build(nodes, edges);
  return work_to_build(nodes, 0) + std::max(edges * kLastingWorkPerEdge, snapshot.plan.slow_work);
}

// Distance labels take so long to build that even a small share of that would be a stall.
std::uint64_t work_in_passing(const Snapshot& snapshot) {
  const BaseGraph& graph = snapshot.graph;
  const std::uint64_t whole =
      snapshot.plan.slow_work != 0
          ? work_to_build(graph.node_count(), graph.edge_count())
          : work_to_replace(snapshot, graph.node_count(), graph.edge_count());
  return std::max(upkeep_tuning().little_work, whole / kCallsPerBuild);
}

}  // namespace gspdb
