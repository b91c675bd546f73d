#include "db/engine/chores.hpp"

#include <algorithm>

#include "db/query/rebuild_rules.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

using namespace std::chrono_literals;

// The last thread may be just about to end. The next call then starts one.
void Chores::start() {
  changed_.notify_all();
  if (is_working_ || Clock::now() < next_attempt_) return;
  try {
    is_working_ = thread_.start([this] { work(); });
  } catch (const std::exception&) {
    next_attempt_ = Clock::now() + upkeep_tuning().first_pause;
  }
}

void Chores::tend(const std::shared_ptr<GraphPool>& pool) noexcept try {
  const Lock lock(mutex_);
  const auto is_it = [&](const std::weak_ptr<GraphPool>& other) {
    return !other.owner_before(pool) && !pool.owner_before(other);
  };
  if (std::ranges::none_of(pools_, is_it)) {
    pools_.push_back(pool);
  } else if (is_working_) {
    return;
  }
  start();
} catch (const std::bad_alloc&) {
  // The next call asks again.
}

void Chores::free_later(std::shared_ptr<void> spent) noexcept try {
  const Lock lock(mutex_);
  start();
  if (is_working_) spent_.push_back({std::move(spent), Clock::now() + 1s});
} catch (const std::bad_alloc&) {
  // It is freed now.
}

// Returns false when there is nothing left to wait for.
bool Chores::take_next(std::shared_ptr<GraphPool>& pool, std::vector<Spent>& unused) {
  const Lock lock(mutex_);
  if (pools_.empty() && !spent_.empty()) changed_.wait_until(mutex_, Clock::now() + 10ms);
  const Clock::time_point now = Clock::now();
  if (thread_.is_cancelled() || now < next_attempt_) pools_.clear();
  const auto over = std::partition(spent_.begin(), spent_.end(), [&](const Spent& spent) {
    return spent.object.use_count() > 1 && now < spent.deadline && !thread_.is_cancelled();
  });
  unused.assign(std::move_iterator(over), std::move_iterator(spent_.end()));
  spent_.erase(over, spent_.end());
  is_working_ = !pools_.empty() || !spent_.empty() || !unused.empty();
  if (!is_working_) changed_.notify_all();
  if (pools_.empty()) return is_working_;
  pool = pools_.front().lock();
  pools_.erase(pools_.begin());
  return true;
}

void Chores::work() noexcept {
  const Hooks hooks{.interrupted = [this] { return thread_.is_cancelled(); }};
  for (;;) {
    std::shared_ptr<GraphPool> pool;
    std::vector<Spent> unused;
    try {
      if (!take_next(pool, unused)) return;
      Team alone;
      if (pool && pool->tend(alone, hooks)) tend(pool);
    } catch (const std::exception&) {
      const Lock lock(mutex_);
      next_attempt_ = Clock::now() + upkeep_tuning().first_pause;
    }
  }
}

void Chores::drop_spent() {
  std::vector<Spent> spent;  // They are freed after the lock.
  const Lock lock(mutex_);
  spent.swap(spent_);
  changed_.notify_all();
}

// Other threads may go on making chores for ever, so this waits only so long for a pause in them.
void Chores::finish(const Hooks& hooks) {
  for (const Clock::time_point give_up = Clock::now() + 10s; Clock::now() < give_up;
       stop_if_interrupted(hooks)) {
    drop_spent();
    const Lock lock(mutex_);
    if (!is_working_) return;
    changed_.wait_until(mutex_, Clock::now() + 10ms);
  }
}

void Chores::cancel() {
  drop_spent();
  thread_.cancel();
}

}  // namespace gspdb
