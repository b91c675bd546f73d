#include "db/execute/session.hpp"

#include <algorithm>
#include <cassert>

#include "db/engine/stored_versions.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using Clock = std::chrono::steady_clock;

}  // namespace

Session::Session(Engine& engine, const RunOptions& options, const Committer::Write& write)
    : engine_(engine),
      options_(options),
      team_(engine.context()->executor, options.query.threads),
      solvers_(engine.context()->solvers, team_.size()),
      slicer_(team_.size(), options.query.strategy != Strategy::cc),  // It reviews whole batches.
      runner_(options, solvers_.all(), team_, engine.hooks()),
      committer_(engine.directory(), write) {
  if (!(options.cc_threshold >= 0 && options.cc_threshold <= 1)) {
    throw Error(ErrorCode::invalid_argument, "the component threshold must be from 0 to 1");
  }
  // Now, so that nothing can fail for lack of memory once a commit is durable.
  report_.settled = StageCounts::empty_report();
  catch_up();
}

// Brings graph_ to the version that the run reads, which other writers may have moved on.
void Session::catch_up() {
  assert(!has_dry_changes_);
  const Clock::time_point start = Clock::now();
  const auto kind = [&] { return std::pair(graph().named(), graph().base().features); };
  const auto kind_before = graph_ ? std::optional(kind()) : std::nullopt;
  const auto version = options_.at ? std::optional(options_.at->number()) : std::nullopt;
  GraphLoader::Result loaded = engine_.graphs().load(version, std::move(graph_), team_);
  graph_ = std::move(loaded.graph);
  if (loaded.built_snapshot) ++report_.index_builds;
  report_.open_time += Clock::now() - start;
  if (kind_before && *kind_before != kind()) {
    throw Error(ErrorCode::unusable,
                "the database was replaced by one with another kind of id or edge");
  }
  if (report_.versions_committed == 0) {
    report_.first_version = report_.last_version = Version(graph_->version.version);
  }
}

void Session::rebase_in_memory() {
  graph_ = std::make_unique<LoadedGraph>(
      snapshot_of(*graph_, BuildScope::linear, team_, engine_.hooks()), graph_->version);
  ++report_.index_builds;
}

// Unless it is a dry run, the writer lock is held afterwards and graph_ is the latest version.
void Session::begin_changes() {
  if (options_.dry_run) {
    // New nodes are numbered after the snapshot's, so those must all exist.
    if (graph().node_count() != graph().node_limit()) rebase_in_memory();
    has_dry_changes_ = true;
    return;
  }
  if (options_.at) {
    throw Error(ErrorCode::invalid_argument,
                "a version that is being read with --at cannot be changed; add --dry-run to "
                "answer as if it were");
  }
  if (committer_.continue_updating()) return;
  committer_.deliver();  // Throws if the lock was released because a commit failed.
  committer_.begin_update(engine_.lock_for_writing());
  catch_up();
  require_time_after(graph_->version, options_.time);
}

void Session::look_for_commits() {
  if (options_.at || has_dry_changes_ || committer_.holds_lock()) return;
  committer_.deliver();
  catch_up();
}

void Session::run(const io::OperationBlock& block, const Collect& collect) {
  stop_if_interrupted(engine_.hooks());
  committer_.deliver();
  if (block.has_ignored_weights && !std::exchange(has_ignored_weights_, true)) {
    give_notice(engine_.hooks(),
                "this database has no weights, so the number after an added edge is ignored; `load "
                "--weighted` makes one that has");
  }
  if (block.doubt && !std::exchange(has_told_doubt_, true))
    give_notice(engine_.hooks(), *block.doubt);
  if (block.batch_ends.empty()) return committer_.submit({});
  for (std::size_t done = 0; done != block.batch_ends.back();) {
    const bool starts_batch = done == 0 || std::ranges::binary_search(block.batch_ends, done);
    if (starts_batch) replace_outgrown_snapshot();
    renew_if_it_pays(std::span(block.operations).subspan(done, block.batch_ends.back() - done));
    const Slice slice = slicer_.cut(block, done);
    if (slice.has_changes()) {
      begin_changes();
    } else if (done == 0) {
      look_for_commits();
    }
    run_slice(block, slice, collect);
    done = slice.end;
  }
}

void Session::run_slice(const io::OperationBlock& block, const Slice& slice,
                        const Collect& collect) {
  runner_.run(graph_->indexed, block, slice);
  report_.batches += slice.finished_batches;
  slicer_.review(slice, runner_.tasks().listed_nodes());
  Committer::Job job{.answers = collect(runner_.tasks(), graph())};
  graph_->changes_applied += runner_.effective_changes();
  if (slice.has_changes() && !options_.dry_run) {
    job.update = record_versions();
    if (job.update->empty()) job.update.reset();
  }
  committer_.submit(std::move(job));
}

storage::StoreUpdate Session::record_versions() {
  storage::StoreUpdate update(graph_->version);
  for (const storage::Delta& delta : runner_.deltas(graph())) {
    if (delta.empty()) continue;
    update.add_version(delta, options_.time);
    check_edge_count(update.latest().edges);
    report_.last_version = Version(update.latest().version);
  }
  report_.versions_committed += update.totals().versions;
  report_.edges_added += update.totals().added;
  report_.edges_removed += update.totals().removed;
  report_.edges_reweighted += update.totals().reweighted;
  graph_->version = update.latest();
  return update;
}

// It stays at the same version, so this may come in the middle of a batch.
void Session::renew_if_it_pays(std::span<const io::RawOperation> upcoming) {
  const WorkMeter& meter = graph_->indexed.meter();
  if (!meter.is_stale() || options_.query.strategy != Strategy::automatic) return;
  const Snapshot& snapshot = graph_->indexed.snapshot();
  const auto pays_for = [&](std::size_t queries) {
    return is_too_much_lost(snapshot.lost_work->total() + meter.forecast(queries), snapshot,
                            graph_->version);
  };
  // The first test saves counting them.
  if (!pays_for(upcoming.size()) ||
      !pays_for(std::ranges::count_if(upcoming, is_query, &io::RawOperation::kind))) {
    return;
  }
  committer_.drain();  // A snapshot must never be ahead of the store.
  std::unique_ptr<LoadedGraph> renewed = engine_.graphs().renew(*graph_, !has_dry_changes_, team_);
  if (!renewed) return;
  graph_ = std::move(renewed);
  ++report_.index_builds;
}

void Session::replace_outgrown_snapshot() {
  if (!outgrows_snapshot(graph_->changes_applied, graph_->indexed.snapshot())) return;
  if (has_dry_changes_) return rebase_in_memory();
  committer_.drain();  // A snapshot must never be ahead of the store.
  catch_up();
}

RunReport Session::finish() {
  committer_.drain();
  if (!has_dry_changes_) engine_.graphs().give_back(std::move(graph_));
  runner_.add_to(report_);
  report_.total_time = Clock::now() - start_;
  return std::move(report_);
}

}  // namespace gspdb
