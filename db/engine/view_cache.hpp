#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "db/engine/frozen_graph.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// Knows the graphs that Views hold, so that Views of one version share one graph. It
// keeps none of them alive. Thread-safe.
class ViewCache {
 public:
  // Null if there is none of that version on that snapshot. If that is null, any will do.
  std::shared_ptr<FrozenGraph> find(const storage::VersionRecord& version,
                                    const Snapshot* snapshot) {
    const Lock lock(mutex_);
    for (const Known& known : graphs_) {
      std::shared_ptr<FrozenGraph> graph = known.graph.lock();
      if (graph && (snapshot == nullptr || graph->snapshot().get() == snapshot) &&
          graph->version().version == version.version &&
          graph->version().fingerprint == version.fingerprint) {
        return graph;
      }
    }
    return nullptr;
  }

  void add(const std::shared_ptr<FrozenGraph>& graph) {
    const Lock lock(mutex_);
    std::erase_if(graphs_, [](const Known& known) { return known.graph.expired(); });
    // One with a snapshot of its own version is the dearest to make again, so it is not forgotten.
    if (graphs_.size() >= kMostGraphs) {
      const auto cheap = std::ranges::find(graphs_, false, &Known::has_own_snapshot);
      if (cheap != graphs_.end()) graphs_.erase(cheap);
    }
    const std::uint64_t base = graph->snapshot()->origin.version;
    const std::uint64_t version = graph->version().version;
    graphs_.push_back({graph, graph->snapshot().get(),
                       version > base ? graph->changes_applied() : 0, version == base});
  }

  // How many changes the Views of later versions keep in memory on top of this snapshot, together.
  std::uint64_t changes_held_over(const Snapshot& snapshot) {
    const Lock lock(mutex_);
    std::uint64_t changes = 0;
    for (const Known& known : graphs_) {
      if (known.snapshot == &snapshot && !known.graph.expired()) changes += known.later_changes;
    }
    return changes;
  }

 private:
  static constexpr std::size_t kMostGraphs = 64;

  struct Known {
    std::weak_ptr<FrozenGraph> graph;
    const Snapshot* snapshot;
    std::uint64_t later_changes;
    bool has_own_snapshot;
  };

  Mutex mutex_;
  std::vector<Known> graphs_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
