// Collects the changes that had an effect, and works out what each batch changed on balance.
#pragma once

#include <span>
#include <vector>

#include "db/execute/batches.hpp"
#include "storage/store_writer.hpp"

namespace gspdb {

class DeltaBuilder {
 public:
  void clear() {
    changes_.clear();
    weight_changes_.clear();
  }
  // Takes the effective changes of the window that starts at the position `window_start`.
  void add(std::span<const EdgeChange> changes, std::size_t window_start);
  // The same for a weighted graph.
  void add(std::span<const WeightChange> changes, std::size_t window_start);
  [[nodiscard]] std::size_t change_count() const {
    return changes_.size() + weight_changes_.size();
  }

  // One for each batch, or none at all if nothing has changed.
  [[nodiscard]] std::vector<storage::Delta> build(const Batches& batches, const Graph& graph,
                                                  Team& team) const;

 private:
  [[nodiscard]] storage::Delta delta(const Batches& batches, std::size_t batch,
                                     const Graph& graph) const;

  // Both are stamped with their positions among all the tasks.
  Buffer<EdgeChange> changes_;
  Buffer<WeightChange> weight_changes_;
};

}  // namespace gspdb
