// Graphs and solvers that are not in use, kept so that the next call need not make them again.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "db/query/solver.hpp"
#include "storage/records.hpp"

namespace gspdb {

// The graph at one version. Either one writer owns it, or any number of Views share it.
struct LoadedGraph {
  LoadedGraph(std::shared_ptr<const Snapshot> snapshot, const storage::VersionRecord& record)
      : indexed(std::move(snapshot)), version(record) {}

  IndexedGraph indexed;
  storage::VersionRecord version;
  std::uint64_t changes_applied = 0;  // Since the snapshot.
};

// A commit never copies a graph that a View holds. It takes a spare one and brings that up to date
// from the log, so its cost follows the changes rather than the size of the overlay.
//
// Thread-safe. Views keep it alive, so it knows nothing of the store.
class Spares : public std::enable_shared_from_this<Spares> {
 public:
  explicit Spares(Hooks hooks);

  [[nodiscard]] const Hooks& hooks() const { return hooks_; }
  // Whether this is a child of fork(), in which another thread may have left a mutex locked.
  [[nodiscard]] bool is_inherited() const;
  // Throws `unusable` if so.
  void require_own_process() const;

  // Takes the spare graph with the lowest cost below `limit`, if there is one.
  std::unique_ptr<LoadedGraph> take_graph(
      const std::function<std::uint64_t(const LoadedGraph&)>& cost, std::uint64_t limit);
  void give_back(std::unique_ptr<LoadedGraph> graph);

  // The graph becomes a spare again when its last sharer is gone.
  std::shared_ptr<const LoadedGraph> share(std::unique_ptr<LoadedGraph> graph);
  // Those that are being shared, the newest few.
  std::vector<std::shared_ptr<const LoadedGraph>> shared_graphs();

  // Borrows solvers for a scope.
  class Solvers {
   public:
    Solvers(Spares& spares, unsigned count);
    Solvers(const Solvers&) = delete;
    Solvers& operator=(const Solvers&) = delete;
    ~Solvers();

    std::span<Solver> all() { return std::span(solvers_).first(count_); }

   private:
    Spares& spares_;
    unsigned count_;
    std::vector<Solver> solvers_;
  };

 private:
  Hooks hooks_;
  unsigned forks_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<LoadedGraph>> graphs_;
  std::vector<std::weak_ptr<const LoadedGraph>> shared_;
  std::vector<std::vector<Solver>> solvers_;
  std::size_t solver_sets_ = 0;  // Lent or not.
};

}  // namespace gspdb
