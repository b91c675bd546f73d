// Collects the changes that had an effect, and works out what each batch changed on balance.
#pragma once

#include <span>
#include <vector>

#include "db/execute/batches.hpp"
#include "storage/store_writer.hpp"

namespace gspdb {

class DeltaBuilder {
 public:
  void clear() { changes_.clear(); }
  // Takes those of the window that starts at the position `window_start`.
  void add(std::span<const EffectiveChange> changes, std::size_t window_start);
  // Stamped with their positions among all the tasks.
  [[nodiscard]] std::span<const EffectiveChange> changes() const { return changes_; }

  // One for each batch, or none at all if nothing has changed.
  [[nodiscard]] std::vector<storage::Delta> build(const Batches& batches, const Graph& graph,
                                                  Team& team) const;

 private:
  [[nodiscard]] storage::Delta delta(const Batches& batches, std::size_t batch,
                                     const Graph& graph) const;

  Buffer<EffectiveChange> changes_;
};

}  // namespace gspdb
