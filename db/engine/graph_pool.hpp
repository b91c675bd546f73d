// Graphs that nobody is using. A commit never copies a graph that a View holds. It takes an idle
// one and brings that up to date from the log, so its cost follows the number of changes since,
// and not the size of the overlay.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "db/engine/loaded_graph.hpp"
#include "db/support/fork_detector.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// Thread-safe.
class GraphPool {
 public:
  GraphPool();

  // Takes the graph with the lowest cost below `limit`, or returns null.
  std::unique_ptr<LoadedGraph> take(const std::function<std::uint64_t(const LoadedGraph&)>& cost,
                                    std::uint64_t limit);
  // Cannot fail, so a destructor may call it.
  void give_back(std::unique_ptr<LoadedGraph> graph);

 private:
  const ForkDetector fork_;
  Mutex mutex_;
  std::vector<std::unique_ptr<LoadedGraph>> idle_ GSPDB_GUARDED_BY(mutex_);  // The oldest first.
};

}  // namespace gspdb
