// Looking up and answering many queries at once, for workloads and for Views alike.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "db/query/solver.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

template <class Key>
struct KeyedOperation {
  Key source;
  Key target;
  OperationKind kind;
};

// Sets each task from `operation_at(index)`, which gives a KeyedOperation<Key>.
template <class Key, class OperationAt>
void find_tasks(const Graph& graph, std::span<Task> tasks, const OperationAt& operation_at) {
  constexpr std::size_t kGroup = 128;
  std::array<Key, 2 * kGroup> keys;
  std::array<Node, 2 * kGroup> nodes;
  std::array<OperationKind, kGroup> kinds;
  for (std::size_t first = 0; first < tasks.size(); first += kGroup) {
    const std::size_t count = std::min(kGroup, tasks.size() - first);
    for (std::size_t index = 0; index < count; ++index) {
      const KeyedOperation<Key> operation = operation_at(first + index);
      keys[2 * index] = operation.source;
      keys[2 * index + 1] = operation.target;
      kinds[index] = operation.kind;
    }
    graph.find_all(std::span<const Key>(keys.data(), 2 * count), nodes.data());
    for (std::size_t index = 0; index < count; ++index) {
      tasks[first + index] = {{nodes[2 * index], nodes[2 * index + 1]}, kinds[index]};
    }
  }
}

// Answers the queries among `tasks`, which are part of `list`. They have consecutive stamps. There
// must be a solver for each thread of the team. Returns the strained indexes.
IndexSet solve_in_parallel(const PreparedGraph& graph, TaskList& list, std::span<Task> tasks,
                           Stamp first_stamp, std::span<Solver> solvers, Team& team,
                           const Hooks& hooks);

}  // namespace gspdb
