#include "db/execute/window_cutter.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {
namespace {

constexpr std::size_t kMostWindowTasks = std::size_t{1} << 20;
constexpr std::size_t kFewestChanges = 256;

// Versioned edges are slower to search than settled ones, so where queries are quick a window holds
// few changes. Where they are slow, a large window lets labels be repaired less often.
std::size_t most_changes_among_queries(const IndexedGraph& graph) {
  return std::min({std::max<std::size_t>(graph.snapshot().plan.work_per_query, kFewestChanges),
                   graph.most_changes_in_window(), most_changes_in_a_window});
}

}  // namespace

// A long run of changes is a window of its own, which needs no stamps.
Window WindowCutter::cut(std::span<Task> tasks, const Batches& batches, const IndexedGraph& graph) {
  const std::span<Task> ahead = tasks.first(std::min(tasks.size(), most_changes_in_a_window));
  const std::size_t unqueried = std::ranges::find_if(ahead, is_query, &Task::kind) - ahead.begin();
  const bool is_run = unqueried >= kFewestChanges;
  tasks = tasks.first(is_run ? unqueried : std::min(tasks.size(), kMostWindowTasks));
  const std::size_t room = is_run ? unqueried : most_changes_among_queries(graph);
  const bool is_plain = !graph.graph().base().features.undirected && !batches.has_special_changes;
  Window window = is_plain ? cut_plain(tasks, room, batches.tasks)
                           : cut_any(tasks, room, batches.tasks, graph.graph());
  if (is_run) window.queries = 0;
  assert(!window.tasks.empty());  // Or the run would never end.
  return window;
}

// The fast path, where each change is one edge.
Window WindowCutter::cut_plain(std::span<Task> tasks, std::size_t room, const TaskList& list) {
  changes_.resize(room);
  EdgeChange* changes = changes_.data();
  std::size_t count = 0;
  Stamp stamp = 0;
  // Every task is written as a change, and a query is overwritten by the next. That saves a branch.
  for (; stamp < tasks.size() && count < room; ++stamp) {
    const Task& task = tasks[stamp];
    changes[count] = {task.ends.source, task.ends.target, stamp, list.weight_after(task)};
    count += (is_query(task.kind) ? 0U : 1U) & (task.has_unknown_end() ? 0U : 1U);
  }
  return {tasks.first(stamp), {changes, count}};
}

Window WindowCutter::cut_any(std::span<Task> tasks, std::size_t room, const TaskList& list,
                             const Graph& graph) {
  changes_.clear();
  Stamp stamp = 0;
  const auto change = [&](Node from, Node to) {
    changes_.push_back({from, to, stamp, list.weight_after(tasks[stamp])});
  };
  std::size_t queries = 0;
  bool has_insertion = false;
  for (; stamp < tasks.size() && changes_.size() < room; ++stamp) {
    const Node source = tasks[stamp].ends.source;
    const Node target = tasks[stamp].ends.target;
    const Effect effect = traits_of(tasks[stamp].kind).effect;
    queries += effect == Effect::none ? 1 : 0;
    if (effect == Effect::none || effect == Effect::adds_node || tasks[stamp].has_unknown_end())
      continue;
    if (effect == Effect::removes_edges_of) {
      if (has_insertion) break;  // The graph does not have that edge until the window opens.
      const GraphView edges(graph);
      edges.for_each(kForward, source, [&](Node other) { change(source, other); });
      edges.for_each(kBackward, source, [&](Node other) { change(other, source); });
      continue;
    }
    has_insertion = has_insertion || effect == Effect::adds_edge;
    change(source, target);
    if (graph.base().features.undirected) change(target, source);
  }
  return {tasks.first(stamp), changes_, queries};
}

}  // namespace gspdb
