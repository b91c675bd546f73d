// Cuts tasks into windows: stretches whose changes are applied together, before their queries run.
#pragma once

#include <span>

#include "db/query/indexed_graph.hpp"
#include "db/query/tasks.hpp"

namespace gspdb {

struct Window {
  std::span<Task> tasks;
  // Stamped with their positions in `tasks`. Deletions that name no node are left out.
  std::span<const EdgeChange> changes;

  // An upper bound, since those deletions count too.
  [[nodiscard]] std::size_t queries() const { return tasks.size() - changes.size(); }
};

class WindowCutter {
 public:
  // Takes a window off the front of `tasks`, which must not be empty. Valid until the next call.
  Window cut(std::span<Task> tasks, const IndexedGraph& graph);

 private:
  Buffer<EdgeChange> changes_;
};

}  // namespace gspdb
