// The graphs in memory on one snapshot, and the trail of changes between their versions.
//
// A View holds no graph, but only a place on the trail. Each call leases a graph at that place.
// Queries share one, and a run has one to itself. If no graph is there, the nearest that is free is
// moved, which costs only the changes in between. So a few graphs serve any number of Views.
//
// Making a new graph replays every change since the snapshot. A call would rather wait for one that
// is briefly in use, and once that has happened, the keeper holds spares ready.
#pragma once

#include <atomic>
#include <chrono>
#include <list>
#include <memory>
#include <vector>

#include "db/engine/loaded_graph.hpp"
#include "db/support/fork_detector.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

class GraphPool;

// A version, as one pool reaches it.
struct Place {
  Place(std::shared_ptr<GraphPool> its_pool, Mark its_mark)
      : pool(std::move(its_pool)), mark(std::move(its_mark)) {}

  const std::shared_ptr<GraphPool> pool;
  const Mark mark;
  mutable std::atomic<std::uint64_t> work_of_moves{0};  // To bring graphs here.
};

// How long a lease may last. Nobody waits for the end of a lasting one.
enum class Hold : bool { brief, lasting };

// Thread-safe, and always held by a shared_ptr.
class GraphPool : public std::enable_shared_from_this<GraphPool> {
  struct Slot;

 public:
  class Lease {
   public:
    Lease() = default;
    Lease(Lease&& other) noexcept = default;  // The other is left without a pool.
    Lease& operator=(Lease&& other) noexcept {
      Lease(std::move(other)).swap(*this);
      return *this;
    }
    // A graph that was borrowed and not given back is discarded.
    ~Lease();

    explicit operator bool() const { return pool_ != nullptr; }
    // One that is shared must not be changed, though its indexes may catch up.
    [[nodiscard]] LoadedGraph& graph() const;
    [[nodiscard]] const std::shared_ptr<GraphPool>& pool() const { return pool_; }
    // Only of a lease from share() or try_share().
    [[nodiscard]] const std::shared_ptr<const Place>& place() const { return place_; }

    // These two end a lease from borrow(). The first returns false, and does nothing, unless the
    // graph is still at the version at which it was borrowed.
    bool give_back_unmoved() noexcept;
    void give_back(const Mark& mark) noexcept;

   private:
    friend class GraphPool;
    Lease(GraphPool& pool, Slot& slot, Hold hold, bool is_shared)
        : pool_(pool.shared_from_this()), slot_(&slot), hold_(hold), is_shared_(is_shared) {}
    void swap(Lease& other) noexcept;

    std::shared_ptr<GraphPool> pool_;
    std::shared_ptr<const Place> place_;
    Slot* slot_ = nullptr;
    Hold hold_ = Hold::brief;
    bool is_shared_ = false;
  };

  GraphPool(std::shared_ptr<const Snapshot> snapshot, const storage::VersionRecord& version);
  // The snapshot's own version, in a new pool.
  static std::shared_ptr<const Place> start(std::shared_ptr<const Snapshot> snapshot,
                                            const storage::VersionRecord& version);

  [[nodiscard]] const std::shared_ptr<const Snapshot>& snapshot() const { return snapshot_; }
  ChangeTrail& trail() { return trail_; }
  // Where its graphs are.
  [[nodiscard]] std::vector<Mark> marks() const;
  // Whether a call can follow so many changes, with the indexes, and hardly notice.
  [[nodiscard]] bool are_few(std::uint64_t changes) const;

  // A graph for queries, if one is at the place now; or else no lease.
  Lease try_share(const std::shared_ptr<const Place>& place, Hold hold);
  Lease share(const std::shared_ptr<const Place>& place, Hold hold, Team& team, const Hooks& hooks);
  // Brings a graph to the place, which is the newest. Returns false instead if it has to wait for a
  // writer, since the graph then comes back at a newer version, which would do as well.
  bool bring_newest(const std::shared_ptr<const Place>& place, Team& team, const Hooks& hooks);
  // A graph that the caller may change. One that it `keeps` is never the last that others have.
  Lease borrow(const std::shared_ptr<const Place>& place, Hold hold, bool keeps, Team& team,
               const Hooks& hooks);

  // Whether new Views and runs of the latest version come here.
  [[nodiscard]] bool is_current() const { return is_current_; }
  void set_current(bool is_current);
  // It will want a graph ready, and a spare if the other has needed one.
  void succeed(const GraphPool& other);

  // Whether tend() has work, besides what a graph's own wants_tending() shows.
  [[nodiscard]] bool wants_spare() const { return wants_spare_; }
  // For the background. Makes a spare, or lets one graph's indexes catch up. Returns false if there
  // was nothing to do.
  bool tend(Team& team, const Hooks& hooks);

 private:
  using Clock = std::chrono::steady_clock;

  struct Slot {
    enum class State { ready, moving, lent };

    [[nodiscard]] bool is_reserved() const { return is_its_own && !reader.expired(); }
    [[nodiscard]] bool is_held_long() const {
      return lasting_leases > (is_tended ? 1 : 0) || is_reserved();
    }
    [[nodiscard]] bool is_available() const {
      return state == State::ready && leases == 0 && claimant == nullptr && !is_reserved();
    }
    void note_deletions() {
      can_wear = can_wear && graph->indexed.changing().first_deletion() == kForever;
    }

    Mark mark;  // Where it is, or is going, or was when it was lent.
    std::unique_ptr<LoadedGraph> graph;
    State state = State::moving;
    unsigned leases = 0;
    unsigned lasting_leases = 0;
    // A call that waits for it, and before which no other may come.
    const void* claimant = nullptr;
    std::weak_ptr<const Place> reader;  // That of the last View to use it.
    bool is_its_own = false;            // That View has earned it, and nobody else may move it.
    bool can_wear = true;
    bool is_worn = false;  // Moving it back has deleted its first edge, which ends some indexes.
    bool is_tended = false;
    std::uint64_t work_of_move = 0;  // While it is moving.
    std::uint64_t last_use = 0;
  };

  struct Request;
  // A slot, or null for a new one, and the work of bringing it to some mark.
  struct Option {
    Slot* slot;
    std::uint64_t work;
  };
  // A slot that is leased but not yet where it should be.
  struct Move {
    Lease lease;
    Mark from;
  };

  [[nodiscard]] std::uint64_t work_between(const Mark& from, const Mark& to) const;
  [[nodiscard]] std::uint64_t replay_part_of(std::uint64_t work) const;
  [[nodiscard]] std::uint64_t work_to_make(const Mark& mark) const;
  [[nodiscard]] bool would_wear(const Slot& slot, const Mark& to) const;
  [[nodiscard]] std::uint64_t work_to_move(const Slot& slot, const Request& request) const;
  [[nodiscard]] std::uint64_t work_after_waiting(const Slot& slot, const Request& request) const;
  [[nodiscard]] bool is_near(const Slot& slot, const Mark& newest) const;
  [[nodiscard]] unsigned count_near() const GSPDB_REQUIRES(mutex_);
  void want_ready(unsigned graphs) GSPDB_REQUIRES(mutex_);
  void review_spares() GSPDB_REQUIRES(mutex_);

  Lease lease_as_it_is(Slot& slot, Hold hold, bool is_shared) GSPDB_REQUIRES(mutex_);
  Lease share_one_at(const std::shared_ptr<const Place>& place, Hold hold) GSPDB_REQUIRES(mutex_);
  Option cheapest_free(const Request& request) GSPDB_REQUIRES(mutex_);
  bool awaits_better(const Request& request, const Option& free) GSPDB_REQUIRES(mutex_);
  void give_up_claim(const Request& request) GSPDB_REQUIRES(mutex_);
  Move begin_move(Slot* slot, const Mark& to, Hold hold) GSPDB_REQUIRES(mutex_);
  Move wait_for_slot(const Request& request, const Hooks& hooks) GSPDB_EXCLUDES(mutex_);
  void carry_out(const Move& move, const Mark& to, Team& team, const Hooks& hooks);
  Lease acquire(const Request& request, Team& team, const Hooks& hooks) GSPDB_EXCLUDES(mutex_);
  Move begin_spare(const Mark& newest) GSPDB_REQUIRES(mutex_);
  void finish_move(Lease& lease, Hold hold, bool is_shared) GSPDB_REQUIRES(mutex_);
  void end_lease(const Lease& lease, const Mark* returned_at) noexcept GSPDB_EXCLUDES(mutex_);
  void trim(std::list<Slot>& discarded) GSPDB_REQUIRES(mutex_);

  const std::shared_ptr<const Snapshot> snapshot_;
  const std::uint64_t work_per_change_;
  const std::uint64_t near_work_;
  const ForkDetector fork_;
  ChangeTrail trail_;
  std::atomic<bool> is_current_{false};
  std::atomic<bool> wants_spare_{false};

  mutable Mutex mutex_;
  Condition changed_;
  std::list<Slot> slots_ GSPDB_GUARDED_BY(mutex_);
  unsigned ready_wanted_ GSPDB_GUARDED_BY(mutex_) = 0;  // Graphs near the newest version.
  bool is_read_ GSPDB_GUARDED_BY(mutex_) = false;       // Some View has come here.
  std::uint64_t uses_ GSPDB_GUARDED_BY(mutex_) = 0;
};

using Lease = GraphPool::Lease;

}  // namespace gspdb
