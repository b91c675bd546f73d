// Calling the user's optional hooks. Only the thread that entered the library may do so.
#pragma once

#include <string_view>

#include <gspdb/types.hpp>

namespace gspdb {

inline void stop_if_interrupted(const Hooks& hooks) {
  if (hooks.interrupted && hooks.interrupted()) throw Error(ErrorCode::interrupted, "interrupted");
}

// For a loop whose steps are too short to ask the hook at each.
class InterruptionPoll {
 public:
  InterruptionPoll() = default;  // Never stops.
  explicit InterruptionPoll(const Hooks& hooks) : hooks_(&hooks) {}

  void step() {
    if (++steps_ % 2048 == 0 && hooks_ != nullptr) stop_if_interrupted(*hooks_);
  }

 private:
  const Hooks* hooks_ = nullptr;
  unsigned steps_ = 0;
};

// For a task of a Team.
inline InterruptionPoll poll_of_worker(unsigned worker, const Hooks& hooks) {
  if (worker != 0) return {};
  stop_if_interrupted(hooks);
  return InterruptionPoll(hooks);
}

// Also a point at which the call may be interrupted.
inline void report_progress(const Hooks& hooks, const Progress& progress) {
  if (hooks.progress) hooks.progress(progress);
  stop_if_interrupted(hooks);
}

inline void give_notice(const Hooks& hooks, std::string_view line) {
  if (hooks.notice) hooks.notice(line);
}

}  // namespace gspdb
