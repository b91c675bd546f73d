#include "db/execute/session.hpp"

#include <algorithm>
#include <cassert>

#include "db/engine/stored_versions.hpp"
#include "db/support/hooks.hpp"
#include "db/support/message.hpp"

namespace gspdb {

Session::Session(Engine& engine, const RunOptions& options, const Committer::Write& write)
    : engine_(engine),
      options_(options),
      team_(engine.context()->executor,
            options.query.threads != 0 ? options.query.threads : options.paths.threads),
      solvers_(engine.context()->solvers, team_.size()),
      slicer_(team_.size(), options.query.strategy != Strategy::cc),  // It reviews whole batches.
      runner_(options, solvers_.all(), team_, engine.keeper(), engine.hooks(),
              !write && engine.keeper().has_background()),
      graph_(engine, options, team_, write ? Hold::lasting : Hold::brief),
      committer_(engine.directory(), write, team_.size() != 1) {
  // Now, so that nothing can fail for lack of memory once a commit is durable.
  report_.settled = StageCounts::empty_report();
  runner_.narrow(graph_.loaded().indexed, UnknownNodes::refused);
}

// Unless it is a dry run, the writer lock is held afterwards and graph_ is the latest version.
void Session::begin_changes() {
  if (options_.dry_run) return graph_.begin_dry_changes();
  if (options_.at) {
    throw Error(
        ErrorCode::invalid_argument,
        "a version that is being read with " OPTION("--at") " cannot be changed; add " OPTION(
            "--dry-run") " to answer as if it were");
  }
  if (committer_.continue_updating()) return;
  committer_.deliver();  // Throws if the lock was released because a commit failed.
  committer_.begin_update(engine_.lock_for_writing([this] { graph_.put_aside(); }));
  graph_.catch_up();
  require_time_after(graph_.loaded().version, options_.time);
}

void Session::look_for_commits() {
  if (options_.at || graph_.has_dry_changes() || committer_.holds_lock()) return;
  committer_.deliver();
  graph_.catch_up();
}

std::optional<UnknownNode> Session::first_unknown_node(const io::OperationBlock& block) {
  look_for_commits();
  const std::vector<UnknownNode> unknown = find_unknown_nodes(block, graph());
  const auto first = std::ranges::find(unknown, false, &UnknownNode::is_made);
  return first == unknown.end() ? std::nullopt : std::optional(*first);
}

void Session::run(const io::OperationBlock& block, const Collect& collect) {
  stop_if_interrupted(hooks());
  committer_.deliver();
  if (block.batch_ends.empty()) return committer_.submit({});
  slicer_.start(block, team_);
  for (std::size_t done = 0; done != block.batch_ends.back();) {
    const auto upcoming = std::span(block.operations).subspan(done, block.batch_ends.back() - done);
    if (graph_.needs_upkeep(upcoming, has_answered_)) {
      committer_.drain();
      graph_.upkeep();
    }
    const Slice slice = slicer_.cut(block, done);
    if (slice.has_changes()) {
      begin_changes();
    } else {
      committer_.commit_unless_on_thread();
      if (done == 0) look_for_commits();
    }
    run_slice(block, slice, collect);
    done = slice.end;
    has_answered_ = true;
  }
}

void Session::run_slice(const io::OperationBlock& block, const Slice& slice,
                        const Collect& collect) {
  runner_.run(graph_.use().indexed, block, slice);
  report_.batches += slice.finished_batches;
  slicer_.review(slice, runner_.tasks().listed_nodes());
  Committer::Job job{.answers = collect(runner_.tasks(), graph())};
  graph_.use().changes_applied += runner_.effective_changes();
  if (slice.has_changes() && !options_.dry_run) {
    job.update = record_versions();
    if (job.update->empty()) job.update.reset();
  }
  committer_.submit(std::move(job));
}

storage::StoreUpdate Session::record_versions() {
  storage::StoreUpdate update(graph_.loaded().version, graph().features());
  assert(graph().tags().stored_count() == update.latest().tags);
  if (report_.versions_committed == 0) report_.first_version = Version(update.latest().version);
  for (storage::PackedDelta& packed : runner_.deltas(graph_.use().indexed.changing().graph())) {
    if (packed.delta.empty()) continue;
    update.add_version(std::move(packed), options_.time);
    check_edge_count(update.latest().edges);
    report_.last_version = Version(update.latest().version);
  }
  report_.versions_committed += update.totals().versions;
  report_.edges_added += update.totals().added;
  report_.edges_removed += update.totals().removed;
  report_.edges_reweighted += update.totals().reweighted;
  graph_.use().version = update.latest();
  return update;
}

RunReport Session::finish() {
  committer_.drain();
  if (report_.versions_committed == 0)
    report_.first_version = report_.last_version = Version(graph_.loaded().version.version);
  graph_.finish(report_);
  runner_.add_to(report_);
  report_.total_time = std::chrono::steady_clock::now() - start_;
  report_.serial_time = report_.total_time - team_.parallel_time();
  return std::move(report_);
}

}  // namespace gspdb
