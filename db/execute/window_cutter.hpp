// Cuts tasks into windows: stretches whose changes are applied together, before their queries run.
#pragma once

#include <span>

#include "db/execute/batches.hpp"
#include "db/query/indexed_graph.hpp"

namespace gspdb {

struct Window {
  std::span<Task> tasks;
  // Stamped with their positions in `tasks`. Deletions that name no node are left out.
  std::span<const EdgeChange> changes;
  std::size_t queries = tasks.size() - changes.size();  // Those deletions may count too.
};

class WindowCutter {
 public:
  // Takes a window off the front of `tasks`, which are some of the batches' and must not be empty.
  // Valid until the next call.
  Window cut(std::span<Task> tasks, const Batches& batches, const IndexedGraph& graph);

 private:
  Window cut_plain(std::span<Task> tasks, std::size_t room, const TaskList& list);
  Window cut_any(std::span<Task> tasks, std::size_t room, const TaskList& list, const Graph& graph);

  Buffer<EdgeChange> changes_;
};

}  // namespace gspdb
