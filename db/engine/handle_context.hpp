#pragma once

#include <gspdb/database.hpp>

#include "db/engine/solver_pool.hpp"
#include "db/support/executor.hpp"
#include "db/support/fork_detector.hpp"

namespace gspdb {

// What a Database shares with its Views. They may outlive it, so nothing here knows the store.
struct HandleContext {
  explicit HandleContext(const OpenOptions& options)
      : hooks(options.hooks), executor(options.threads) {}

  void require_own_process() const {
    if (!fork.is_inherited()) return;
    throw Error(ErrorCode::unusable,
                "the database was opened before fork(); open it again in this process");
  }

  const Hooks hooks;
  const ForkDetector fork;
  Executor executor;
  SolverPool solvers;
};

}  // namespace gspdb
