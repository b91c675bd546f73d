#include "db/engine/graph_pool.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>

#include "db/query/rebuild_rules.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using namespace std::chrono_literals;

// One graph for the writer and one for the readers; and after a long wait, one for slow readers.
constexpr unsigned kMostReady = 3;
// And one for old versions. Those that are held for long, or by a View of their own, are extra.
constexpr std::size_t kMostGraphs = kMostReady + 1;

constexpr std::chrono::milliseconds kLongWait{10};

// An index that took more than linear time is also dear to keep up.
constexpr std::uint64_t kWorkToFollowChange = 2000;

std::uint64_t little_work() { return upkeep_tuning().little_work; }

}  // namespace

struct GraphPool::Request {
  [[nodiscard]] const Mark& mark() const { return place->mark; }

  const std::shared_ptr<const Place>& place;
  Hold hold;
  bool is_shared;
  bool is_newest;
  bool keeps = false;   // The graph will not come back.
  bool yields = false;  // It wants no graph once there is a newer version.
  Clock::time_point start = Clock::now();
};

GraphPool::GraphPool(std::shared_ptr<const Snapshot> snapshot,
                     const storage::VersionRecord& version)
    : snapshot_(std::move(snapshot)),
      work_per_change_(kWorkToReplayChange +
                       (has_lasting_index(*snapshot_) ? kWorkToFollowChange : 0)),
      near_work_(work_in_passing(*snapshot_) / 2),
      trail_(version, snapshot_->graph) {
  assert(version.nodes == snapshot_->graph.node_count());
}

std::shared_ptr<const Place> GraphPool::start(std::shared_ptr<const Snapshot> snapshot,
                                              const storage::VersionRecord& version) {
  const auto pool = std::make_shared<GraphPool>(std::move(snapshot), version);
  return std::make_shared<const Place>(pool, pool->trail_.root());
}

std::vector<Mark> GraphPool::marks() const {
  const Lock lock(mutex_);
  std::vector<Mark> marks;
  for (const Slot& slot : slots_) marks.push_back(slot.mark);
  return marks;
}

bool GraphPool::are_few(std::uint64_t changes) const {
  return changes * work_per_change_ <= 4 * little_work();
}

void GraphPool::set_current(bool is_current) {
  const Lock lock(mutex_);
  is_current_ = is_current;
  if (!is_current) ready_wanted_ = 0;
}

void GraphPool::succeed(const GraphPool& other) {
  const unsigned wanted = [&] {
    const Lock lock(other.mutex_);
    return other.ready_wanted_;
  }();
  const Lock lock(mutex_);
  ready_wanted_ = std::clamp(wanted, 1U, 2U);
}

std::uint64_t GraphPool::work_between(const Mark& from, const Mark& to) const {
  if (from.is(to.version)) return 0;
  if (from.branch != to.branch) return ChangeTrail::route(from, to).size() * work_per_change_;
  return (std::max(from.position, to.position) - std::min(from.position, to.position)) *
         work_per_change_;
}

// The rest is for the indexes to follow.
std::uint64_t GraphPool::replay_part_of(std::uint64_t work) const {
  return work / work_per_change_ * kWorkToReplayChange;
}

// Many changes touch most pages of the overlay's arrays, which have an entry for each node.
std::uint64_t GraphPool::work_to_make(const Mark& mark) const {
  constexpr std::uint64_t kNodesPerPage = 512;
  return mark.depth() * work_per_change_ + little_work() / 8 +
         2 * std::min<std::uint64_t>(mark.depth() * kNodesPerPage, snapshot_->graph.node_count());
}

bool GraphPool::would_wear(const Slot& slot, const Mark& to) const {
  return slot.can_wear && to.version.version < slot.mark.version.version;
}

// The penalties keep worn graphs for old versions, and leave a graph where a View last read it.
std::uint64_t GraphPool::work_to_move(const Slot& slot, const Request& request) const {
  const std::uint64_t work = work_between(slot.mark, request.mark());
  const bool is_unsuited = request.is_newest ? slot.is_worn : would_wear(slot, request.mark());
  const bool lacks_indexes = request.is_shared && slot.graph->indexed.wants_tending();
  return (is_unsuited ? 2 * work + little_work() / 2 : work) +
         (lacks_indexes ? 2 * little_work() : 0) + (slot.reader.expired() ? 0 : little_work() / 4);
}

// Each graph has to follow each commit sooner or later, so the last two count for their replay
// only. One that is lent is taken to come back at the newest version.
bool GraphPool::is_near(const Slot& slot, const Mark& newest) const {
  if (slot.is_worn || slot.is_reserved()) return false;
  if (slot.state == Slot::State::lent) return true;
  const std::uint64_t work = work_between(slot.mark, newest);
  const bool is_recent = slot.mark.version.version + 2 >= newest.version.version;
  return (is_recent ? replay_part_of(work) : work) <= near_work_;
}

unsigned GraphPool::count_near() const {
  const Mark newest = trail_.newest();
  return static_cast<unsigned>(std::ranges::count_if(
      slots_, [&](const Slot& slot) { return !slot.is_held_long() && is_near(slot, newest); }));
}

void GraphPool::want_ready(unsigned graphs) {
  if (is_current_) ready_wanted_ = std::clamp(graphs, ready_wanted_, kMostReady);
  review_spares();
}

// While a new graph takes little work, any call can make its own.
void GraphPool::review_spares() {
  wants_spare_ = ready_wanted_ != 0 && work_to_make(trail_.newest()) > 2 * little_work() &&
                 count_near() < ready_wanted_;
}

Lease GraphPool::lease_as_it_is(Slot& slot, Hold hold, bool is_shared) {
  ++slot.leases;
  slot.lasting_leases += hold == Hold::lasting ? 1 : 0;
  slot.last_use = ++uses_;
  return {*this, slot, hold, is_shared};
}

Lease GraphPool::share_one_at(const std::shared_ptr<const Place>& place, Hold hold) {
  const auto flaws = [](const Slot& slot) {
    return std::pair(slot.graph->indexed.wants_tending(), slot.is_worn);
  };
  Slot* best = nullptr;
  for (Slot& slot : slots_) {
    if (slot.state != Slot::State::ready || slot.claimant != nullptr ||
        !slot.mark.is(place->mark.version))
      continue;
    if (best == nullptr || flaws(slot) < flaws(*best)) best = &slot;
  }
  if (best == nullptr) return {};
  // A query would rather move a graph a little than go without the indexes.
  const auto is_better = [&](const Slot& slot) {
    return slot.is_available() && !slot.graph->indexed.wants_tending() &&
           !would_wear(slot, place->mark) && work_between(slot.mark, place->mark) < little_work();
  };
  if (best->graph->indexed.wants_tending() && std::ranges::any_of(slots_, is_better)) return {};
  is_read_ = true;
  if (best->reader.expired()) {
    best->reader = place;
    best->is_its_own = false;
  }
  Lease lease = lease_as_it_is(*best, hold, true);
  lease.place_ = place;
  return lease;
}

Lease GraphPool::try_share(const std::shared_ptr<const Place>& place, Hold hold) {
  const Lock lock(mutex_);
  return share_one_at(place, hold);
}

GraphPool::Option GraphPool::cheapest_free(const Request& request) {
  const Mark& mark = request.mark();
  // The snapshot's own version is best served by an untouched graph.
  const bool is_crowded = slots_.size() >= kMostGraphs && mark.depth() != 0;
  Option best{nullptr, work_to_make(mark) + (is_crowded ? little_work() / 2 : 0)};
  if (request.keeps && is_read_ && count_near() < 2) return best;
  for (Slot& slot : slots_) {
    if (!slot.is_available()) continue;
    // A dry run cannot add nodes to a graph that knows later ones.
    if (request.keeps && slot.graph->indexed.graph().node_limit() > mark.most_nodes) continue;
    // Moves to and fro leave their traces, which must not grow for ever.
    if (slot.is_worn && outgrows_snapshot(slot.graph->changes_applied / 2, *snapshot_)) continue;
    const std::uint64_t work = work_to_move(slot, request);
    if (work < best.work) best = {&slot, work};
  }
  return best;
}

// A move is half done, on average. A writer brings its graph back at the version that it commits,
// which for a reader of the one before is worse than any older graph that is about as near.
std::uint64_t GraphPool::work_after_waiting(const Slot& slot, const Request& request) const {
  const std::uint64_t work = work_between(slot.mark, request.mark());
  if (slot.state == Slot::State::moving) return work + slot.work_of_move / 2;
  if (slot.state == Slot::State::ready) return work;
  const bool is_behind = slot.mark.version.version < request.mark().version.version;
  if (request.is_newest && (is_behind || !request.is_shared)) return 0;
  return work + 4 * near_work_;
}

// A call waits about as long as its own replay would take, so it loses at most half of its time.
// Where another call is making that very replay, only a hook that has come back in could stop it.
bool GraphPool::awaits_better(const Request& request, const Option& free) {
  if (request.keeps) return false;
  Option best{nullptr, free.work};
  for (Slot& slot : slots_) {
    if (slot.lasting_leases != 0 || slot.is_reserved() || slot.is_available()) continue;
    const std::uint64_t work = work_after_waiting(slot, request);
    if (work < best.work) best = {&slot, work};
  }
  const std::uint64_t gain = free.work - best.work;
  if ((request.is_shared ? gain : replay_part_of(gain)) <= little_work()) return false;
  const Clock::duration waited = Clock::now() - request.start;
  const bool is_coming = best.slot->state == Slot::State::moving;
  if (!is_coming) want_ready(waited < kLongWait ? 2 : count_near() + 1);
  const auto patience =
      std::min(time_of_work(gain), kLongWait + time_of_work(replay_part_of(gain)));
  if (waited > (is_coming ? 1s + 20 * patience : patience)) return false;
  if (best.slot->claimant == nullptr) best.slot->claimant = &request;
  return true;
}

void GraphPool::give_up_claim(const Request& request) {
  for (Slot& slot : slots_) {
    if (slot.claimant == &request) slot.claimant = nullptr;
  }
}

GraphPool::Move GraphPool::begin_move(Slot* slot, const Mark& to, Hold hold) {
  // This may throw, and so comes before any change.
  const std::uint64_t work = work_between(slot != nullptr ? slot->mark : trail_.root(), to);
  if (slot == nullptr) slot = &slots_.emplace_back(Slot{trail_.root()});
  if (slot->graph == nullptr) slot->can_wear = !has_lasting_index(*snapshot_);
  slot->is_worn = slot->is_worn || would_wear(*slot, to);
  slot->work_of_move = work;
  slot->state = Slot::State::moving;
  if (!slot->mark.is(to.version)) slot->reader.reset();
  slot->is_its_own = false;
  Move move{lease_as_it_is(*slot, hold, false), slot->mark.is(to.version) ? to : slot->mark};
  slot->mark = to;
  return move;
}

// The lease is a shared one if another call has brought a graph to the place meanwhile.
GraphPool::Move GraphPool::wait_for_slot(const Request& request, const Hooks& hooks) try {
  for (bool has_waited = false;; stop_if_interrupted(hooks)) {
    const Lock lock(mutex_);
    for (const Clock::time_point next_poll = Clock::now() + 5ms;; has_waited = true) {
      give_up_claim(request);
      if (request.yields && has_waited && !request.mark().is(trail_.newest().version)) {
        changed_.notify_all();
        return {};
      }
      Move move{request.is_shared ? share_one_at(request.place, request.hold) : Lease()};
      if (!move.lease) {
        const Option free = cheapest_free(request);
        // It is brief while it moves, so that others wait for it rather than do the same.
        if (!awaits_better(request, free))
          move = begin_move(free.slot, request.mark(), Hold::brief);
      }
      if (move.lease && has_waited) changed_.notify_all();
      if (move.lease) return move;
      if (!changed_.wait_until(mutex_, next_poll)) break;
    }
    has_waited = true;
  }
} catch (...) {
  const Lock lock(mutex_);
  give_up_claim(request);
  throw;
}

void GraphPool::carry_out(const Move& move, const Mark& to, Team& team, const Hooks& hooks) {
  std::unique_ptr<LoadedGraph>& graph = move.lease.slot_->graph;
  if (!graph) graph = std::make_unique<LoadedGraph>(snapshot_, trail_.root().version);
  graph->replay(trail_, move.from, to, team, hooks);
}

void GraphPool::finish_move(Lease& lease, Hold hold, bool is_shared) {
  Slot& slot = *lease.slot_;
  slot.state = is_shared ? Slot::State::ready : Slot::State::lent;
  slot.lasting_leases = hold == Hold::lasting ? 1 : 0;
  slot.note_deletions();
  lease.hold_ = hold;
  lease.is_shared_ = is_shared;
  changed_.notify_all();
}

Lease GraphPool::acquire(const Request& request, Team& team, const Hooks& hooks) {
  Move move = wait_for_slot(request, hooks);
  if (!move.lease || move.lease.is_shared_) return std::move(move.lease);
  const Mark& mark = request.mark();
  carry_out(move, mark, team, hooks);
  // A View that has paid for moves what two graphs of its own would have cost gets one.
  const std::uint64_t paid = request.place->work_of_moves +=
      work_between(move.from, mark) + little_work() / 64;

  const Lock lock(mutex_);
  Slot& slot = *move.lease.slot_;
  finish_move(move.lease, request.keeps ? Hold::lasting : request.hold, request.is_shared);
  if (request.is_shared) {
    is_read_ = true;
    slot.reader = move.lease.place_ = request.place;
    slot.is_its_own = !request.is_newest && paid > 2 * work_to_make(mark) + little_work();
  }
  want_ready(request.keeps && is_read_ ? 2 : slot.is_worn || slot.is_its_own ? 1 : 0);
  return std::move(move.lease);
}

Lease GraphPool::share(const std::shared_ptr<const Place>& place, Hold hold, Team& team,
                       const Hooks& hooks) {
  return acquire({place, hold, true, place->mark.is(trail_.newest().version)}, team, hooks);
}

bool GraphPool::bring_newest(const std::shared_ptr<const Place>& place, Team& team,
                             const Hooks& hooks) {
  return static_cast<bool>(acquire({place, Hold::brief, true, true, false, true}, team, hooks));
}

Lease GraphPool::borrow(const std::shared_ptr<const Place>& place, Hold hold, bool keeps,
                        Team& team, const Hooks& hooks) {
  return acquire({place, hold, false, place->mark.is(trail_.newest().version), keeps}, team, hooks);
}

// It brings up a graph that has fallen behind, unless a View still reads that. If all such graphs
// are in use for the moment, it gives no lease.
GraphPool::Move GraphPool::begin_spare(const Mark& newest) {
  Option best{nullptr, work_to_make(newest)};
  unsigned usable = count_near();
  for (Slot& slot : slots_) {
    if (slot.is_worn || slot.is_held_long() || is_near(slot, newest)) continue;
    const std::uint64_t work = work_between(slot.mark, newest);
    const bool is_left_behind =
        !slot.reader.expired() && slot.mark.version.version + 8 < newest.version.version;
    if (is_left_behind || work >= work_to_make(newest)) continue;
    ++usable;
    if (slot.is_available() && work < best.work) best = {&slot, work};
  }
  if (best.slot == nullptr && usable >= ready_wanted_) return {};
  return begin_move(best.slot, newest, Hold::brief);
}

// A graph cannot move while its indexes catch up, so first there must be another for new versions.
bool GraphPool::tend(Team& team, const Hooks& hooks) {
  const Mark newest = trail_.newest();
  Move move;
  {
    const Lock lock(mutex_);
    const auto neglected = std::ranges::find_if(slots_, [](const Slot& slot) {
      return slot.state == Slot::State::ready && slot.claimant == nullptr &&
             slot.graph->indexed.wants_tending();
    });
    want_ready(neglected != slots_.end() && is_near(*neglected, newest) ? 2 : 0);
    if (wants_spare_) move = begin_spare(newest);
    if (!move.lease && neglected == slots_.end()) return false;
    if (!move.lease) move.lease = lease_as_it_is(*neglected, Hold::lasting, true);
    move.lease.slot_->is_tended = true;
  }
  if (!move.lease.is_shared_) {
    carry_out(move, newest, team, hooks);
    const Lock lock(mutex_);
    finish_move(move.lease, Hold::lasting, true);
  }
  move.lease.graph().indexed.tend(team);
  const Lock lock(mutex_);
  move.lease.slot_->is_tended = false;
  return true;
}

void GraphPool::end_lease(const Lease& lease, const Mark* returned_at) noexcept {
  if (fork_.is_inherited()) return;
  std::list<Slot> discarded;  // They are freed after the lock.
  const Lock lock(mutex_);
  Slot& slot = *lease.slot_;
  --slot.leases;
  if (lease.is_shared_) {
    slot.lasting_leases -= lease.hold_ == Hold::lasting ? 1 : 0;
  } else if (returned_at != nullptr) {
    if (!slot.mark.is(returned_at->version)) slot.reader.reset();
    slot.mark = *returned_at;
    slot.note_deletions();
    slot.state = Slot::State::ready;
    slot.lasting_leases = 0;
  } else {
    const auto is_it = [&](const Slot& other) { return &other == &slot; };
    discarded.splice(discarded.end(), slots_, std::ranges::find_if(slots_, is_it));
    ready_wanted_ = std::max(ready_wanted_, is_current_ ? 1U : 0U);
    wants_spare_ = ready_wanted_ != 0;
  }
  if (slots_.size() > kMostGraphs) trim(discarded);
  changed_.notify_all();
}

// Those near the newest version go last, and of the others the one that was used longest ago first.
void GraphPool::trim(std::list<Slot>& discarded) {
  if (slots_.size() - std::ranges::count_if(slots_, &Slot::is_held_long) <= kMostGraphs) return;
  const Mark newest = trail_.newest();
  const auto worth = [&](const Slot& slot) {
    return std::tuple(!slot.is_available(),
                      slot.mark.branch == newest.branch && is_near(slot, newest), slot.last_use);
  };
  const auto least = std::ranges::min_element(slots_, {}, worth);
  if (!std::get<0>(worth(*least))) discarded.splice(discarded.end(), slots_, least);
}

}  // namespace gspdb
