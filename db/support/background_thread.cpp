#include "db/support/background_thread.hpp"

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <future>
#include <set>
#include <tuple>
#include <utility>

namespace gspdb {
namespace {

// Beside one busy thread, this leaves a quarter of the core.
constexpr int kNiceness = 5;
// A job starves if, after this long, it has had less than one part in so many of a core.
constexpr std::chrono::milliseconds kTrialTime{500};
constexpr int kLeastShareOfCore = 5;

// A thread inherits the mask of the one that starts it. Signals then go to the program's own
// threads, and a file size limit fails a write instead of ending the process.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) sigdelset(&all, fault);
    pthread_sigmask(SIG_SETMASK, &all, &before_);
  }
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

// On Linux both are settings of one thread. Where they are refused, it goes on as it was.
void lower_own_priority() {
  const sched_param none{};
  sched_setscheduler(0, SCHED_BATCH, &none);
  setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + kNiceness);
}

// For a thread that has just started.
class StarvationWatch {
 public:
  [[nodiscard]] bool is_starving() const {
    const auto elapsed = std::chrono::steady_clock::now() - start_;
    if (elapsed < kTrialTime) return false;
    timespec used{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec) <
           elapsed / kLeastShareOfCore;
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

struct Starved {};

}  // namespace

// Every BackgroundThread of this process.
class BackgroundThread::ExitList {
 public:
  // Never destroyed: handles may outlive main(). A child of fork() starts with an empty one.
  static ExitList& instance() {
    alignas(ExitList) static std::array<std::byte, sizeof(ExitList)> place;
    static ExitList* const list = [] {
      pthread_atfork(nullptr, nullptr, [] { new (place.data()) ExitList; });
      std::ignore = std::atexit([] { instance().cancel_all(); });
      return new (place.data()) ExitList;
    }();
    return *list;
  }

  void add(BackgroundThread& thread) {
    const Lock lock(mutex_);
    threads_.insert(&thread);
  }
  void remove(BackgroundThread& thread) {
    const Lock lock(mutex_);
    threads_.erase(&thread);
  }

 private:
  void cancel_all() {
    const Lock lock(mutex_);
    for (BackgroundThread* thread : threads_) ++thread->cancellers_;  // For good.
    for (BackgroundThread* thread : threads_) thread->cancel();
  }

  Mutex mutex_;
  std::set<BackgroundThread*> threads_ GSPDB_GUARDED_BY(mutex_);
};

BackgroundThread::BackgroundThread() { ExitList::instance().add(*this); }

BackgroundThread::~BackgroundThread() {
  cancel();
  ExitList::instance().remove(*this);
}

bool BackgroundThread::start(std::function<void()> job) {
  if (is_running_ || is_cancelled()) return false;  // Without waiting for cancel().
  const Lock lock(mutex_);
  if (is_running_ || is_cancelled()) return false;
  if (thread_.joinable()) thread_.join();
  const SignalsBlocked blocked;
  is_running_ = true;
  try {
    thread_ = std::thread([this, job = std::move(job)]() mutable {
      std::exchange(job, nullptr)();
      is_running_ = false;
    });
  } catch (...) {
    is_running_ = false;
    throw;
  }
  return true;
}

void BackgroundThread::cancel() {
  ++cancellers_;
  const Lock lock(mutex_);
  if (thread_.joinable()) thread_.join();
  --cancellers_;
}

void run_at_low_priority(const std::function<void(const Hooks&)>& job, const Hooks& hooks) try {
  const auto run = [&] {
    lower_own_priority();
    const StarvationWatch watch;
    Hooks watching = hooks;
    watching.interrupted = [&] {
      if (hooks.interrupted && hooks.interrupted()) return true;
      if (watch.is_starving()) throw Starved();
      return false;
    };
    job(watching);
  };
  std::async(std::launch::async, run).get();
} catch (const Starved&) {
  job(hooks);
}

}  // namespace gspdb
