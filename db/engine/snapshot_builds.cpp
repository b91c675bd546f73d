#include "db/engine/snapshot_builds.hpp"

#include <fmt/format.h>

#include "db/engine/stored_versions.hpp"
#include "db/query/planner.hpp"
#include "db/support/background_thread.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using storage::StoreReader;

struct Source {
  StoredGraph graph;
  storage::Origin origin;
  storage::VersionRecord version;
};

Source read_source(GraphLoader& loader, std::optional<std::uint64_t> version, const Hooks& hooks) {
  Source source;
  loader.directory().read([&](const StoreReader& store) {
    const std::uint64_t number = version.value_or(store.header().version);
    require_retained(store, number);
    source = {read_stored_graph(store, number, hooks), origin_of(store, number),
              store.version(number)};
  });
  return source;
}

// It needs no store, and no graph that others might want.
Source replay_source(const Place& place, Team& team, const Hooks& hooks) {
  GraphPool& pool = *place.pool;
  const Mark& root = pool.trail().root();
  const storage::VersionRecord& version = place.mark.version;
  report_progress(hooks, {"replaying", "changes", 0, place.mark.depth()});
  LoadedGraph graph(pool.snapshot(), root.version);
  graph.replay(pool.trail(), root, place.mark, team, hooks);
  return {to_stored_whole(graph.indexed.graph(), version.tags, hooks),
          {pool.snapshot()->origin.identity, version.version, version.fingerprint},
          version};
}

// Returns `build(team, hooks)`. In the background that has helpers of its own, since they inherit
// its priority.
template <class Build>
std::shared_ptr<const Snapshot> build_at(const Site& site, const Build& build) {
  std::shared_ptr<const Snapshot> snapshot;
  const auto run = [&](const Hooks& hooks) {
    Executor own(site.threads);
    Team team(site.is_background ? own : site.executor, site.threads);
    snapshot = build(team, hooks);
  };
  site.is_background ? run_at_low_priority(run, site.hooks) : run(site.hooks);
  return snapshot;
}

// `find_source(team, hooks)` gives the graph.
template <class FindSource>
std::shared_ptr<const Snapshot> renew(const Snapshot& old, const Due& due, const Site& site,
                                      const FindSource& find_source) {
  std::shared_ptr<const Snapshot> snapshot = build_at(site, [&](Team& team, const Hooks& hooks) {
    Source source = find_source(team, hooks);
    return build_snapshot(std::move(source.graph), source.origin, old.settings, due.scope, team,
                          hooks);
  });
  snapshot->lost_work->is_renewal = due.reason != kOutgrown;
  return snapshot;
}

Outcome outcome_of(const Snapshot& snapshot, const Due& due, const Hooks& hooks) {
  if (due.scope < BuildScope::lasting || !snapshot.awaits_lasting_index()) return Outcome::built;
  give_notice(hooks, "a part of the index does not fit in memory; trying again later");
  return Outcome::failed;
}

// The holder of the lock may be building far more than is needed, or may have been stopped. So this
// waits only some times as long as its own build would take.
void insist_on(const storage::BuildLock& lock, GraphLoader& loader, const Hooks& hooks) {
  using std::chrono::milliseconds;
  std::uint64_t work = 0;
  loader.directory().read([&](const StoreReader& store) {
    work = work_to_build(store.latest().nodes, store.latest().edges);
  });
  lock.insist({milliseconds(1000) + 10 * std::chrono::ceil<milliseconds>(time_of_work(work)),
               [&] { stop_if_interrupted(hooks); }});
}

// The same hooks, which also stop a build once another builder insists on the lock.
Hooks giving_way(const storage::BuildLock& lock, const Hooks& hooks) {
  Hooks yielding = hooks;
  yielding.interrupted = [&lock, &hooks] {
    return (hooks.interrupted && hooks.interrupted()) || lock.is_wanted();
  };
  return yielding;
}

// Someone may have indexed, compacted or replaced the database during the build.
bool can_succeed(GraphLoader& loader, const std::shared_ptr<const Snapshot>& old,
                 const Snapshot& snapshot) {
  bool can = loader.snapshots().find().snapshot == old;
  loader.directory().read([&](const StoreReader& store) {
    can = can && snapshot.origin.identity == store.header().identity &&
          is_in_history(store, snapshot.origin.version, snapshot.origin.fingerprint);
  });
  return can;
}

class SwappingScope {
 public:
  explicit SwappingScope(GraphLoader& loader) : loader_(loader) { loader_.set_swapping(true); }
  SwappingScope(const SwappingScope&) = delete;
  SwappingScope& operator=(const SwappingScope&) = delete;
  ~SwappingScope() { loader_.set_swapping(false); }

 private:
  GraphLoader& loader_;
};

// Returns false if it could have been saved and was not.
bool publish(GraphLoader& loader, std::shared_ptr<const Snapshot> snapshot, std::string_view reason,
             const Site& site) {
  const SwappingScope swapping(loader);
  const bool is_saved =
      loader.snapshots().publish(std::move(snapshot), reason, site.pace(), site.hooks);
  swap_snapshot(loader, site);
  return is_saved || !loader.snapshots().may_write();
}

Outcome replace_with_lock(GraphLoader& loader, const std::shared_ptr<const Snapshot>& old,
                          const Due& due, const Site& site) {
  // A long read of the store would keep a commit waiting that has to enlarge the map.
  std::shared_ptr<const Place> place;
  if (site.is_background) {
    const GraphLoader::Sighting latest = loader.locate({}, Lag::none, site.hooks);
    if (latest.held) place = latest.held->place();
  }
  std::shared_ptr<const Snapshot> snapshot =
      renew(*old, due, site, [&](Team& team, const Hooks& hooks) {
        return place ? replay_source(*place, team, hooks) : read_source(loader, {}, hooks);
      });
  if (!can_succeed(loader, old, *snapshot)) return Outcome::needless;
  const Outcome outcome = outcome_of(*snapshot, due, site.hooks);
  return publish(loader, std::move(snapshot), due.reason, site) ? outcome : Outcome::unsaved;
}

}  // namespace

std::shared_ptr<HeldVersion> build_missing(GraphLoader& loader,
                                           std::optional<std::uint64_t> version, const Site& site) {
  GraphLoader::Sighting sighting = loader.locate(version, Lag::none, site.hooks);
  const storage::BuildLock lock = loader.directory().build_lock();
  if (sighting.needs_latest && loader.snapshots().may_write()) {
    insist_on(lock, loader, site.hooks);
    sighting = loader.locate(version, Lag::none, site.hooks);
  }
  if (sighting.held) return nullptr;
  const IndexSettings settings = loader.snapshots().find().settings();
  Source source = read_source(loader, sighting.needs_latest ? std::nullopt : version, site.hooks);
  Team team(site.executor, site.threads);
  std::shared_ptr<const Snapshot> snapshot = build_snapshot(
      std::move(source.graph), source.origin, settings, BuildScope::linear, team, site.hooks);
  if (!sighting.needs_latest) return loader.hold_old(std::move(snapshot), source.version);
  loader.snapshots().publish(std::move(snapshot), sighting.obstacle, site.pace(), site.hooks);
  return nullptr;
}

Outcome replace_snapshot(GraphLoader& loader, const std::shared_ptr<const Snapshot>& old,
                         const Due& due, const Site& site) {
  SnapshotCache& snapshots = loader.snapshots();
  const storage::BuildLock lock = loader.directory().build_lock();
  if (snapshots.may_write() && !lock.try_take()) return Outcome::busy;
  if (snapshots.find().snapshot != old) {
    swap_snapshot(loader, site);
    return Outcome::needless;
  }
  const Hooks hooks =
      site.is_background && snapshots.may_write() ? giving_way(lock, site.hooks) : site.hooks;
  snapshots.withhold_lost_work(*old);
  try {
    return replace_with_lock(loader, old, due,
                             {site.executor, site.threads, hooks, site.is_background});
  } catch (const Error& error) {
    if (error.code() == ErrorCode::interrupted) snapshots.pass_on_lost_work();
    throw;
  }
}

Outcome save_snapshot(GraphLoader& loader, const Site& site) {
  const storage::BuildLock lock = loader.directory().build_lock();
  if (!lock.try_take()) return Outcome::busy;
  const FoundSnapshot found = loader.snapshots().find();
  if (found.is_saved || !found.snapshot || !can_succeed(loader, found.snapshot, *found.snapshot)) {
    swap_snapshot(loader, site);
    return Outcome::needless;
  }
  return publish(loader, found.snapshot, kUnsaved, site) ? Outcome::built : Outcome::unsaved;
}

void swap_snapshot(GraphLoader& loader, const Site& site) {
  Team team;
  if (site.is_background) report_progress(site.hooks, {"catching up", "changes"});
  loader.swap(site.is_background ? &team : nullptr, site.hooks);
}

Outcome build_for(HeldVersion& held, const Due& due, const Site& site) {
  const std::shared_ptr<const Place> place = held.place();
  std::shared_ptr<const Snapshot> snapshot =
      renew(*place->pool->snapshot(), due, site,
            [&](Team& team, const Hooks& hooks) { return replay_source(*place, team, hooks); });
  held.move_to(GraphPool::start(snapshot, held.version()));
  give_notice(site.hooks, fmt::format("{}: built an index for this view", due.reason));
  return outcome_of(*snapshot, due, site.hooks);
}

Outcome build_for(const Snapshot& whole, const std::shared_ptr<Subgraph>& subgraph, const Due& due,
                  const Site& site) {
  if (!subgraph->begin_building()) return Outcome::busy;
  const std::unique_ptr<Subgraph, void (*)(Subgraph*)> building(
      subgraph.get(), [](Subgraph* built) {
        if (const std::shared_ptr<const Snapshot> kept = built->snapshot())
          kept->lost_work->clear();
        built->forget_loss();
        built->end_building();
      });
  whole.subgraphs->keep(subgraph, build_at(site, [&](Team& team, const Hooks& hooks) {
                          return build_subgraph(whole, subgraph->filter(), due.scope, team, hooks);
                        }));
  return Outcome::built;
}

std::shared_ptr<const Snapshot> snapshot_of(StoredGraph graph, const IndexSettings& settings,
                                            BuildScope scope, Team& team, const Hooks& hooks) {
  return build_snapshot(std::move(graph), {}, settings, scope, team, hooks);
}

bool build_complete(GraphLoader& loader, const IndexOptions& options, bool is_expected,
                    const std::function<void()>& require_writable, const Site& site) {
  FoundSnapshot found;
  std::optional<std::string> flaw;
  const auto is_needed = [&] {
    found = loader.snapshots().find();
    bool is_current = !options.force && found.is_saved && found.snapshot->is_complete();
    is_current = found.settings().with(options) == found.settings() && is_current;
    loader.directory().read([&](const StoreReader& store) {
      flaw = found.flaw(store);
      is_current = is_current && !flaw && found.snapshot->origin.version == store.header().version;
    });
    return !is_current;
  };
  if (!is_needed()) return false;
  require_writable();
  const storage::BuildLock lock = loader.directory().build_lock();
  insist_on(lock, loader, site.hooks);
  if (!is_needed()) return false;
  Source source = read_source(loader, {}, site.hooks);
  if (flaw && found.exists() && !is_expected) give_notice(site.hooks, *flaw + ": rebuilding it");
  Team team(site.executor, site.threads);
  loader.snapshots().save(
      build_snapshot(std::move(source.graph), source.origin, found.settings().with(options),
                     BuildScope::lasting, team, site.hooks),
      site.pace(), site.hooks);
  swap_snapshot(loader, site);
  return true;
}

}  // namespace gspdb
