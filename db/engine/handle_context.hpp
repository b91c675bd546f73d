#pragma once

#include <gspdb/types.hpp>

#include "db/engine/solver_pool.hpp"
#include "db/support/fork_detector.hpp"

namespace gspdb {

// What a Database shares with its Views. They may outlive it, so nothing here knows the store.
struct HandleContext {
  explicit HandleContext(Hooks user_hooks) : hooks(std::move(user_hooks)) {}

  void require_own_process() const {
    if (!fork.is_inherited()) return;
    throw Error(ErrorCode::unusable,
                "the database was opened before fork(); open it again in this process");
  }

  const Hooks hooks;
  const ForkDetector fork;
  SolverPool solvers;
};

}  // namespace gspdb
