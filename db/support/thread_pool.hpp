// Fork-join parallelism for phases that last from microseconds to seconds.
//
// A workload alternates between phases thousands of times a second, so workers spin briefly before
// they sleep. The pool is our own because it must start no thread for a single query, carry on
// when the system refuses a thread, and leave nothing global behind for fork() to break.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <thread>
#include <vector>

#include "db/support/cores.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// For one calling thread at a time, which takes part in the work as worker 0.
class ThreadPool {
 public:
  // 0 means usable_cores(). Threads start with the first job that has more than one task.
  explicit ThreadPool(unsigned threads = 0);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  [[nodiscard]] unsigned size() const { return size_; }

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
  using Call = void (*)(const void* body, std::size_t task, unsigned worker);

  void dispatch(std::size_t tasks, const void* body, Call call);
  void start_workers();
  void serve(unsigned worker);
  void take_tasks(unsigned worker);
  template <class Test>
  void await(const Test& condition);
  void wake_sleepers();

  unsigned size_;
  bool started_ = false;
  bool spins_ = false;  // Not where there are more threads than cores.
  std::vector<std::thread> workers_;

  // The current job. A worker reads these only after it has claimed one of the job's tasks.
  const void* body_ = nullptr;
  Call call_ = nullptr;
  std::size_t tasks_ = 0;
  std::exception_ptr failure_;

  alignas(64) std::atomic<std::int64_t> unclaimed_{0};
  std::atomic<std::size_t> unfinished_{0};
  alignas(64) std::atomic<bool> failed_{false};
  std::atomic<bool> stopping_{false};
  std::atomic<unsigned> sleepers_{0};
  Mutex mutex_;  // Guards no data. It keeps a wake-up from passing a thread that is falling asleep.
  Condition changed_;
};

}  // namespace gspdb
