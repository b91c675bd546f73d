#include "db/execute/batches.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "db/query/parallel_queries.hpp"

namespace gspdb {
namespace {

constexpr std::size_t kTasksResolvedTogether = 1024;

template <class Key>
class Resolver {
 public:
  Resolver(std::span<const io::RawOperation> operations, const io::NamePool& names, Graph& graph,
           std::span<Task> tasks)
      : operations_(operations), names_(names), graph_(graph), tasks_(tasks) {}

  // Looks up, on all threads, the ids that have a node already. For each range of tasks, it lists
  // the positions of those that must make one.
  void find_known_nodes(std::vector<std::vector<Stamp>>& makers, Team& team) const {
    makers.resize(tasks_.size() / kTasksResolvedTogether + 1);
    for (std::vector<Stamp>& positions : makers) positions.clear();
    for_ranges(team, [&](std::size_t begin, std::size_t end) {
      find_tasks<Key>(graph_, tasks_.subspan(begin, end - begin), [&](std::size_t index) {
        const io::RawOperation& raw = operations_[begin + index];
        return KeyedOperation<Key>{key(raw.from), key(raw.to), raw.kind};
      });
      std::array<Stamp, kTasksResolvedTogether> found;
      std::size_t count = 0;
      for (auto position = static_cast<Stamp>(begin); position < end; ++position) {
        const Task& task = tasks_[position];
        found[count] = position;
        count += (task.has_unknown_end() ? 1U : 0U) & (creates_nodes(task.kind) ? 1U : 0U);
      }
      if (count != 0)
        makers[begin / kTasksResolvedTogether].assign(found.data(), &found[0] + count);
    });
  }

  // Nodes are numbered in the order of their making, so this is for one thread. Returns, for each
  // new node, the position of the task that has made it.
  [[nodiscard]] std::vector<Stamp> make_nodes(std::span<const std::vector<Stamp>> makers) const {
    std::vector<Stamp> births;
    const Node first_new = graph_.node_limit();
    for (const std::vector<Stamp>& positions : makers) {
      for (const Stamp position : positions) {
        prefetch(&tasks_[position]);
        prefetch(&operations_[position]);
      }
      for (const Stamp position : positions) {
        fill_unknown_ends(position, [&](Key id) { return graph_.intern_new(id); });
        births.resize(graph_.node_limit() - first_new, position);
      }
    }
    return births;
  }

  // Looks again for the ids of the other tasks. A node exists only from the task that has made it.
  void find_new_nodes(std::span<const Stamp> births, Team& team) const {
    const auto first_new = static_cast<Node>(graph_.node_limit() - births.size());
    for_ranges(team, [&](std::size_t begin, std::size_t end) {
      for (std::size_t position = begin; position < end; ++position) {
        if (!tasks_[position].has_unknown_end()) continue;
        fill_unknown_ends(position, [&](Key id) {
          const Node node = graph_.find_new(id);
          assert(node >= first_new);
          return node != kNoNode && births[node - first_new] < position ? node : kNoNode;
        });
      }
    });
  }

 private:
  template <class Body>
  void for_ranges(Team& team, const Body& body) const {
    team.for_ranges(tasks_.size(), kTasksResolvedTogether,
                    [&](std::size_t begin, std::size_t end, unsigned) { body(begin, end); });
  }
  template <class Find>
  void fill_unknown_ends(std::size_t position, const Find& find) const {
    Query& ends = tasks_[position].ends;
    if (ends.source == kNoNode) ends.source = find(key(operations_[position].from));
    if (ends.target == kNoNode) ends.target = find(key(operations_[position].to));
  }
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
    resolver.find_known_nodes(makers_, team);
    const std::vector<Stamp> births = resolver.make_nodes(makers_);
    if (!births.empty()) resolver.find_new_nodes(births, team);
    for (const std::size_t end : ends) {
      const auto born = std::ranges::lower_bound(births, end) - births.begin();
      node_counts.push_back(node_counts.front() + static_cast<StoreNumber>(born));
    }
  });
}

}  // namespace gspdb
