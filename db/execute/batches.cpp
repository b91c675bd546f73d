#include "db/execute/batches.hpp"

#include <algorithm>
#include <atomic>
#include <cassert>

#include "db/query/parallel_queries.hpp"

namespace gspdb {
namespace {

template <class Key>
class Resolver {
 public:
  Resolver(std::span<const io::RawOperation> operations, const io::NamePool& names, Graph& graph,
           std::span<Task> tasks)
      : operations_(operations), names_(names), graph_(graph), tasks_(tasks) {}

  // Looks up, on all threads, the ids that have a node already. Returns whether any is to be made.
  bool find_known_nodes(Team& team) const {
    std::atomic<bool> has_new_nodes = false;
    team.for_ranges(tasks_.size(), 1024, [&](std::size_t begin, std::size_t end, unsigned) {
      const std::span<Task> tasks = tasks_.subspan(begin, end - begin);
      find_tasks<Key>(graph_, tasks, [&](std::size_t index) {
        const io::RawOperation& raw = operations_[begin + index];
        return KeyedOperation<Key>{key(raw.from), key(raw.to), raw.kind};
      });
      const auto creates = [](const Task& task) {
        return task.has_unknown_end() && creates_nodes(task.kind);
      };
      if (std::ranges::any_of(tasks, creates)) has_new_nodes = true;
    });
    return has_new_nodes;
  }

  // The other ids are taken in order, since a node exists only from the operation that creates it.
  void create_nodes(std::size_t begin, std::size_t end) const {
    for (std::size_t index = begin; index < end; ++index) {
      Task& task = tasks_[index];
      const auto find = [&](io::RawId id) {
        return creates_nodes(task.kind) ? graph_.intern_new(key(id)) : graph_.find_new(key(id));
      };
      if (task.ends.source == kNoNode) task.ends.source = find(operations_[index].from);
      if (task.ends.target == kNoNode) task.ends.target = find(operations_[index].to);
    }
  }

 private:
  [[nodiscard]] Key key(io::RawId id) const {
    if constexpr (std::is_same_v<Key, std::string_view>) {
      return names_[id];
    } else {
      return id;
    }
  }

  std::span<const io::RawOperation> operations_;
  const io::NamePool& names_;
  Graph& graph_;
  std::span<Task> tasks_;
};

}  // namespace

void Batches::resolve(const io::OperationBlock& block, const Slice& slice, Graph& graph,
                      Team& team) {
  assert(slice.begin < slice.end);
  const std::size_t offset = slice.begin;
  ends.assign(std::ranges::upper_bound(block.batch_ends, slice.begin),
              std::ranges::lower_bound(block.batch_ends, slice.end));
  ends.push_back(slice.end);
  for (std::size_t& end : ends) end -= offset;
  if (ends.back() > kLatest) throw Error(ErrorCode::limit, "a batch is too long");
  tasks.reset(ends.back(), team.size(), graph.weighted());
  if (graph.weighted())
    std::ranges::copy(std::span(block.weights).subspan(offset, ends.back()), tasks.costs().begin());
  has_special_changes = block.has_special_changes;
  node_counts.assign(1, graph.node_count());

  with_key_type(graph.named(), [&]<class Key>(Key) {
    const Resolver<Key> resolver(std::span(block.operations).subspan(offset, ends.back()),
                                 block.names, graph, tasks.all());
    const bool has_new_nodes = resolver.find_known_nodes(team);
    for (std::size_t batch = 0; batch < ends.size(); ++batch) {
      if (has_new_nodes) resolver.create_nodes(begin(batch), ends[batch]);
      node_counts.push_back(graph.node_count());
    }
  });
}

}  // namespace gspdb
