#pragma once

#include <memory>
#include <tuple>

#include <gspdb/database.hpp>

#include "db/engine/keeper.hpp"
#include "db/engine/solver_pool.hpp"
#include "db/support/executor.hpp"
#include "db/support/fork_detector.hpp"

namespace gspdb {

// What a Database shares with its Views. They may outlive it, so nothing here keeps the store open.
struct HandleContext {
  explicit HandleContext(const OpenOptions& options)
      : hooks(options.hooks),
        executor(options.threads),
        keeper(std::make_unique<Keeper>(options, executor, hooks)) {}
  HandleContext(const HandleContext&) = delete;
  HandleContext& operator=(const HandleContext&) = delete;
  // A child process has none of the keeper's threads, and one of them may have held a mutex.
  ~HandleContext() {
    if (fork.is_inherited()) std::ignore = keeper.release();
  }

  void require_own_process() const {
    if (!fork.is_inherited()) return;
    throw Error(ErrorCode::unusable,
                "the database was opened before fork(); open it again in this process");
  }

  const Hooks hooks;
  const ForkDetector fork;
  Executor executor;
  SolverPool solvers;
  std::unique_ptr<Keeper> keeper;
};

}  // namespace gspdb
