#pragma once

#include <cassert>
#include <memory>

#include "db/engine/graph_pool.hpp"

namespace gspdb {

// A graph that Views share. Its nodes and edges cannot change, but its indexes still catch up as
// queries pay for that. Thread-safe.
class FrozenGraph {
 public:
  // The graph goes back to `pool` at the end, if that still exists.
  explicit FrozenGraph(std::unique_ptr<LoadedGraph> graph, std::weak_ptr<GraphPool> pool = {})
      : loaded_(std::move(graph)), pool_(std::move(pool)) {
    assert(!loaded_->indexed.changing().has_open_window());
  }
  FrozenGraph(const FrozenGraph&) = delete;
  FrozenGraph& operator=(const FrozenGraph&) = delete;
  ~FrozenGraph() {
    if (const std::shared_ptr<GraphPool> pool = pool_.lock()) pool->give_back(std::move(loaded_));
  }

  [[nodiscard]] const storage::VersionRecord& version() const { return loaded_->version; }
  [[nodiscard]] const Graph& graph() const { return loaded_->indexed.graph(); }
  [[nodiscard]] const std::shared_ptr<const Snapshot>& snapshot() const {
    return loaded_->indexed.shared_snapshot();
  }

  PreparedGraph prepare(const Demand& demand, ThreadPool& pool) {
    return loaded_->indexed.prepare(demand, pool);
  }

 private:
  std::unique_ptr<LoadedGraph> loaded_;
  std::weak_ptr<GraphPool> pool_;
};

}  // namespace gspdb
