#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include "db/engine/graph_pool.hpp"
#include "db/support/background_thread.hpp"

namespace gspdb {

// The keeper's small jobs. Calls would soon have to do them, so they have a thread of their own at
// the usual priority, and never wait behind a build. Calls can do without, so a failure is no more
// than a pause. Thread-safe.
class Chores {
 public:
  // See GraphPool::tend().
  void tend(const std::shared_ptr<GraphPool>& pool) noexcept;
  // Holds it until the calls that still use it have ended, since unmapping takes milliseconds.
  void free_later(std::shared_ptr<void> spent) noexcept;

  // Returns once there are none left.
  void finish(const Hooks& hooks);
  // Drops those that are left.
  void cancel();

 private:
  using Clock = std::chrono::steady_clock;

  struct Spent {
    std::shared_ptr<void> object;
    Clock::time_point deadline;  // Then it is left to whoever has it still.
  };

  void start() GSPDB_REQUIRES(mutex_);
  void work() noexcept;
  bool take_next(std::shared_ptr<GraphPool>& pool, std::vector<Spent>& unused)
      GSPDB_EXCLUDES(mutex_);
  void drop_spent();

  Mutex mutex_;
  Condition changed_;
  bool is_working_ GSPDB_GUARDED_BY(mutex_) = false;
  Clock::time_point next_attempt_ GSPDB_GUARDED_BY(mutex_);
  std::vector<std::weak_ptr<GraphPool>> pools_ GSPDB_GUARDED_BY(mutex_);
  std::vector<Spent> spent_ GSPDB_GUARDED_BY(mutex_);
  BackgroundThread thread_;  // Last, so that it ends first.
};

}  // namespace gspdb
