#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include <fmt/format.h>

#include "db/support/hooks.hpp"

namespace gspdb {

// Thrown to abandon the distance labels. It never leaves the index builder.
struct GaveUp {
  std::string reason;
  bool may_be_luckier = false;  // In another run, since this one was merely slow.
};

// The time and size that building distance labels may take.
class LabelBudget {
 public:
  LabelBudget(std::chrono::seconds time, std::uint64_t bytes_per_node, const Hooks& hooks)
      : time_(time), bytes_per_node_(bytes_per_node), hooks_(hooks) {}

  [[nodiscard]] std::uint64_t bytes_per_node() const { return bytes_per_node_; }

  // Reports progress, and gives up if the rest, at `least_time_left`, cannot finish in time.
  void check_time(const Progress& progress,
                  std::chrono::duration<double> least_time_left = {}) const {
    report_progress(hooks_, progress);
    if (std::chrono::steady_clock::now() - start_ + least_time_left < time_) return;
    // A step that cannot yet tell how much is left is too far from the end to be worth a new try.
    const bool came_close = least_time_left.count() > 0 && least_time_left < time_;
    throw GaveUp{fmt::format("they would take longer than the budget of {} s", time_.count()),
                 came_close};
  }

  void check_size(std::uint64_t least_bytes_per_node) const {
    if (least_bytes_per_node <= bytes_per_node_) return;
    throw GaveUp{fmt::format("they would exceed the budget of {} bytes a node", bytes_per_node_)};
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::seconds time_;
  std::uint64_t bytes_per_node_;
  const Hooks& hooks_;
};

}  // namespace gspdb
