#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

namespace gspdb {

// What the queries on one snapshot have spent that a newer one would have saved them. WorkMeter
// keeps it up. Thread-safe.
struct LostWork {
  [[nodiscard]] std::int64_t total() const {
    return std::max<std::int64_t>(0, in_searches) + otherwise;
  }
  void clear() { in_searches = otherwise = 0; }

  std::atomic<std::int64_t> in_searches{0};  // Quick searches lower this again.
  std::atomic<std::int64_t> otherwise{0};

  // If the snapshot was itself built because work was lost, its first queries show what that can
  // achieve. Work up to theirs is not lost, so a build that was in vain is not repeated.
  std::atomic<bool> is_renewal{false};
  std::atomic<std::uint64_t> first_queries{0};
  std::atomic<std::uint64_t> first_work{0};

  // It could not be saved, so other processes go on losing work.
  std::atomic<bool> is_unsaved{false};
  // How many graphs on it have merged their lists, so as to lose less.
  std::atomic<unsigned> merged_graphs{0};
};

}  // namespace gspdb
