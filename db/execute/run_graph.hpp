#pragma once

#include <chrono>
#include <memory>
#include <span>

#include "db/engine/engine.hpp"
#include "db/io/operation_block.hpp"

namespace gspdb {

// The graph that one run works on. This keeps it at the version that the run reads, and on a
// snapshot that suits it. For one thread.
class RunGraph {
 public:
  // All three must outlive this.
  RunGraph(Engine& engine, const RunOptions& options, Team& team);

  // Any member that is not const may put another graph in its place.
  [[nodiscard]] LoadedGraph& loaded() const { return *loaded_; }
  [[nodiscard]] const Graph& graph() const { return loaded_->indexed.graph(); }
  // If so, it is no version of the store any more.
  [[nodiscard]] bool has_dry_changes() const { return has_dry_changes_; }

  // Takes in what other writers have committed. Not after dry changes.
  void catch_up();
  void begin_dry_changes();

  // Whether queries have lost, or these would lose, more work than a new snapshot takes.
  [[nodiscard]] bool renewal_pays(std::span<const io::RawOperation> upcoming) const;
  [[nodiscard]] bool has_outgrown_snapshot() const;
  // For these two the run's commits must be durable, as a snapshot may never be ahead of the store.
  // The first stays at the same version, so it may come in the middle of a batch.
  void renew();
  void replace_outgrown_snapshot();

  // Lets the next run have the graph, and says what keeping it has cost.
  void finish(RunReport& report);

 private:
  void rebase_in_memory();

  Engine& engine_;
  const RunOptions& options_;
  Team& team_;
  std::unique_ptr<LoadedGraph> loaded_;
  bool has_dry_changes_ = false;
  std::uint64_t index_builds_ = 0;
  std::chrono::duration<double> open_time_{};
};

}  // namespace gspdb
