#include "db/execute/run_graph.hpp"

#include <algorithm>
#include <cassert>

#include "db/support/operations.hpp"

namespace gspdb {

RunGraph::RunGraph(Engine& engine, const RunOptions& options, Team& team, Hold hold)
    : engine_(engine),
      options_(options),
      team_(team),
      hold_(hold),
      keepers_builds_(engine.keeper().builds()) {
  catch_up();
}

// The calls that follow a graph that is lost should find another ready.
RunGraph::~RunGraph() {
  if (!lease_ || engine_.context()->fork.is_inherited()) return;
  const std::shared_ptr<GraphPool> pool = lease_.pool();
  if (is_used_ || has_dry_changes_ || !lease_.give_back_unmoved()) lease_ = {};
  if (hold_ == Hold::brief) engine_.keeper().attend(pool);
}

void RunGraph::borrow(const std::shared_ptr<const Place>& place) {
  lease_ = place->pool->borrow(place, hold_, options_.dry_run, team_, engine_.hooks());
  is_used_ = must_stay_ = false;
  count_builds();
  const std::pair kind(graph().named(), graph().base().features);
  if (std::exchange(kind_, kind).value_or(kind) != kind) {
    throw Error(ErrorCode::unusable,
                "the database was replaced by one with another kind of id or edge");
  }
}

// The snapshot is one of the graph as it stands, whose dry changes may have made nodes.
void RunGraph::move_to_own(std::shared_ptr<const Snapshot> snapshot) {
  storage::VersionRecord version = loaded().version;
  version.nodes = snapshot->graph.node_count();
  version.edges = snapshot->graph.edge_count();
  version.tags = snapshot->graph.tags.tags.ends.size();
  if (!has_dry_changes_) put_aside();
  borrow(GraphPool::start(std::move(snapshot), version));
}

void RunGraph::count_builds() {
  const std::uint64_t builds = engine_.keeper().builds();
  if (std::exchange(keepers_builds_, builds) != builds) ++index_builds_;
}

void RunGraph::put_aside() {
  assert(!has_dry_changes_);
  if (lease_) engine_.graphs().give_back(std::move(lease_));
}

void RunGraph::catch_up() {
  const auto start = std::chrono::steady_clock::now();
  if (!lease_ || !engine_.graphs().is_latest(lease_)) {
    put_aside();
    const auto version = options_.at ? std::optional(options_.at->number()) : std::nullopt;
    const std::shared_ptr<HeldVersion> held =
        engine_.keeper().locate(engine_.graphs(), version, team_.size());
    if (version) held_ = held;
    borrow(held->place());
  }
  open_time_ += std::chrono::steady_clock::now() - start;
}

void RunGraph::begin_dry_changes() {
  if (has_dry_changes_) return;
  // New nodes are numbered after the snapshot's, so those must all exist.
  if (graph().node_count() != graph().node_limit()) {
    move_to_own(snapshot_of(to_stored_whole(graph(), 0, engine_.hooks()),
                            loaded().indexed.snapshot().settings, BuildScope::linear, team_,
                            engine_.hooks()));
    ++index_builds_;
  }
  has_dry_changes_ = true;
}

bool RunGraph::has_newer_snapshot() const {
  if (has_dry_changes_ || must_stay_) return false;
  return held_ ? held_->place()->pool != lease_.pool() : !lease_.pool()->is_current();
}

// The first review saves counting the queries. Where the calling thread does the upkeep, a workload
// first gives some answers, unless the job makes those quicker too.
bool RunGraph::needs_upkeep(std::span<const io::RawOperation> upcoming, bool has_answered) {
  Keeper& keeper = engine_.keeper();
  job_.reset();
  if (has_newer_snapshot()) return true;
  Keeper::Use use{lease_, held_,
                  options_.query.strategy == Strategy::automatic ? upcoming.size() : 0,
                  hold_ == Hold::brief, has_dry_changes_};
  if (!keeper.review(use)) return false;
  if (use.queries != 0)
    use.queries = std::ranges::count_if(upcoming, is_query, &io::RawOperation::kind);
  job_ = keeper.review(use);
  return job_ && (has_answered || hold_ == Hold::brief || !job_->is_for_caller || job_->is_quicker);
}

void RunGraph::upkeep() {
  const auto start = std::chrono::steady_clock::now();
  Keeper& keeper = engine_.keeper();
  if (job_ && job_->kind == Keeper::Job::Kind::dry) {
    if (auto snapshot = keeper.rebuild_dry(*job_, loaded(), team_))
      move_to_own(std::move(snapshot));
  } else if (job_) {
    job_->take_loss_from(lease_);
    keeper.carry_out(*job_, team_.size());
  }
  if (has_newer_snapshot()) move_to_newer_snapshot();
  open_time_ += std::chrono::steady_clock::now() - start;
}

// Another writer may have gone far ahead, forgotten the version, or replaced the database.
void RunGraph::move_to_newer_snapshot() {
  const storage::VersionRecord version = loaded().version;
  std::shared_ptr<HeldVersion> held = held_;
  try {
    if (!held) held = engine_.graphs().locate(version.version, Lag::none, engine_.hooks()).held;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::not_found) throw;
  }
  const std::shared_ptr<const Place> place = held ? held->place() : nullptr;
  must_stay_ = !place || place->pool == lease_.pool() || !place->mark.is(version);
  if (must_stay_) return;
  put_aside();
  borrow(place);
}

// A commit that has outgrown the snapshot starts its replacement, though no call may follow. A
// workload that has made most of those changes itself sees that through, now that it has answered.
void RunGraph::finish(RunReport& report) {
  Keeper& keeper = engine_.keeper();
  if (!has_dry_changes_) {
    const std::uint64_t changes =
        report.edges_added + report.edges_removed + report.edges_reweighted;
    const std::shared_ptr<GraphPool> pool = lease_.pool();
    const bool has_outgrown = outgrows_snapshot(2 * changes, *pool->snapshot());
    const bool is_service = hold_ == Hold::brief && keeper.has_background();
    const std::optional<Keeper::Job> job =
        is_service ? keeper.review({lease_, held_, 0, true}) : std::nullopt;
    const bool wants_tending = loaded().indexed.wants_tending();
    put_aside();
    if (job && !job->is_for_caller) keeper.carry_out(*job, team_.size());
    if (is_service) keeper.attend(pool, wants_tending);
    if (hold_ == Hold::lasting && has_outgrown && keeper.mode() != Upkeep::none)
      keeper.finish(engine_.graphs(), team_.size());
  }
  count_builds();
  report.index_builds = index_builds_;
  report.open_time = open_time_;
}

}  // namespace gspdb
