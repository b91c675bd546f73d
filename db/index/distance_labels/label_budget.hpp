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

// What building distance labels may take.
struct LabelBudget {
  // Also reports the progress.
  void check_time(const Progress& progress) const {
    report_progress(hooks, progress);
    if (std::chrono::steady_clock::now() - start < std::chrono::duration<double>(time)) return;
    throw GaveUp{fmt::format("they would take longer than the budget of {} s", time.count()),
                 time.count() != 0};
  }
  void check_size(std::uint64_t least_bytes_per_node) const {
    if (least_bytes_per_node <= bytes_per_node) return;
    throw GaveUp{fmt::format("they would exceed the budget of {} bytes a node", bytes_per_node)};
  }
  void check_work(std::uint64_t least_work) const {
    if (least_work <= work) return;
    throw GaveUp{fmt::format("{} queries would not repay their building", kQueriesToRepay)};
  }

  static constexpr std::uint64_t kQueriesToRepay = 500'000;

  std::chrono::seconds time;
  std::uint64_t bytes_per_node;
  std::uint64_t work;  // What those queries would save, unless the user insists on the labels.
  const Hooks& hooks;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

}  // namespace gspdb
