// Calling the user's optional hooks. Only the thread that entered the library may do so.
#pragma once

#include <string_view>

#include <gspdb/types.hpp>

namespace gspdb {

inline void stop_if_interrupted(const Hooks& hooks) {
  if (hooks.interrupted && hooks.interrupted()) throw Error(ErrorCode::interrupted, "interrupted");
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
