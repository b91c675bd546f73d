// Work that goes on after the call that started it has returned.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include <gspdb/types.hpp>

#include "storage/mutex.hpp"

namespace gspdb {

// Runs one job at a time, each on a thread that ends with it and takes no signal. When the process
// exits, the job is cancelled and awaited, so that it can clear up while the program's statics
// still exist. Thread-safe. A child of fork() must not use or destroy one that it has inherited.
class BackgroundThread {
 public:
  BackgroundThread();
  BackgroundThread(const BackgroundThread&) = delete;
  BackgroundThread& operator=(const BackgroundThread&) = delete;
  // Cancels.
  ~BackgroundThread();

  // The job must not throw, and should soon return once is_cancelled(). This returns false if the
  // last is still running or the process is exiting, and throws std::system_error if no thread can
  // be had.
  bool start(std::function<void()> job);
  [[nodiscard]] bool is_running() const { return is_running_; }
  [[nodiscard]] bool is_cancelled() const { return cancellers_ != 0; }
  // Returns once the job has.
  void cancel();

 private:
  class ExitList;

  Mutex mutex_;
  std::thread thread_ GSPDB_GUARDED_BY(mutex_);
  std::atomic<bool> is_running_{false};
  std::atomic<unsigned> cancellers_{0};
};

// Calls `job` on a thread that gives way to others, as do the threads that it starts, and waits for
// it. On a machine that is kept busy such a thread hardly advances, and none may raise its own
// priority again. So a job that starves is interrupted through the hooks that it is given, and
// called once more on this thread.
void run_at_low_priority(const std::function<void(const Hooks&)>& job, const Hooks& hooks);

}  // namespace gspdb
