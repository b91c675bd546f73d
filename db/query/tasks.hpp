// Operations whose ids have been looked up, and the answers to those that are queries.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <span>
#include <vector>

#include "db/graph/node.hpp"
#include "db/index/index.hpp"
#include "db/support/memory.hpp"
#include "db/support/operations.hpp"

namespace gspdb {

// A set of indexes, with a bit for each rank.
using IndexSet = std::uint16_t;
static_assert(kMostIndexes <= 8 * sizeof(IndexSet));

struct Task {
  [[nodiscard]] bool has_unknown_end() const {
    return std::max(ends.source, ends.target) == kNoNode;
  }

  Query ends;  // kNoNode stands for an id that has no node.
  OperationKind kind;
  IndexSet strained = 0;      // See Offer::is_strained.
  Distance result = kNoPath;  // See Solver::solve().
};

// A task has a fixed size, so a weight, a cost or a list of nodes is kept beside it.
class TaskList {
 public:
  // Makes room for this many tasks, to be answered by this many threads, and drops all answers.
  void reset(std::size_t count, unsigned workers, bool weighted) {
    costs_.resize(weighted ? count : 0);
    tasks_.resize(count);
    places_.resize(count);
    lists_.resize(workers);
    for (WorkerLists& lists : lists_) lists.nodes.clear();
  }

  std::span<Task> all() { return tasks_; }
  [[nodiscard]] std::span<const Task> all() const { return tasks_; }

  // Only for a weighted graph: by task, the weight of an insertion or the answer to a query.
  std::span<Cost> costs() { return costs_; }
  [[nodiscard]] std::span<const Cost> costs() const { return costs_; }
  // Of a query for a cost or a path, if there is a path.
  [[nodiscard]] Cost cost(const Task& task) const {
    return costs_.empty() ? task.result : costs_[position_of(task)];
  }
  // Of a change: what it leaves its edges weighing. There is no branch on its kind.
  [[nodiscard]] Weight weight_after(const Task& task) const {
    const std::array<Weight, 2> weights{kAbsent, costs_.empty() ? 1 : costs_[position_of(task)]};
    return weights[takes_weight(task.kind) ? 1 : 0];
  }
  void keep_cost(const Task& task, Cost cost) {
    if (!costs_.empty()) costs_[position_of(task)] = cost;
  }

  // Each worker may call this while the others do.
  void keep_nodes(const Task& task, std::span<const Node> nodes, unsigned worker) {
    Buffer<Node>& kept = lists_[worker].nodes;
    places_[position_of(task)] = {kept.size(), nodes.size(), worker};
    kept.append(nodes);
  }
  // The task must have been answered, and in the form of a list.
  [[nodiscard]] std::span<const Node> nodes(const Task& task) const {
    assert(traits_of(task.kind).answer == AnswerForm::nodes);
    const Place& place = places_[position_of(task)];
    return std::span(lists_[place.worker].nodes).subspan(place.first, place.count);
  }
  // In all the lists together.
  [[nodiscard]] std::size_t listed_nodes() const {
    std::size_t count = 0;
    for (const WorkerLists& lists : lists_) count += lists.nodes.size();
    return count;
  }

 private:
  struct alignas(64) WorkerLists {
    Buffer<Node> nodes;  // The lists, end to end.
  };
  struct Place {
    std::size_t first;
    std::size_t count;
    unsigned worker;
  };

  [[nodiscard]] std::size_t position_of(const Task& task) const {
    assert(tasks_.begin() <= &task && &task < tasks_.end());
    return &task - tasks_.data();
  }

  Buffer<Task> tasks_;
  Buffer<Cost> costs_;
  // One for each task, but untouched unless it has a list.
  Buffer<Place> places_{0, Touch::sparse};
  std::vector<WorkerLists> lists_;
};

}  // namespace gspdb
