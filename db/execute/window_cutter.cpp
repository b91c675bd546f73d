#include "db/execute/window_cutter.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {
namespace {

constexpr std::size_t kMostWindowTasks = std::size_t{1} << 20;

// Versioned edges are slower to search than settled ones, so where queries are quick a window holds
// few changes. Where they are slow, a large window lets labels be repaired less often.
std::size_t most_changes(const Plan& plan) {
  constexpr std::size_t kFewestChanges = 256;
  return std::min(std::max<std::size_t>(plan.work_per_query, kFewestChanges),
                  most_changes_in_a_window);
}

}  // namespace

Window WindowCutter::cut(std::span<Task> tasks, const IndexedGraph& graph) {
  const std::size_t limit = std::min(tasks.size(), kMostWindowTasks);
  const std::size_t room =
      std::min(most_changes(graph.snapshot().plan), graph.most_changes_in_window());
  changes_.resize(room);
  EdgeChange* changes = changes_.data();
  std::size_t count = 0;
  Stamp stamp = 0;
  // Every task is written as a change, and a query is overwritten by the next. That saves a branch.
  for (; stamp < limit && count < room; ++stamp) {
    const Task& task = tasks[stamp];
    changes[count] = {task.ends.source, task.ends.target, stamp, adds_edge(task.kind)};
    count += (is_query(task.kind) ? 0U : 1U) & (task.has_unknown_end() ? 0U : 1U);
  }
  assert(stamp != 0);  // Or the run would never end.
  return {tasks.first(stamp), {changes, count}};
}

}  // namespace gspdb
