// When a snapshot is to be replaced, and what that costs. All work is in edges of a plain search.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "db/index/snapshot.hpp"
#include "storage/records.hpp"

namespace gspdb {

inline constexpr std::uint64_t kWorkToReplayChange = 60;

// Roughly.
inline std::chrono::nanoseconds time_of_work(std::uint64_t work) {
  return std::chrono::nanoseconds(4 * work);
}

// Only tests change these, and only while no database is open.
struct UpkeepTuning {
  // What a call does without a thought: about a millisecond.
  std::uint64_t little_work = 250'000;
  // How long the keeper waits after its first failure.
  std::chrono::milliseconds first_pause{1000};
  // If set, so many changes outgrow any snapshot, and a query leaves all it can to the background.
  std::optional<std::uint64_t> forced_after_changes;
  // If set, a set of types earns its subgraph with so many queries, whatever they have cost.
  std::optional<std::uint64_t> subgraph_after_queries;
  // If set, a build in the background calls it at each of its steps.
  std::function<void(std::string_view step, const std::function<bool()>& is_cancelled)> on_step;
};
UpkeepTuning& upkeep_tuning();

// Why a new snapshot is wanted, and which indexes it is to have.
struct Due {
  std::string_view reason;  // A constant, for a notice.
  BuildScope scope = BuildScope::linear;
  bool can_wait = false;  // Little is being lost so far.
};

// A graph as those rules see it.
struct Wear {
  const Snapshot& snapshot;
  const storage::VersionRecord& version;
  std::uint64_t changes;   // That were applied on top of the snapshot.
  std::int64_t lost;       // The work that queries have lost on it, or are about to.
  bool is_growing = true;  // Whether more changes may come.
};

// Whether anybody has to wait for a build. If not, it is worth making for a far smaller gain.
enum class Waiting : bool { nobody, somebody };

std::optional<Due> what_is_due(const Wear& wear, Waiting waiting);

// The same for a set of types on the snapshot `whole`, with so many queries about to be asked.
struct SubgraphDue : Due {
  bool is_quicker = false;  // Those queries alone would lose more than the build takes.
};
std::optional<SubgraphDue> what_is_due(const Snapshot& whole, const Subgraph& subgraph,
                                       std::size_t queries, Waiting waiting);

// Whether an overlay of this many changes calls for a new snapshot.
bool outgrows_snapshot(std::uint64_t changes, const Snapshot& snapshot);
inline constexpr std::string_view kOutgrown = "the changes have outgrown the saved index";
inline constexpr std::string_view kUnsaved = "the index could not be saved before";

// Whether it has one that took more than linear time, and follows changes.
bool has_lasting_index(const Snapshot& snapshot);

// Of a snapshot with the indexes that take linear time.
std::uint64_t work_to_build(std::uint64_t nodes, std::uint64_t edges);
// Of one with the indexes that `snapshot` has or awaits.
std::uint64_t work_to_replace(const Snapshot& snapshot, std::uint64_t nodes, std::uint64_t edges);
// What any call may spend on upkeep, which is a small share of that.
std::uint64_t work_in_passing(const Snapshot& snapshot);

}  // namespace gspdb
