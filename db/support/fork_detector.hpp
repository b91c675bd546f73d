#pragma once

#include <pthread.h>

#include <atomic>

namespace gspdb {

// Tells whether an object was inherited through fork(). Its mutexes may then be locked for ever, by
// threads that the child does not have.
class ForkDetector {
 public:
  [[nodiscard]] bool is_inherited() const { return forks_ != forks_so_far(); }

 private:
  // Cheaper to read on every query than the process id.
  static unsigned forks_so_far() {
    static std::atomic<unsigned> forks = 0;
    [[maybe_unused]] static const int registered =
        pthread_atfork(nullptr, nullptr, [] { ++forks; });
    return forks;
  }

  unsigned forks_ = forks_so_far();
};

}  // namespace gspdb
