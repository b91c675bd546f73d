#pragma once

#include <memory>
#include <vector>

#include "db/engine/frozen_graph.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// Knows the newest few graphs that Views hold, so that Views of one version share one graph. It
// keeps none of them alive. Thread-safe.
class ViewCache {
 public:
  // Null if there is none of that version on that snapshot.
  std::shared_ptr<FrozenGraph> find(const storage::VersionRecord& version,
                                    const Snapshot* snapshot) {
    const Lock lock(mutex_);
    for (const std::weak_ptr<FrozenGraph>& known : graphs_) {
      std::shared_ptr<FrozenGraph> graph = known.lock();
      if (graph && graph->snapshot().get() == snapshot &&
          graph->version().version == version.version &&
          graph->version().fingerprint == version.fingerprint) {
        return graph;
      }
    }
    return nullptr;
  }

  void add(const std::shared_ptr<FrozenGraph>& graph) {
    const Lock lock(mutex_);
    std::erase_if(graphs_, [](const auto& known) { return known.expired(); });
    if (graphs_.size() == kMostGraphs) graphs_.erase(graphs_.begin());
    graphs_.push_back(graph);
  }

 private:
  static constexpr std::size_t kMostGraphs = 4;

  Mutex mutex_;
  std::vector<std::weak_ptr<FrozenGraph>> graphs_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
