#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <span>

#include "db/engine/engine.hpp"
#include "db/io/operation_block.hpp"

namespace gspdb {

// The graph that one run has borrowed. This keeps it at the version that the run reads, and on the
// snapshot that the keeper has for that. For one thread.
class RunGraph {
 public:
  // All three must outlive this. The hold is lasting for a workload, and brief for one batch.
  RunGraph(Engine& engine, const RunOptions& options, Team& team, Hold hold);
  RunGraph(const RunGraph&) = delete;
  RunGraph& operator=(const RunGraph&) = delete;
  ~RunGraph();

  // Any member that is not const may put another graph in its place.
  [[nodiscard]] const LoadedGraph& loaded() const { return lease_.graph(); }
  [[nodiscard]] const Graph& graph() const { return loaded().indexed.graph(); }
  // If the run fails from here on, the graph is discarded.
  LoadedGraph& use() {
    is_used_ = true;
    return lease_.graph();
  }
  // If so, it is no version of the store any more.
  [[nodiscard]] bool has_dry_changes() const { return has_dry_changes_; }
  void begin_dry_changes();

  // Whether upkeep() has something to do before these operations.
  [[nodiscard]] bool needs_upkeep(std::span<const io::RawOperation> upcoming, bool has_answered);

  // For the rest, the run's commits must be durable.

  // Has the keeper do what is due, and moves to a newer snapshot. It stays at its version, so it
  // may come in the middle of a batch.
  void upkeep();
  // Lets others have the graph until catch_up().
  void put_aside();
  // Takes in what other writers have committed. Not after dry changes.
  void catch_up();
  // Gives the graph back, and says in the report what keeping it has cost.
  void finish(RunReport& report);

 private:
  void borrow(const std::shared_ptr<const Place>& place);
  void move_to_own(std::shared_ptr<const Snapshot> snapshot);
  [[nodiscard]] bool has_newer_snapshot() const;
  void move_to_newer_snapshot();
  void count_builds();

  Engine& engine_;
  const RunOptions& options_;
  Team& team_;
  const Hold hold_;
  std::shared_ptr<HeldVersion> held_;  // Only for a run that stays at one version.
  Lease lease_;
  std::optional<std::pair<bool, Features>> kind_;  // Whether it has names, and the rest.
  std::optional<Keeper::Job> job_;
  bool is_used_ = false;
  bool has_dry_changes_ = false;
  bool must_stay_ = false;        // No newer snapshot serves its version.
  std::uint64_t keepers_builds_;  // When they were last counted.
  std::uint64_t index_builds_ = 0;
  std::chrono::duration<double> open_time_{};
};

}  // namespace gspdb
