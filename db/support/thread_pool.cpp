#include "db/support/thread_pool.hpp"

#include <cassert>
#include <chrono>
#include <system_error>
#include <utility>

namespace gspdb {
namespace {

constexpr unsigned kMaxThreads = 256;

// Longer than the serial stretch between two phases of a workload, and than waking a thread.
constexpr std::chrono::microseconds kSpinTime{500};

}  // namespace

ThreadPool::ThreadPool(unsigned threads)
    : size_(std::min(threads == 0 ? usable_cores() : threads, kMaxThreads)) {}

ThreadPool::~ThreadPool() {
  stopping_ = true;
  wake_sleepers();
  for (std::thread& worker : workers_) worker.join();
}

void ThreadPool::dispatch(std::size_t tasks, const void* body, Call call) {
  assert(unfinished_ == 0);  // A task must not start a job on its own pool.
  if (!started_) start_workers();
  body_ = body;
  call_ = call;
  tasks_ = tasks;
  unfinished_ = tasks;
  unclaimed_ = static_cast<std::int64_t>(tasks);
  wake_sleepers();
  take_tasks(0);
  await([this] { return unfinished_ == 0; });
  if (failed_) {
    failed_ = false;
    std::rethrow_exception(std::exchange(failure_, nullptr));
  }
}

void ThreadPool::start_workers() {
  started_ = true;
  spins_ = size_ <= usable_cores();
  workers_.reserve(size_);
  try {
    for (unsigned worker = 1; worker < size_; ++worker) {
      workers_.emplace_back([this, worker] { serve(worker); });
    }
  } catch (const std::system_error&) {
    // Out of threads or address space: those that did start share the work.
  }
}

void ThreadPool::serve(unsigned worker) {
  while (!stopping_) {
    take_tasks(worker);
    await([this] { return unclaimed_ > 0 || stopping_; });
  }
}

void ThreadPool::take_tasks(unsigned worker) {
  std::size_t finished = 0;
  for (std::int64_t left = unclaimed_--; left > 0; left = unclaimed_--) {
    try {
      if (!failed_) call_(body_, tasks_ - static_cast<std::size_t>(left), worker);
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    ++finished;
  }
  if (finished != 0 && (unfinished_ -= finished) == 0) wake_sleepers();
}

template <class Test>
void ThreadPool::await(const Test& condition) {
  if (condition()) return;
  const auto give_up = std::chrono::steady_clock::now() + kSpinTime;
  while (spins_ && std::chrono::steady_clock::now() < give_up) {
    if (condition()) return;
    std::this_thread::yield();  // Lets the thread that commits use this core.
  }
  const Lock lock(mutex_);
  ++sleepers_;
  while (!condition()) changed_.wait(mutex_);
  --sleepers_;
}

void ThreadPool::wake_sleepers() {
  if (sleepers_ == 0) return;
  const Lock lock(mutex_);
  changed_.notify_all();
}

}  // namespace gspdb
