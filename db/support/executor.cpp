// A workload alternates between phases thousands of times a second. So a helper that has taken a
// "seat" in a team keeps it between jobs, and spins. It gives the seat up if no job comes soon, and
// is then free for any team that calls.
#include "db/support/executor.hpp"

#include <cassert>
#include <chrono>
#include <list>
#include <system_error>
#include <thread>
#include <utility>

namespace gspdb {
namespace {

using Clock = std::chrono::steady_clock;

constexpr unsigned kMaxThreads = 256;

// Longer than the serial stretch between two phases of a workload, and than waking a thread.
constexpr std::chrono::microseconds kSpinTime{500};
// A handle that is not in use keeps no thread.
constexpr std::chrono::milliseconds kIdleTime{100};

}  // namespace

class Executor::Helpers {
 public:
  explicit Helpers(const Executor& executor) : executor_(executor) {}
  ~Helpers() {
    std::list<std::thread> all;
    {
      const Lock lock(mutex_);
      is_stopping_ = true;
      all.splice(all.end(), running_);
      all.splice(all.end(), retired_);
    }
    called_.notify_all();
    for (std::thread& thread : all) thread.join();
  }

  // Offers the team's free seats.
  void call(Team& team) {
    const Lock lock(mutex_);
    if (!team.free_seats_.empty() && std::ranges::count(calling_, &team) == 0)
      calling_.push_back(&team);
    team.must_call_helpers_ = false;
    start_threads(std::max(team.size(), executor_.threads()) - 1);
    called_.notify_all();
  }
  // Returns once no helper will touch the team again.
  void dismiss(Team& team) {
    const Lock lock(mutex_);
    std::erase(calling_, &team);
    while (team.seated_ != 0) finished_.wait(mutex_);
  }

  template <class Test>
  void sleep_until(Team& team, const Test& condition) {
    const Lock lock(mutex_);
    team.is_caller_asleep_ = true;
    while (!condition()) finished_.wait(mutex_);
    team.is_caller_asleep_ = false;
  }
  void wake_callers() {
    const Lock lock(mutex_);
    finished_.notify_all();
  }

 private:
  struct Seat {
    Team* team = nullptr;
    unsigned worker = 0;
  };

  void start_threads(std::size_t most) GSPDB_REQUIRES(mutex_) {
    for (; !retired_.empty(); retired_.pop_front()) retired_.front().join();
    std::size_t wanted = 0;
    for (const Team* team : calling_) wanted += team->free_seats_.size();
    try {
      for (; idle_ < wanted && running_.size() < most; ++idle_)
        running_.emplace_back([this] { serve(); });
    } catch (const std::system_error&) {
      // Out of threads or address space: those that did start share the work.
    } catch (const std::bad_alloc&) {
      // Likewise.
    }
  }

  void serve() {
    for (Seat seat = take_seat(); seat.team != nullptr; seat = take_seat()) {
      do {
        seat.team->help(seat.worker);
      } while (!try_to_leave(seat));
    }
  }

  // Gives no seat when it is time for this thread to end.
  Seat take_seat() {
    const Lock lock(mutex_);
    const Clock::time_point deadline = Clock::now() + kIdleTime;
    while (calling_.empty() && !is_stopping_ && called_.wait_until(mutex_, deadline)) {
    }
    --idle_;
    if (is_stopping_) return {};
    if (calling_.empty()) {
      const auto own =
          std::ranges::find(running_, std::this_thread::get_id(), &std::thread::get_id);
      retired_.splice(retired_.end(), running_, own);
      return {};
    }
    Team& team = *calling_.front();
    const unsigned worker = team.free_seats_.back();
    team.free_seats_.pop_back();
    ++team.seated_;
    if (team.free_seats_.empty()) calling_.erase(calling_.begin());
    return {&team, worker};
  }

  // The caller posts a job and then reads the flag, and this does the two in the other order. So
  // either it calls again, or the helper sees the job.
  bool try_to_leave(Seat seat) {
    const Lock lock(mutex_);
    Team& team = *seat.team;
    team.must_call_helpers_ = true;
    if (team.unclaimed_ > 0) return false;
    std::erase(calling_, &team);
    team.free_seats_.push_back(seat.worker);
    ++idle_;
    if (--team.seated_ == 0) finished_.notify_all();
    return true;
  }

  const Executor& executor_;
  Mutex mutex_;
  Condition called_;                                     // Helpers wait for this.
  Condition finished_;                                   // Callers wait for this.
  std::vector<Team*> calling_ GSPDB_GUARDED_BY(mutex_);  // Each has a free seat.
  std::list<std::thread> running_ GSPDB_GUARDED_BY(mutex_);
  std::list<std::thread> retired_ GSPDB_GUARDED_BY(mutex_);  // They are yet to be joined.
  std::size_t idle_ GSPDB_GUARDED_BY(mutex_) = 0;            // Running, and with no seat.
  bool is_stopping_ GSPDB_GUARDED_BY(mutex_) = false;
};

Executor::Executor(unsigned threads)
    : threads_(threads), helpers_(std::make_unique<Helpers>(*this)) {}

// A child process has none of the threads, and one of them may have held the mutex.
Executor::~Executor() {
  if (fork_.is_inherited()) std::ignore = helpers_.release();
}

unsigned Executor::threads() const {
  return std::min(threads_ == 0 ? usable_cores() : threads_, kMaxThreads);
}

Team::Team(Executor& executor, unsigned threads)
    : helpers_(executor.helpers_.get()),
      size_(threads == 0 ? executor.threads() : std::min(threads, kMaxThreads)) {}

Team::~Team() {
  if (!has_dispatched_) return;
  stopping_ = true;
  spin_until([this] { return seated_ == 0; });
  helpers_->dismiss(*this);
}

void Team::dispatch(std::size_t tasks, const void* body, Call call) {
  assert(unfinished_ == 0);  // A task must not start a job on its own team.
  if (!has_dispatched_) {
    free_seats_.reserve(size_);
    for (unsigned worker = size_ - 1; worker > 0; --worker) free_seats_.push_back(worker);
    spins_ = size_ <= usable_cores();
    has_dispatched_ = true;
  }
  const Clock::time_point start = Clock::now();
  body_ = body;
  call_ = call;
  tasks_ = tasks;
  unfinished_ = tasks;
  unclaimed_ = static_cast<std::int64_t>(tasks);
  try {
    if (must_call_helpers_) helpers_->call(*this);
  } catch (const std::bad_alloc&) {
    // The job is posted, and can do without them.
  }
  take_tasks(0);
  wait_until([this] { return unfinished_ == 0; });
  parallel_time_ += Clock::now() - start;
  if (failed_) {
    failed_ = false;
    std::rethrow_exception(std::exchange(failure_, nullptr));
  }
}

// Returns once the team has had no job for a while.
void Team::help(unsigned worker) {
  const auto is_wanted = [this] {
    return unclaimed_ > 0 || untaken_errand_ != nullptr || stopping_;
  };
  do {
    take_errand();
    take_tasks(worker);
  } while (spin_until(is_wanted) && !stopping_);
}

// The caller may destroy the errand as soon as it is over.
void Team::take_errand() {
  Errand* errand = untaken_errand_ == nullptr ? nullptr : untaken_errand_.exchange(nullptr);
  if (errand == nullptr) return;
  try {
    errand->work_();
  } catch (...) {
    errand->failure_ = std::current_exception();
  }
  errand->is_over_ = true;
  if (is_caller_asleep_) helpers_->wake_callers();
}

void Team::take_tasks(unsigned worker) {
  std::size_t finished = 0;
  for (std::int64_t left = unclaimed_--; left > 0; left = unclaimed_--) {
    try {
      if (!failed_) call_(body_, tasks_ - static_cast<std::size_t>(left), worker);
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    ++finished;
  }
  if (finished != 0 && (unfinished_ -= finished) == 0 && is_caller_asleep_)
    helpers_->wake_callers();
}

// For the calling thread. Whoever makes the condition true must wake it if it is asleep.
template <class Test>
void Team::wait_until(const Test& condition) {
  if (!spin_until(condition)) helpers_->sleep_until(*this, condition);
}

// Returns false if it has given up.
template <class Test>
bool Team::spin_until(const Test& condition) const {
  if (condition()) return true;
  const Clock::time_point give_up = Clock::now() + kSpinTime;
  while (spins_ && Clock::now() < give_up) {
    if (condition()) return true;
    std::this_thread::yield();  // Lets the thread that commits use this core.
  }
  return false;
}

Errand::Errand(Team& team, std::function<void()> work) : team_(team), work_(std::move(work)) {
  assert(team.untaken_errand_ == nullptr);
  team.untaken_errand_ = this;
}

Errand::~Errand() { withdraw_or_await(); }

// Returns whether the work is still to be done.
bool Errand::withdraw_or_await() {
  if (Errand* own = this; team_.untaken_errand_.compare_exchange_strong(own, nullptr))
    return is_over_ = true;
  team_.wait_until([this] { return is_over_.load(); });
  return false;
}

void Errand::finish() {
  if (withdraw_or_await()) work_();
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace gspdb
