#include "db/engine/graph_loader.hpp"

#include <algorithm>

#include "db/engine/stored_versions.hpp"
#include "db/query/rebuild_rules.hpp"

namespace gspdb {
namespace {

using storage::StoreReader;
using storage::VersionRecord;

// Whether the store has the pool's snapshot in its history, and not too far from the version.
bool can_replay(const StoreReader& store, GraphPool& pool, const VersionRecord& version) {
  return !FoundSnapshot{pool.snapshot()}.flaw(store) &&
         !outgrows_snapshot(changes_between(store, pool.trail().root().version, version),
                            *pool.snapshot());
}

// A version that has a snapshot of its own, with all its indexes, can do no better on another's.
bool serves_better(const StoreReader& store, GraphPool& pool, const Place& old) {
  if (old.pool.get() == &pool) return false;
  const VersionRecord& base = pool.trail().root().version;
  const bool lacks_index = old.pool->snapshot()->awaits_lasting_index();
  const bool is_stale = old.mark.depth() != 0 || lacks_index;
  if (old.mark.is(base)) return is_stale || !pool.snapshot()->awaits_lasting_index();
  const std::uint64_t changes = changes_between(store, base, old.mark.version);
  if (old.mark.version.version > base.version) return changes <= old.mark.depth();
  return is_stale && pool.are_few(changes);
}

}  // namespace

// One read of the store. What it says of the pool and the file was seen before, so that neither
// is ahead of the store.
struct GraphLoader::Reading {
  [[nodiscard]] bool has_sound_pool() const {
    return pool && !FoundSnapshot{pool->snapshot()}.flaw(store) && is_in_history(store, newest);
  }
  [[nodiscard]] bool has_new_snapshot() const {
    return !pool || pool->snapshot() != found.snapshot;
  }

  const StoreReader& store;
  const VersionRecord latest;
  const FoundSnapshot& found;
  const std::shared_ptr<GraphPool>& pool;  // The one in use, if any.
  const VersionRecord& newest;             // On its trail.
  const Hooks& hooks;
};

GraphLoader::GraphLoader(std::shared_ptr<storage::Directory> directory, bool may_write)
    : directory_(std::move(directory)), snapshots_(directory_->snapshot_path(), may_write) {}

std::shared_ptr<GraphPool> GraphLoader::current() {
  const Lock lock(mutex_);
  return current_;
}

// A file that its builder has yet to record as verified would have to be read whole, and every
// other call would wait for that.
FoundSnapshot GraphLoader::find_snapshot(Lag lag) {
  return snapshots_.find([&] { return lag == Lag::allowed && directory_->is_building_snapshot(); });
}

template <class Use>
void GraphLoader::read(Lag lag, const Hooks& hooks, const Use& use) {
  const std::shared_ptr<GraphPool> pool = current();
  const VersionRecord newest = pool ? pool->trail().newest().version : VersionRecord();
  const FoundSnapshot found = find_snapshot(pool ? lag : Lag::none);
  directory_->read([&](const StoreReader& store) {
    const Reading reading{store, store.latest(), found, pool, newest, hooks};
    changes_so_far_ = reading.latest.changes_so_far;
    use(reading);
  });
}

// Changes that have been folded could only be found by reading the whole edge table.
bool GraphLoader::may_lag(const Reading& reading) const {
  const StoreReader& store = reading.store;
  if (!reading.has_sound_pool() || reading.newest.version < store.header().folded_version)
    return false;
  if (is_swapping_) return true;
  const std::uint64_t on_new =
      changes_between(store, store.version(reading.found.snapshot->origin.version), reading.latest);
  return !reading.pool->are_few(
      on_new - std::min(on_new, changes_between(store, reading.newest, reading.latest)));
}

// Returns null if another thread has changed the pool since the reading began.
std::shared_ptr<GraphPool> GraphLoader::adopt(const Reading& reading,
                                              std::shared_ptr<GraphPool> pool) {
  const std::shared_ptr<const Snapshot>& snapshot = reading.found.snapshot;
  if (!pool)
    pool = std::make_shared<GraphPool>(snapshot, reading.store.version(snapshot->origin.version));
  {
    const Lock lock(mutex_);
    if (current_ != reading.pool) return nullptr;
    if (current_) spend(current_);
    pool->set_current(true);
    current_ = pool;
  }
  if (reading.pool) reading.pool->set_current(false);
  move_held_versions(reading, pool);
  return pool;
}

void GraphLoader::move_held_versions(const Reading& reading,
                                     const std::shared_ptr<GraphPool>& pool) {
  const StoreReader& store = reading.store;
  std::optional<Mark> last;
  for (const std::shared_ptr<HeldVersion>& held : held_.all()) {
    const VersionRecord& version = held->version();
    if (version.version < store.header().folded_version || !is_in_history(store, version)) continue;
    if (!serves_better(store, *pool, *held->place())) continue;
    last = reach(reading, *pool, version, last);
    held->move_to(std::make_shared<const Place>(pool, *last));
  }
}

void GraphLoader::spend(std::shared_ptr<void> spent) {
  spent_.push_back(std::move(spent));
  has_spent_ = true;
}

std::vector<std::shared_ptr<void>> GraphLoader::take_spent() {
  const Lock lock(mutex_);
  has_spent_ = false;
  return std::exchange(spent_, {});
}

Mark GraphLoader::extend(const Reading& reading, GraphPool& pool, const Mark& from,
                         const VersionRecord& version) {
  if (from.is(version)) return from;
  const std::uint64_t known_tags = pool.trail().known_tags();
  pool.trail().learn_tags(known_tags, reading.store.tags(known_tags, version.tags));
  const std::uint64_t known = pool.trail().known_nodes();
  return pool.trail().extend(from, version,
                             changes_.read(reading.store, from.version, version, reading.hooks),
                             known, reading.store.nodes(known, version.nodes));
}

// It may give a later version, which another thread has seen since the reading began.
Mark GraphLoader::reach_latest(const Reading& reading, GraphPool& pool,
                               const VersionRecord& version) {
  if (Mark newest = pool.trail().newest(); newest.version.version >= version.version) return newest;
  const Lock lock(extending_);
  Mark newest = pool.trail().newest();
  if (newest.version.version >= version.version) return newest;
  return extend(reading, pool, newest, version);
}

// Starts from the nearest version that has a graph, so that this can be moved on from there.
Mark GraphLoader::reach(const Reading& reading, GraphPool& pool, const VersionRecord& version,
                        std::optional<Mark> hint) {
  const StoreReader& store = reading.store;
  std::vector<Mark> starts = pool.marks();
  starts.push_back(pool.trail().newest());
  if (hint) starts.push_back(*hint);
  Mark best = pool.trail().root();
  std::uint64_t fewest = changes_between(store, best.version, version);
  for (const Mark& start : starts) {
    if (start.is(version)) return start;
    if (!start.may_branch() || !is_in_history(store, start.version)) continue;
    const std::uint64_t changes = changes_between(store, start.version, version);
    if (changes >= fewest || outgrows_snapshot(start.depth() + changes, *pool.snapshot())) continue;
    best = start;
    fewest = changes;
  }
  return extend(reading, pool, best, version);
}

void GraphLoader::take_back_graphs(const Reading& reading) {
  std::vector<Lease> leases;
  {
    const Lock lock(mutex_);
    if (returned_.empty()) return;
    // The others were committed after the reading began.
    const auto others = std::partition(returned_.begin(), returned_.end(), [&](const Lease& lease) {
      return lease.pool()->is_current() && lease.graph().version.version > reading.latest.version;
    });
    leases.assign(std::move_iterator(others), std::move_iterator(returned_.end()));
    returned_.erase(others, returned_.end());
  }
  for (Lease& lease : leases) {
    const VersionRecord& version = lease.graph().version;
    GraphPool& pool = *lease.pool();
    if (pool.is_current() && is_in_history(reading.store, version)) {
      const Mark newest = reach_latest(reading, pool, version);
      lease.give_back(newest.is(version) ? newest : reach(reading, pool, version));
    } else {
      const Lock lock(mutex_);
      spend(std::make_shared<Lease>(std::move(lease)));
    }
  }
}

void GraphLoader::give_back(Lease lease) noexcept try {
  if (lease.give_back_unmoved()) return;
  {
    const Lock lock(mutex_);
    returned_.push_back(std::move(lease));
  }
  if (!has_views_) return;
  read(Lag::allowed, {}, [&](const Reading& reading) {
    if (reading.has_sound_pool()) take_back_graphs(reading);
  });
} catch (const std::exception&) {
  // The commit is durable, and the next call can make another graph.
}

// Replaying is the way unless it is nearly all of the graph, which a build reads far more quickly.
GraphLoader::Sighting GraphLoader::locate_latest(const Reading& reading,
                                                 const std::shared_ptr<GraphPool>& pool) {
  const VersionRecord& latest = reading.latest;
  if (const VersionRecord newest = pool->trail().newest().version;
      newest.version < latest.version) {
    const std::uint64_t changes = changes_between(reading.store, newest, latest);
    if (outgrows_snapshot(changes, *pool->snapshot()) && changes > latest.edges / 2)
      return {.obstacle = std::string(kOutgrown), .needs_latest = true};
  }
  if (const Lock lock(mutex_); kept_old_) spend(std::exchange(kept_old_, nullptr));
  std::shared_ptr<HeldVersion> held = held_.find(latest);
  if (held && held->place()->pool == pool) return {held};
  const auto place = std::make_shared<const Place>(pool, reach_latest(reading, *pool, latest));
  held = held_.hold(place);
  if (held->place()->pool != pool && pool->is_current()) held->move_to(place);
  return {held};
}

GraphLoader::Sighting GraphLoader::locate_old(const Reading& reading,
                                              const std::shared_ptr<GraphPool>& pool,
                                              const VersionRecord& version) {
  if (std::shared_ptr<HeldVersion> held = held_.find(version)) return {held};
  const std::shared_ptr<GraphPool> old = [&] {
    const Lock lock(mutex_);
    return old_.lock();
  }();
  for (const std::shared_ptr<GraphPool>& each : {pool, old}) {
    // A graph that has outgrown the snapshot may be in use, until the next one is ready.
    const auto is_beside_newest = [&] {
      const VersionRecord newest = each->trail().newest().version;
      return each == pool && is_in_history(reading.store, newest) &&
             each->are_few(changes_between(reading.store, newest, version));
    };
    if (each && (can_replay(reading.store, *each, version) || is_beside_newest()))
      return {held_.hold(std::make_shared<const Place>(each, reach(reading, *each, version)))};
  }
  // Without a saved snapshot, every process would build one of its own.
  if (!pool && snapshots_.may_write()) return {{}, *reading.found.flaw(reading.store), true};
  return {.obstacle = std::string(kOutgrown)};
}

GraphLoader::Sighting GraphLoader::locate(std::optional<std::uint64_t> version, Lag lag,
                                          const Hooks& hooks) {
  std::optional<Sighting> sighting;
  const auto look = [&](const Reading& reading) {
    const StoreReader& store = reading.store;
    if (version) require_retained(store, *version);
    const bool is_latest = !version || *version == reading.latest.version;
    const std::optional<std::string> flaw = reading.found.flaw(store);
    if (flaw && lag == Lag::allowed) return void(lag = Lag::none);  // The file may be newer.
    if (flaw) {
      sighting =
          is_latest ? Sighting{{}, *flaw, true} : locate_old(reading, {}, store.version(*version));
      return;
    }
    const bool lags = reading.has_new_snapshot() && lag == Lag::allowed && may_lag(reading);
    const bool stays = lags || (!reading.has_new_snapshot() && reading.has_sound_pool());
    const std::shared_ptr<GraphPool> pool = stays ? reading.pool : adopt(reading);
    if (!pool) return;
    take_back_graphs(reading);
    sighting = is_latest ? locate_latest(reading, pool)
                         : locate_old(reading, pool, store.version(*version));
    // A version that was named must not give way to a later one.
    if (version && sighting->held && sighting->held->version().version != *version)
      return sighting.reset();
    sighting->is_lagging = lags && !is_swapping_;
  };
  while (!sighting) read(lag, hooks, look);
  return std::move(*sighting);
}

bool GraphLoader::is_latest(const Lease& lease) {
  bool is_it = false;
  read(Lag::allowed, {}, [&](const Reading& reading) {
    const VersionRecord& version = lease.graph().version;
    is_it = reading.pool == lease.pool() && (!reading.has_new_snapshot() || is_swapping_) &&
            reading.has_sound_pool() && version.version == reading.latest.version &&
            version.fingerprint == reading.latest.fingerprint;
  });
  return is_it;
}

bool GraphLoader::is_recent(const GraphPool& pool, const VersionRecord& version) const {
  const std::uint64_t latest = changes_so_far_;
  return pool.is_current() && pool.are_few(latest - std::min(latest, version.changes_so_far));
}

std::shared_ptr<HeldVersion> GraphLoader::hold_old(std::shared_ptr<const Snapshot> snapshot,
                                                   const VersionRecord& version) {
  const std::shared_ptr<const Place> place = GraphPool::start(std::move(snapshot), version);
  keep_old(place->pool);
  {
    const Lock lock(mutex_);
    old_ = place->pool;
  }
  return held_.hold(place);
}

void GraphLoader::keep_old(std::shared_ptr<void> built) {
  const Lock lock(mutex_);
  if (kept_old_) spend(kept_old_);
  kept_old_ = std::move(built);
}

// Commits go on while it catches up, so it does that again, with fewer changes each time.
void GraphLoader::swap(Team* team, const Hooks& hooks) {
  constexpr unsigned kMostRounds = 4;
  std::shared_ptr<GraphPool> next;
  for (unsigned round = 0;; ++round) {
    bool must_catch_up = false;
    read(Lag::none, hooks, [&](const Reading& reading) {
      const StoreReader& store = reading.store;
      must_catch_up = false;
      if (!reading.pool || reading.found.flaw(store)) return;
      if (!reading.has_new_snapshot()) return move_held_versions(reading, reading.pool);
      const std::shared_ptr<const Snapshot>& snapshot = reading.found.snapshot;
      if (!next || next->snapshot() != snapshot) {
        next = std::make_shared<GraphPool>(snapshot, store.version(snapshot->origin.version));
        if (team != nullptr) next->succeed(*reading.pool);
      }
      if (team != nullptr && round < kMostRounds) {
        const VersionRecord before = next->trail().newest().version;
        reach_latest(reading, *next, reading.latest);
        must_catch_up =
            round == 0 || !next->are_few(changes_between(store, before, reading.latest));
      }
      if (!must_catch_up) adopt(reading, next);
    });
    if (!must_catch_up) return;
    while (next->tend(*team, hooks)) {
    }
  }
}

}  // namespace gspdb
