#include "db/engine/keeper.hpp"

#include <system_error>

#include <fmt/format.h>

#include "db/graph/name_search.hpp"
#include "db/support/hooks.hpp"
#include "storage/failure.hpp"

namespace gspdb {
namespace {

using namespace std::chrono_literals;
using Kind = Keeper::Job::Kind;

// After each failure in a row the keeper waits twice as long, up to about a quarter of an hour.
constexpr unsigned kMostDoublings = 10;
// After a build it rests this many times as long, unless the next is badly needed.
constexpr int kRest = 3;

constexpr std::string_view kNewerSaved = "a newer index has been saved";

Upkeep mode_of(const OpenOptions& options) {
  return options.upkeep.value_or(options.threads == 1 ? Upkeep::calling_thread
                                                      : Upkeep::background);
}

}  // namespace

// The graph outlasts its Views, and the next must not get a build for the same loss.
void Keeper::Job::take_loss_from(const Lease& lease) const {
  if (kind == Kind::view) lease.graph().indexed.meter().forget_loss();
}

Keeper::Keeper(const OpenOptions& options, Executor& executor, const Hooks& hooks)
    : mode_(mode_of(options)), executor_(executor), hooks_(hooks) {}

void Keeper::attach(const std::shared_ptr<GraphLoader>& loader) {
  const Lock lock(mutex_);
  loader_ = loader;
}

void Keeper::detach() {
  {
    const Lock lock(mutex_);
    loader_.reset();
  }
  builder_.cancel();
  chores_.cancel();
}

std::shared_ptr<GraphLoader> Keeper::loader() {
  const Lock lock(mutex_);
  return loader_.lock();
}

std::shared_ptr<HeldVersion> Keeper::locate(GraphLoader& loader,
                                            std::optional<std::uint64_t> version,
                                            unsigned threads) {
  deliver_notices();
  for (;;) {
    GraphLoader::Sighting sighting =
        loader.locate(version, has_background() ? Lag::allowed : Lag::none, hooks_);
    if (sighting.is_lagging) start_in_background({Kind::swap, {kNewerSaved}});
    if (!sighting.held) {
      const Lock lock(building_missing_);
      sighting.held = build_missing(loader, version, {executor_, threads, hooks_});
      ++builds_;
    }
    free_spent(loader);
    if (sighting.held) return sighting.held;
  }
}

Lease Keeper::share_at(const std::shared_ptr<const Place>& place, Hold hold, unsigned threads) {
  Lease lease = place->pool->try_share(place, hold);
  if (!lease) {
    Team team(executor_, threads);
    lease = place->pool->share(place, hold, team, hooks_);
  }
  attend(lease.pool(), lease.graph().indexed.wants_tending());
  return lease;
}

// A job for the saved snapshot may turn out not to serve the View, which then gets its own.
Lease Keeper::share(const std::shared_ptr<HeldVersion>& held, std::size_t queries, Hold hold,
                    unsigned threads) {
  deliver_notices();
  Lease lease = share_at(held->place(), hold, threads);
  for (unsigned jobs = 0; jobs < 2; ++jobs) {
    const std::optional<Job> job = review({lease, held, queries, queries != 0});
    if (!job) break;
    job->take_loss_from(lease);
    if (job->is_for_caller) lease = {};
    carry_out(*job, threads);
    if (lease) break;
    lease = share_at(held->place(), hold, threads);
  }
  return lease;
}

// What all queries on the snapshot have lost calls for one of the latest version. An older version
// gets one of its own only for what its own queries have lost.
std::optional<Keeper::Job> Keeper::job_for(const Use& use) {
  LoadedGraph& graph = use.lease.graph();
  const Snapshot& snapshot = graph.indexed.snapshot();
  const WorkMeter& meter = graph.indexed.meter();
  const std::int64_t forecast = meter.forecast(use.queries);
  const Waiting waiting = use.is_service && has_background() && !use.has_dry_changes
                              ? Waiting::nobody
                              : Waiting::somebody;
  Wear wear{snapshot, graph.version, graph.changes_applied,
            std::max(snapshot.lost_work->total(), meter.lost_here()) + forecast};
  std::optional<Due> due = what_is_due(wear, waiting);
  if (!due && !snapshot.lost_work->is_unsaved) return std::nullopt;

  GraphPool& pool = *use.lease.pool();
  const auto job_of = [&](Kind kind) {
    const auto cost = work_to_replace(snapshot, graph.version.nodes, graph.version.edges);
    const bool is_quicker = forecast >= static_cast<std::int64_t>(cost);
    const bool is_for_caller = !has_background() || is_quicker || kind == Kind::dry;
    return due ? std::optional(
                     Job{kind, *due, pool.snapshot(), use.held, is_for_caller, is_quicker})
               : std::nullopt;
  };
  if (use.has_dry_changes) return job_of(Kind::dry);
  if (const std::shared_ptr<GraphLoader> store = loader();
      store && (use.held ? store->is_recent(pool, graph.version) : pool.is_current())) {
    // The graph may have been to older versions and back, which is no fault of the snapshot's.
    const std::uint64_t so_far = graph.version.changes_so_far;
    wear.changes = so_far - std::min(so_far, pool.trail().root().version.changes_so_far);
    due = what_is_due(wear, waiting);
    if (due) return job_of(Kind::replace);
    if (snapshot.lost_work->is_unsaved)
      return Job{Kind::save, {kUnsaved}, {}, {}, !has_background()};
  }
  if (!use.held) return std::nullopt;
  due = what_is_due(
      {snapshot, graph.version, graph.changes_applied, meter.lost_here() + forecast, false},
      waiting);
  return job_of(Kind::view);
}

// The changes of a dry run would otherwise fill the memory, in any mode.
std::optional<Keeper::Job> Keeper::review(const Use& use) {
  if (mode_ == Upkeep::none && !use.has_dry_changes) return std::nullopt;
  std::optional<Job> job = job_for(use);
  if (!job) return job;
  const Lock lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (job->kind == Kind::dry) {
    const bool is_allowed = mode_ != Upkeep::none || job->due.reason == kOutgrown;
    return is_allowed && now >= next_dry_attempt_ ? job : std::nullopt;
  }
  // Only a call with many queries gains by waiting for another's build.
  if (running_) return job->is_for_caller && has_background() ? job : std::nullopt;
  if (now < next_attempt_ || (job->due.can_wait && !job->is_for_caller && now < rested_))
    return std::nullopt;
  return job;
}

bool Keeper::begin(const Job& job, bool is_background) {
  const Lock lock(mutex_);
  if (running_ || (is_background && Clock::now() < next_attempt_)) return false;
  running_ = {job, is_background ? std::thread::id() : std::this_thread::get_id()};
  return true;
}

void Keeper::end(Outcome outcome) {
  const Lock lock(mutex_);
  const Clock::time_point now = Clock::now();
  const auto pause = upkeep_tuning().first_pause;
  if (outcome == Outcome::built || outcome == Outcome::unsaved) ++builds_;
  if (outcome == Outcome::built) failures_ = 0;
  // What is still due after a job that did nothing must not start another at every call.
  if (outcome == Outcome::busy ||
      (outcome == Outcome::needless && running_->job.kind != Kind::swap))
    next_attempt_ = now + pause / 4;
  if (outcome == Outcome::failed || outcome == Outcome::unsaved)
    next_attempt_ = now + pause * (1U << std::min(failures_++, kMostDoublings));
  if (outcome == Outcome::failed) next_dry_attempt_ = next_attempt_;
  rested_ = std::max(rested_, now + kRest * (now - running_->start));
  running_.reset();
  ended_.notify_all();
}

// Does the job that has been begun, and ends it. What a hook throws goes on to the caller.
template <class Work>
void Keeper::attempt(const Hooks& hooks, const Work& work) {
  std::string cause;
  try {
    return end(work());
  } catch (const std::bad_alloc&) {
    end(Outcome::failed);
    cause = "out of memory";
  } catch (const storage::Failure& failure) {
    end(Outcome::failed);
    cause = failure.what();
  } catch (const std::system_error& error) {
    end(Outcome::failed);
    cause = error.what();
  } catch (...) {
    end(Outcome::needless);
    throw;
  }
  give_notice(hooks, fmt::format("could not build a new index ({}); trying again later", cause));
}

Outcome Keeper::perform(const Job& job, const Site& site) {
  const std::shared_ptr<GraphLoader> store = loader();
  const std::shared_ptr<const Snapshot> old = job.old.lock();
  Outcome outcome = Outcome::needless;
  if (store && job.kind == Kind::replace && old)
    outcome = replace_snapshot(*store, old, job.due, site);
  if (job.kind == Kind::subgraph && old) outcome = build_for(*old, job.subgraph, job.due, site);
  if (store && job.kind == Kind::save) outcome = save_snapshot(*store, site);
  // A held version may be near a snapshot that somebody has saved since.
  if (store && (job.kind == Kind::swap || job.kind == Kind::view)) swap_snapshot(*store, site);
  if (const std::shared_ptr<HeldVersion> held = job.held.lock(); job.kind == Kind::view && held) {
    const std::shared_ptr<GraphPool> pool = held->place()->pool;
    if (pool->snapshot() == old) outcome = build_for(*held, job.due, site);
    if (store && outcome == Outcome::built) store->keep_old(held);
    if (site.is_background) chores_.free_later(pool);
  }
  if (store) free_spent(*store);
  return outcome;
}

void Keeper::carry_out(const Job& job, unsigned threads) {
  if (!job.is_for_caller) return start_in_background(job);
  if (begin(job, false)) {
    attempt(hooks_, [&] { return perform(job, {executor_, threads, hooks_}); });
  } else if (has_background()) {
    wait_for_job();
    deliver_notices();
  }
}

std::shared_ptr<const Snapshot> Keeper::rebuild_dry(const Job& job, const LoadedGraph& graph,
                                                    Team& team) {
  std::shared_ptr<const Snapshot> snapshot;
  if (!begin(job, false)) return nullptr;
  attempt(hooks_, [&] {
    const IndexedGraph& indexed = graph.indexed;
    snapshot = snapshot_of(to_stored_whole(indexed.graph(), 0, hooks_), indexed.snapshot().settings,
                           job.due.scope, team, hooks_);
    if (job.due.reason == kOutgrown) return Outcome::built;
    snapshot->lost_work->is_renewal = true;
    indexed.snapshot().lost_work->clear();
    give_notice(hooks_, fmt::format("{}: built an index for this run alone", job.due.reason));
    return Outcome::built;
  });
  return snapshot;
}

// A call builds it by itself, rather than wait for some other build to end.
void Keeper::provide(const std::shared_ptr<const Snapshot>& whole,
                     const std::shared_ptr<Subgraph>& subgraph, std::size_t queries,
                     bool is_service, unsigned threads) {
  if (!subgraph) return;
  const Waiting waiting = is_service && has_background() ? Waiting::nobody : Waiting::somebody;
  const std::optional<SubgraphDue> due = what_is_due(*whole, *subgraph, queries, waiting);
  if (!due || (mode_ == Upkeep::none && !due->is_quicker)) return;
  if (waiting == Waiting::nobody && !due->is_quicker)
    return start_in_background(
        {.kind = Kind::subgraph, .due = *due, .old = whole, .subgraph = subgraph});
  try {
    if (build_for(*whole, subgraph, *due, {executor_, threads, hooks_}) == Outcome::built)
      ++builds_;
  } catch (const std::bad_alloc&) {
    // Searches can do without.
  }
}

void Keeper::require_types(const Graph& graph, const PathOptions& options) {
  const TagTable& tags = graph.tags();
  const auto is_known = [&](const std::string& name) { return tags.find_type(name).has_value(); };
  if (!chooses_types(options) ||
      (graph.features().typed && std::ranges::all_of(options.types, is_known) &&
       std::ranges::all_of(options.avoid_types, is_known)))
    return;
  std::vector<std::string> names;
  if (const std::shared_ptr<GraphLoader> store = loader())
    store->directory().read(
        [&](const storage::StoreReader& reader) { names = reader.type_names(); });
  for (std::size_t type = 0; type < tags.type_count(); ++type)
    names.emplace_back(tags.type_name(static_cast<TypeNumber>(type)));
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  gspdb::require_types(options, graph.features(), names);
}

void Keeper::start_in_background(const Job& job) noexcept {
  if (!begin(job, true)) return;
  try {
    if (!builder_.start([this, job] { work_in_background(job); })) end(Outcome::needless);
  } catch (const std::exception&) {
    end(Outcome::failed);
    post_notice("could not start a thread to build a new index; trying again later");
  }
}

// It leaves half of the cores to the calls.
void Keeper::work_in_background(const Job& job) noexcept try {
  Hooks hooks{.notice = [this](std::string_view line) { post_notice(line); },
              .interrupted = [this] { return builder_.is_cancelled(); }};
  if (const auto& on_step = upkeep_tuning().on_step)
    hooks.progress = [&](const Progress& progress) { on_step(progress.step, hooks.interrupted); };
  attempt(hooks, [&] {
    try {
      return perform(job, {executor_, std::max(1U, Team(executor_).size() / 2), hooks, true});
    } catch (const Error& error) {
      if (error.code() == ErrorCode::interrupted) return Outcome::busy;
      throw storage::Failure(storage::Cause::io, error.what());
    }
  });
} catch (const std::exception&) {
  // There was no memory even for the notice.
}

// Ctrl-C ends a build in the background too. If a hook of the build has called the library again,
// it must not wait for that build.
void Keeper::wait_for_job() {
  for (;;) {
    {
      const Lock lock(mutex_);
      if (running_) ended_.wait_until(mutex_, Clock::now() + 10ms);
      if (!running_ || running_->caller == std::this_thread::get_id()) return;
    }
    try {
      stop_if_interrupted(hooks_);
    } catch (...) {
      builder_.cancel();
      throw;
    }
  }
}

void Keeper::attend(const std::shared_ptr<GraphPool>& pool, bool wants_tending) noexcept {
  if (has_background() && (pool->wants_spare() || wants_tending)) chores_.tend(pool);
}

void Keeper::free_spent(GraphLoader& loader) {
  if (!loader.has_spent()) return;
  for (std::shared_ptr<void>& spent : loader.take_spent()) {
    if (has_background()) chores_.free_later(std::move(spent));
  }
}

std::optional<Keeper::Job> Keeper::job_for_store(GraphLoader& loader, const FoundSnapshot& found,
                                                 const storage::StoreReader& store) const {
  if (found.flaw(store)) return std::nullopt;
  const Snapshot& snapshot = *found.snapshot;
  const storage::VersionRecord latest = store.latest();
  const Wear wear{snapshot, latest,
                  changes_between(store, store.version(snapshot.origin.version), latest),
                  snapshot.lost_work->total()};
  if (const std::optional<Due> due = what_is_due(wear, Waiting::somebody))
    return Job{Kind::replace, *due, found.snapshot, {}, true};
  if (!snapshot.lost_work->is_unsaved || !loader.snapshots().may_write()) return std::nullopt;
  return Job{Kind::save, {kUnsaved}, {}, {}, true};
}

bool Keeper::finish(GraphLoader& loader, unsigned threads) {
  const std::uint64_t builds_before = builds_;
  wait_for_job();
  deliver_notices();
  const FoundSnapshot found = loader.snapshots().find();
  std::optional<Job> job;
  bool is_missing = false;
  loader.directory().read([&](const storage::StoreReader& store) {
    job = job_for_store(loader, found, store);
    is_missing = found.flaw(store).has_value();
  });
  if (is_missing) locate(loader, {}, threads);
  if (job) carry_out(*job, threads);
  swap_snapshot(loader, {executor_, threads, hooks_});
  free_spent(loader);
  chores_.finish(hooks_);
  return builds_ != builds_before;
}

void Keeper::describe(GraphLoader& loader, const FoundSnapshot& found,
                      const storage::StoreReader& store, Info& info) {
  if (std::optional<std::string> flaw = found.flaw(store)) {
    info.pending_upkeep = std::move(*flaw);
  } else if (const std::optional<Job> job = job_for_store(loader, found, store)) {
    info.pending_upkeep = job->due.reason;
  }
  info.upkeep_running = loader.directory().is_building_snapshot();
  const Lock lock(mutex_);
  if (!running_) return;
  info.pending_upkeep = running_->job.due.reason;
  info.upkeep_running = true;
}

void Keeper::post_notice(std::string_view line) noexcept try {
  constexpr std::size_t kMostNotices = 100;
  const Lock lock(mutex_);
  if (notices_.size() < kMostNotices) notices_.emplace_back(line);
  has_notices_ = true;
} catch (const std::bad_alloc&) {
  // Only the notice is lost.
}

void Keeper::deliver_notices() {
  if (!has_notices_) return;
  std::vector<std::string> notices;
  {
    const Lock lock(mutex_);
    has_notices_ = false;
    notices.swap(notices_);
  }
  for (const std::string& line : notices) give_notice(hooks_, line);
}

}  // namespace gspdb
