#pragma once

#include <span>
#include <vector>

#include "db/query/solver.hpp"
#include "db/support/fork_detector.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// Keeps solvers between calls, because their scratch space is as large as the graph. Thread-safe.
class SolverPool {
 public:
  // Borrows solvers for a scope.
  class Loan {
   public:
    Loan(SolverPool& pool, unsigned count) : pool_(pool), count_(count), solvers_(pool.take()) {
      if (solvers_.size() < count) solvers_.resize(count);
    }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() { pool_.give_back(std::move(solvers_)); }

    std::span<Solver> all() { return std::span(solvers_).first(count_); }

   private:
    SolverPool& pool_;
    unsigned count_;
    std::vector<Solver> solvers_;
  };

 private:
  static constexpr std::size_t kMostIdle = 64;

  std::vector<Solver> take() {
    const Lock lock(mutex_);
    idle_.reserve(kMostIdle);  // So that giving back cannot fail.
    if (idle_.empty()) return {};
    std::vector<Solver> solvers = std::move(idle_.back());
    idle_.pop_back();
    return solvers;
  }
  void give_back(std::vector<Solver> solvers) {
    if (fork_.is_inherited()) return;
    const Lock lock(mutex_);
    if (idle_.size() < kMostIdle) idle_.push_back(std::move(solvers));
  }

  ForkDetector fork_;
  Mutex mutex_;
  std::vector<std::vector<Solver>> idle_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
