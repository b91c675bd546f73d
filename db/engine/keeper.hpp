// Keeps a handle's snapshot fit for its queries, so that no call has to wait for that.
//
// Calls tell it what they find: how many changes a graph has on top of its snapshot, and how much
// work queries have lost there. When rebuild_rules.hpp says that a new snapshot is due, the keeper
// has it built and swapped in by a background thread. A second thread does the smaller chores: it
// keeps spare graphs ready, lets their indexes catch up, and frees what is spent.
//
// There is no queue. A job that cannot start now is asked for again by the next call.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include <gspdb/database.hpp>

#include "db/engine/chores.hpp"
#include "db/engine/snapshot_builds.hpp"
#include "db/support/background_thread.hpp"

namespace gspdb {

// Thread-safe. Each `threads` is that of the call, and 0 means the executor's number.
class Keeper {
 public:
  // What a call is doing with a graph.
  struct Use {
    const Lease& lease;
    const std::shared_ptr<HeldVersion>& held;  // Null if the call moves on to the latest version.
    std::size_t queries = 0;                   // That it is about to ask.
    // Whether its process is likely to outlast a build, which then costs it nothing.
    bool is_service = false;
    bool has_dry_changes = false;  // If so, the graph is no version of the store.
  };

  struct Job {
    enum class Kind {
      replace,   // The snapshot in use, by one of the latest version.
      save,      // That snapshot, which so far is in memory only.
      swap,      // To one that somebody else has saved.
      view,      // A snapshot for `held` alone.
      subgraph,  // One for some types of `old`.
      dry,       // One for a graph with dry changes. See rebuild_dry().
    };

    // Comes just before carry_out(), with the lease that was reviewed.
    void take_loss_from(const Lease& lease) const;

    Kind kind;
    Due due;
    std::weak_ptr<const Snapshot> old;
    std::weak_ptr<HeldVersion> held;
    bool is_for_caller = false;  // The call does it, or waits for it.
    bool is_quicker = false;     // The call's own queries would lose more than it takes.
    std::shared_ptr<Subgraph> subgraph = {};
  };

  // Both must outlive this.
  Keeper(const OpenOptions& options, Executor& executor, const Hooks& hooks);

  // Between these two the keeper has the store. Afterwards it still serves the Views.
  void attach(const std::shared_ptr<GraphLoader>& loader);
  // Cancels what it is doing.
  void detach();

  [[nodiscard]] Upkeep mode() const { return mode_; }
  [[nodiscard]] bool has_background() const { return mode_ == Upkeep::background; }
  // How many snapshots it has built so far.
  [[nodiscard]] std::uint64_t builds() const { return builds_; }

  // As GraphLoader::locate(). A snapshot that it cannot do without is built here, in any mode.
  std::shared_ptr<HeldVersion> locate(GraphLoader& loader, std::optional<std::uint64_t> version,
                                      unsigned threads);
  // A graph for a View that is about to ask so many queries.
  Lease share(const std::shared_ptr<HeldVersion>& held, std::size_t queries, Hold hold,
              unsigned threads);
  // The same at one place, and with no review.
  Lease share_at(const std::shared_ptr<const Place>& place, Hold hold, unsigned threads);

  // The job that is due and can be begun, if any. That takes a few nanoseconds if there is none.
  [[nodiscard]] std::optional<Job> review(const Use& use);
  // Starts it in the background, or does it if it is for the caller. One that fails is a notice.
  void carry_out(const Job& job, unsigned threads);
  // The same for Kind::dry. Null if it has failed.
  std::shared_ptr<const Snapshot> rebuild_dry(const Job& job, const LoadedGraph& graph, Team& team);
  // Sees to it that a set of types gets the subgraph that it has earned, before so many queries.
  // `is_service` is as in Use.
  void provide(const std::shared_ptr<const Snapshot>& whole,
               const std::shared_ptr<Subgraph>& subgraph, std::size_t queries, bool is_service,
               unsigned threads);
  // Throws as the function of that name in name_search.hpp. The graph may be of an old version, so
  // the store is asked about a type that it lacks.
  void require_types(const Graph& graph, const PathOptions& options);
  // Has a pool's chores done, if it wants a spare or one of its graphs `wants_tending`.
  void attend(const std::shared_ptr<GraphPool>& pool, bool wants_tending = false) noexcept;

  // See Database::finish_upkeep().
  bool finish(GraphLoader& loader, unsigned threads);
  // Fills in what Info says of upkeep.
  void describe(GraphLoader& loader, const FoundSnapshot& found, const storage::StoreReader& store,
                Info& info);

 private:
  using Clock = std::chrono::steady_clock;

  struct Running {
    Job job;
    std::thread::id caller;  // None in the background.
    Clock::time_point start = Clock::now();
  };

  std::shared_ptr<GraphLoader> loader();
  std::optional<Job> job_for(const Use& use);
  std::optional<Job> job_for_store(GraphLoader& loader, const FoundSnapshot& found,
                                   const storage::StoreReader& store) const;
  bool begin(const Job& job, bool is_background) GSPDB_EXCLUDES(mutex_);
  void end(Outcome outcome) GSPDB_EXCLUDES(mutex_);
  template <class Work>
  void attempt(const Hooks& hooks, const Work& work);
  Outcome perform(const Job& job, const Site& site);
  void start_in_background(const Job& job) noexcept;
  void work_in_background(const Job& job) noexcept;
  void wait_for_job() GSPDB_EXCLUDES(mutex_);
  void free_spent(GraphLoader& loader);
  void post_notice(std::string_view line) noexcept GSPDB_EXCLUDES(mutex_);
  void deliver_notices() GSPDB_EXCLUDES(mutex_);

  const Upkeep mode_;
  Executor& executor_;
  const Hooks& hooks_;
  std::atomic<std::uint64_t> builds_{0};
  std::atomic<bool> has_notices_{false};
  Mutex building_missing_;  // So that threads that all lack a snapshot build it once.

  Mutex mutex_;
  Condition ended_;
  std::weak_ptr<GraphLoader> loader_ GSPDB_GUARDED_BY(mutex_);
  std::optional<Running> running_ GSPDB_GUARDED_BY(mutex_);
  unsigned failures_ GSPDB_GUARDED_BY(mutex_) = 0;  // In a row.
  Clock::time_point next_attempt_ GSPDB_GUARDED_BY(mutex_);
  Clock::time_point next_dry_attempt_ GSPDB_GUARDED_BY(mutex_);  // It needs no disk and no lock.
  // From then on, a small gain is worth a build.
  Clock::time_point rested_ GSPDB_GUARDED_BY(mutex_);
  std::vector<std::string> notices_ GSPDB_GUARDED_BY(mutex_);  // From the background.

  Chores chores_;
  BackgroundThread builder_;  // Last, so that it ends first.
};

}  // namespace gspdb
