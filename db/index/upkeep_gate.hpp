#pragma once

#include "db/index/live_index.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// Lets one thread at a time bring an index up to date. Queries wait for each other, since each does
// only a little. They do not wait for the background, but go without the index meanwhile.
class UpkeepGate {
 public:
  // Returns false if it has not called `upkeep`.
  template <class Upkeep>
  bool pass(const Upcoming& upcoming, const Upkeep& upkeep) {
    if (!enter(upcoming.is_background ? Holder::background : Holder::query)) return false;
    try {
      upkeep();
    } catch (...) {
      leave();
      throw;
    }
    leave();
    return true;
  }

 private:
  enum class Holder { nobody, query, background };

  bool enter(Holder holder) {
    const Lock lock(mutex_);
    while (holder_ == Holder::query) left_.wait(mutex_);
    if (holder_ == Holder::background) return false;
    holder_ = holder;
    return true;
  }
  void leave() {
    const Lock lock(mutex_);
    holder_ = Holder::nobody;
    left_.notify_all();
  }

  Mutex mutex_;
  Condition left_;
  Holder holder_ GSPDB_GUARDED_BY(mutex_) = Holder::nobody;
};

}  // namespace gspdb
