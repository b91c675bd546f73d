// Fork-join parallelism for phases that last from microseconds to seconds.
//
// Each database handle has one Executor, which owns its helper threads. Each call makes a Team,
// which owns none: its jobs are run by the calling thread, and by as many helpers as are free. So
// calls from many threads share the cores rather than multiply the threads.
//
// This is our own because it must start no thread for a single query, carry on when the system
// refuses a thread, and leave nothing global behind for fork() to break.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <vector>

#include "db/support/cores.hpp"
#include "db/support/fork_detector.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// Thread-safe. A helper starts when a job first wants it, and ends once it has been idle a while.
class Executor {
 public:
  // `threads` is the size of a team that names none. 0 means usable_cores().
  explicit Executor(unsigned threads = 0);
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;
  ~Executor();

 private:
  friend class Team;
  class Helpers;

  [[nodiscard]] unsigned threads() const;

  const unsigned threads_;
  const ForkDetector fork_;
  std::unique_ptr<Helpers> helpers_;
};

class Errand;

// The threads of one call. For one calling thread at a time, which takes part as worker 0.
class Team {
 public:
  // The calling thread alone.
  Team() = default;
  // At most `threads`, the caller included; 0 means the executor's number. It must outlive this.
  explicit Team(Executor& executor, unsigned threads = 0);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  [[nodiscard]] unsigned size() const { return size_; }
  // Spent so far on jobs that it could share out.
  [[nodiscard]] std::chrono::duration<double> parallel_time() const { return parallel_time_; }

  // Calls body(task, worker) for each task below `tasks`, and returns when all are done. After an
  // exception the tasks not yet begun are skipped, and it is rethrown here.
  template <class Body>
  void run(std::size_t tasks, const Body& body) {
    if (tasks <= 1 || size_ == 1) {
      for (std::size_t task = 0; task < tasks; ++task) body(task, 0U);
      return;
    }
    dispatch(tasks, &body, [](const void* erased, std::size_t task, unsigned worker) {
      (*static_cast<const Body*>(erased))(task, worker);
    });
  }

  // Calls body(begin, end, worker) for ranges of at most `grain` that cover [0, count).
  template <class Body>
  void for_ranges(std::size_t count, std::size_t grain, const Body& body) {
    run((count + grain - 1) / grain, [&](std::size_t task, unsigned worker) {
      body(task * grain, std::min(count, (task + 1) * grain), worker);
    });
  }

  // Runs two jobs side by side.
  template <class First, class Second>
  void both(const First& first, const Second& second) {
    run(2, [&](std::size_t task, unsigned) { task == 0 ? first() : second(); });
  }

 private:
  friend class Errand;
  friend class Executor::Helpers;
  using Call = void (*)(const void* body, std::size_t task, unsigned worker);

  void dispatch(std::size_t tasks, const void* body, Call call);
  void help(unsigned worker);
  void take_tasks(unsigned worker);
  void take_errand();
  template <class Test>
  void wait_until(const Test& condition);
  template <class Test>
  bool spin_until(const Test& condition) const;

  Executor::Helpers* helpers_ = nullptr;
  unsigned size_ = 1;
  bool has_dispatched_ = false;
  bool spins_ = false;  // Not where there are more threads than cores.
  std::chrono::steady_clock::duration parallel_time_{};

  // The current job. A helper reads these only after it has claimed one of the job's tasks.
  const void* body_ = nullptr;
  Call call_ = nullptr;
  std::size_t tasks_ = 0;
  std::exception_ptr failure_;

  // The worker numbers that no helper has. The executor's mutex guards them.
  std::vector<unsigned> free_seats_;

  alignas(64) std::atomic<std::int64_t> unclaimed_{0};
  std::atomic<std::size_t> unfinished_{0};
  alignas(64) std::atomic<bool> failed_{false};
  std::atomic<bool> stopping_{false};
  std::atomic<bool> must_call_helpers_{true};
  std::atomic<bool> is_caller_asleep_{false};
  std::atomic<unsigned> seated_{0};
  std::atomic<Errand*> untaken_errand_{nullptr};
};

// Work that one of a team's helpers does, while the others go on with the team's jobs. It calls for
// no helper of its own, so the caller does it in the end if none has come by. It is for the team's
// calling thread, which may have one at a time.
class Errand {
 public:
  Errand(Team& team, std::function<void()> work);
  Errand(const Errand&) = delete;
  Errand& operator=(const Errand&) = delete;
  // Waits for the work if it has begun, and otherwise drops it.
  ~Errand();

  // Returns once the work is done, or throws what it has thrown. To be called once.
  void finish();

 private:
  friend class Team;
  bool withdraw_or_await();

  Team& team_;
  std::function<void()> work_;
  std::exception_ptr failure_;
  std::atomic<bool> is_over_{false};
};

}  // namespace gspdb
