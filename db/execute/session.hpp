// One run of batches against a database: it takes the writer lock where they have changes, runs
// them, and has their changes committed and then their answers written.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "db/engine/engine.hpp"
#include "db/execute/batch_runner.hpp"
#include "db/execute/committer.hpp"
#include "db/execute/run_graph.hpp"
#include "db/execute/unknown_nodes.hpp"

namespace gspdb {

// For one thread. After an exception, only drain() may be called.
class Session {
 public:
  // Reads the results off one slice's tasks, and gives the text to be written when they are
  // durable.
  using Collect = std::function<std::string(const TaskList&, const Graph&)>;

  // With a `write` it runs a workload, whose commits overlap the batches that follow.
  Session(Engine& engine, const RunOptions& options, const Committer::Write& write);

  Team& team() { return team_; }
  [[nodiscard]] const RunOptions& options() const { return options_; }
  [[nodiscard]] const Hooks& hooks() const { return engine_.hooks(); }
  // Changes with each call of run().
  [[nodiscard]] const Graph& graph() const { return graph_.graph(); }

  // Takes in what other writers have committed, if the run reads the latest version. run() does so
  // itself.
  void look_for_commits();
  // The first that the block asks about without making it, in the latest graph.
  std::optional<UnknownNode> first_unknown_node(const io::OperationBlock& block);
  void run(const io::OperationBlock& block, const Collect& collect);
  // Waits for the commits, and writes their answers.
  void drain() { committer_.drain(); }
  RunReport finish();

 private:
  void begin_changes();
  void run_slice(const io::OperationBlock& block, const Slice& slice, const Collect& collect);
  storage::StoreUpdate record_versions();

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Engine& engine_;
  const RunOptions& options_;
  Team team_;
  SolverPool::Loan solvers_;
  Slicer slicer_;
  BatchRunner runner_;
  RunGraph graph_;
  bool has_answered_ = false;
  RunReport report_;
  Committer committer_;
};

}  // namespace gspdb
