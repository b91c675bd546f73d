// The standard mutexes, with the annotations that Clang's thread-safety analysis needs and that
// libstdc++ lacks. A Clang build then refuses code that touches a GUARDED_BY member, or calls a
// REQUIRES function, without the lock.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <shared_mutex>

#ifdef __clang__
#define GSPDB_LOCKING(annotation) __attribute__((annotation))
#else
#define GSPDB_LOCKING(annotation)
#endif

#define GSPDB_GUARDED_BY(mutex) GSPDB_LOCKING(guarded_by(mutex))
#define GSPDB_REQUIRES(mutex) GSPDB_LOCKING(requires_capability(mutex))
#define GSPDB_REQUIRES_SHARED(mutex) GSPDB_LOCKING(requires_shared_capability(mutex))
#define GSPDB_EXCLUDES(mutex) GSPDB_LOCKING(locks_excluded(mutex))

namespace gspdb {

class GSPDB_LOCKING(capability("mutex")) Mutex {
 public:
  void lock() GSPDB_LOCKING(acquire_capability()) { mutex_.lock(); }
  void unlock() GSPDB_LOCKING(release_capability()) { mutex_.unlock(); }

 private:
  friend class Condition;
  std::mutex mutex_;
};

// Readers that keep overlapping would shut a writer out of a std::shared_mutex for ever. So all
// pass through a gate, which a waiting writer keeps closed. A reader must therefore not lock it
// twice.
class GSPDB_LOCKING(capability("mutex")) SharedMutex {
 public:
  void lock() GSPDB_LOCKING(acquire_capability()) {
    const std::lock_guard passing(gate_);
    mutex_.lock();
  }
  void unlock() GSPDB_LOCKING(release_capability()) { mutex_.unlock(); }
  void lock_shared() GSPDB_LOCKING(acquire_shared_capability()) {
    const std::lock_guard passing(gate_);
    mutex_.lock_shared();
  }
  void unlock_shared() GSPDB_LOCKING(release_shared_capability()) { mutex_.unlock_shared(); }
  // Tells the analysis that a caller which it cannot see holds the lock.
  void assume_held() const GSPDB_LOCKING(assert_shared_capability()) {}

 private:
  std::mutex gate_;
  std::shared_mutex mutex_;
};

// Holds a Mutex or SharedMutex exclusively, for a scope.
template <class Lockable>
class GSPDB_LOCKING(scoped_lockable) Lock {
 public:
  explicit Lock(Lockable& mutex) GSPDB_LOCKING(acquire_capability(mutex)) : guard_(mutex) {}
  ~Lock() GSPDB_LOCKING(release_capability()) {}  // NOLINT(*-use-equals-default)

 private:
  std::lock_guard<Lockable> guard_;
};

class GSPDB_LOCKING(scoped_lockable) SharedLock {
 public:
  explicit SharedLock(SharedMutex& mutex) GSPDB_LOCKING(acquire_shared_capability(mutex))
      : guard_(mutex) {}
  ~SharedLock() GSPDB_LOCKING(release_capability()) {}  // NOLINT(*-use-equals-default)

 private:
  std::shared_lock<SharedMutex> guard_;
};

// A wait may end for no reason, so it stands in a loop. It takes no predicate, because the analysis
// cannot see that a lambda runs under the lock.
class Condition {
 public:
  void wait(Mutex& mutex) GSPDB_REQUIRES(mutex) {
    std::unique_lock lock(mutex.mutex_, std::adopt_lock);
    condition_.wait(lock);
    lock.release();
  }
  // Returns false once the deadline has passed.
  bool wait_until(Mutex& mutex, std::chrono::steady_clock::time_point deadline)
      GSPDB_REQUIRES(mutex) {
    std::unique_lock lock(mutex.mutex_, std::adopt_lock);
    const std::cv_status status = condition_.wait_until(lock, deadline);
    lock.release();
    return status == std::cv_status::no_timeout;
  }
  void notify_all() { condition_.notify_all(); }

 private:
  std::condition_variable condition_;
};

}  // namespace gspdb
