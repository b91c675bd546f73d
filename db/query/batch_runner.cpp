#include "db/query/batch_runner.hpp"

#include <algorithm>
#include <atomic>

#include "db/query/parallel_queries.hpp"

namespace gspdb {
namespace {

using Clock = std::chrono::steady_clock;

// Versioned edges are slower to search than settled ones, so where queries are quick a window holds
// few changes. Where they are slow, a large window lets labels be repaired less often.
std::size_t most_window_changes(const Plan& plan) {
  return std::clamp<std::size_t>(plan.work_per_query, 256, 8192);
}

constexpr std::size_t kMostWindowTasks = std::size_t{1} << 20;

// Adds and removes of one edge alternate, so it has changed if their number is odd, and then in the
// way that more of them say.
void cancel_out(std::vector<storage::EdgeKey>& added, std::vector<storage::EdgeKey>& removed) {
  std::ranges::sort(added);
  std::ranges::sort(removed);
  auto kept_added = added.begin();
  auto kept_removed = removed.begin();
  auto add = added.begin();
  auto remove = removed.begin();
  while (add != added.end() || remove != removed.end()) {
    if (remove == removed.end() || (add != added.end() && *add < *remove)) {
      *kept_added++ = *add++;
    } else if (add == added.end() || *remove < *add) {
      *kept_removed++ = *remove++;
    } else {
      ++add;
      ++remove;
    }
  }
  added.erase(kept_added, added.end());
  removed.erase(kept_removed, removed.end());
}

template <class Key>
Key key_in(const io::NamePool& names, io::RawId id) {
  if constexpr (std::is_same_v<Key, std::string_view>) {
    return names[id];
  } else {
    return id;
  }
}

}  // namespace

BatchRunner::BatchRunner(const RunOptions& options, std::span<Solver> solvers, ThreadPool& pool,
                         const Hooks& hooks)
    : strategy_(options.query.strategy),
      cc_threshold_(options.cc_threshold),
      pool_(pool),
      hooks_(hooks),
      solvers_(solvers) {
  for (Solver& solver : solvers) solver.settled() = {};
}

// Known ids are looked up in parallel. The rest are taken in order, since a node exists only from
// the operation that creates it.
template <class Key>
void BatchRunner::resolve(Graph& graph, std::span<const io::RawOperation> operations,
                          const io::NamePool& names) {
  tasks_.resize(operations.size());
  std::atomic<bool> creates_nodes = false;
  pool_.for_ranges(operations.size(), 1024, [&](std::size_t begin, std::size_t end, unsigned) {
    find_tasks<Key>(graph, std::span(tasks_).subspan(begin, end - begin), [&](std::size_t index) {
      const io::RawOperation& raw = operations[begin + index];
      return KeyedOperation<Key>{key_in<Key>(names, raw.from), key_in<Key>(names, raw.to),
                                 raw.kind};
    });
    if (std::any_of(&tasks_[begin], &tasks_[end], [](const Task& task) {
          return task.has_unknown_end() && adds_edge(task.kind);
        })) {
      creates_nodes = true;
    }
  });

  node_counts_.assign(1, graph.node_count());
  std::size_t index = 0;
  for (const std::size_t batch_end : batch_ends_) {
    for (; creates_nodes && index < batch_end; ++index) {
      Task& task = tasks_[index];
      const auto find = [&](io::RawId id) {
        const Key key = key_in<Key>(names, id);
        return adds_edge(task.kind) ? graph.intern_new(key) : graph.find_new(key);
      };
      if (task.source == kNoNode) task.source = find(operations[index].from);
      if (task.target == kNoNode) task.target = find(operations[index].to);
    }
    node_counts_.push_back(graph.node_count());
  }
}

// Returns where the window that starts at `first` ends.
std::size_t BatchRunner::collect_window(const IndexedGraph& graph, std::size_t first) {
  std::size_t limit = std::min(tasks_.size(), first + kMostWindowTasks);
  // The components may have to be rebuilt after any batch.
  if (strategy_ == Strategy::cc) limit = std::min(limit, batch_ends_[batches_measured_]);
  const std::size_t most_changes = most_window_changes(graph.snapshot().plan);
  window_changes_.resize(most_changes);
  EdgeChange* changes = window_changes_.data();
  std::size_t count = 0;
  std::size_t last = first;
  for (; last < limit && count < most_changes; ++last) {
    const Task& task = tasks_[last];
    changes[count] = {task.source, task.target, static_cast<Stamp>(last - first),
                      adds_edge(task.kind)};
    count += (task.is_query() ? 0U : 1U) & (task.has_unknown_end() ? 0U : 1U);
  }
  window_changes_.resize(count);
  window_queries_ = last - first - count;
  return last;
}

// The rebuild metric. A rebuild waits for the next window, so none follows the last batch.
void BatchRunner::measure_batches(std::size_t done) {
  for (; batches_measured_ < batch_ends_.size() && batch_ends_[batches_measured_] <= done;
       ++batches_measured_) {
    if (!uses_components_) continue;
    const Task* begin = &tasks_[batches_measured_ == 0 ? 0 : batch_ends_[batches_measured_ - 1]];
    const std::span batch(begin, &std::as_const(tasks_)[batch_ends_[batches_measured_]]);
    const auto queries = static_cast<double>(std::ranges::count_if(batch, &Task::is_query));
    const auto needed =
        static_cast<double>(std::ranges::count_if(batch, &Task::needed_update_index));
    rebuild_is_due_ = rebuild_is_due_ || needed > cc_threshold_ * queries;
  }
}

void BatchRunner::run(IndexedGraph& graph, const io::OperationBlock& block, std::size_t first_batch,
                      std::size_t last_batch) {
  const std::size_t offset = first_batch == 0 ? 0 : block.batch_ends[first_batch - 1];
  batch_ends_.assign(&block.batch_ends[first_batch], block.batch_ends.data() + last_batch);
  for (std::size_t& end : batch_ends_) end -= offset;
  if (batch_ends_.back() > kLatest) throw Error(ErrorCode::limit, "a batch is too long");
  with_key_type(graph.graph().named(), [&]<class Key>(Key) {
    resolve<Key>(graph.graph(), std::span(block.operations).subspan(offset, batch_ends_.back()),
                 block.names);
  });
  graph.expect_changes(tasks_.size() - std::ranges::count_if(tasks_, &Task::is_query), pool_);
  for (Solver& solver : solvers_) solver.paths().clear();
  effective_.clear();
  batches_measured_ = 0;

  for (std::size_t first = 0, last = 0; first < tasks_.size(); first = last) {
    const Clock::time_point start = Clock::now();
    if (std::exchange(rebuild_is_due_, false)) {
      graph.close_window(pool_);
      graph.rebuild_components();
      ++rebuilds_;
    }
    last = collect_window(graph, first);
    for (EdgeChange change :
         graph.open_window(window_changes_, static_cast<Stamp>(last - first), pool_)) {
      change.stamp += static_cast<Stamp>(first);
      effective_.push_back(change);
    }
    UsableIndexes usable;
    if (window_queries_ != 0) usable = graph.prepare(strategy_, window_queries_, pool_);
    const Clock::time_point applied = Clock::now();
    if (window_queries_ != 0) {
      solve_in_parallel(graph, usable, std::span(tasks_).subspan(first, last - first), solvers_,
                        pool_, hooks_);
    }
    uses_components_ = uses_components_ || usable.components;
    measure_batches(last);
    change_time_ += applied - start;
    search_time_ += Clock::now() - applied;
  }
  graph.close_window(pool_);
}

storage::Delta BatchRunner::delta(const Graph& graph, std::size_t batch) const {
  const auto first_at = [&](std::size_t position) {
    return std::ranges::lower_bound(effective_, position, {}, &EdgeChange::stamp);
  };
  const std::span changes(first_at(batch == 0 ? 0 : batch_ends_[batch - 1]),
                          first_at(batch_ends_[batch]));
  storage::Delta delta{graph.ids(node_counts_[batch], node_counts_[batch + 1])};
  delta.added.resize(changes.size());
  delta.removed.resize(changes.size());
  std::size_t added = 0;
  std::size_t removed = 0;
  for (const EdgeChange& change : changes) {
    delta.added[added] = delta.removed[removed] =
        storage::edge_key(graph.store_number(change.source), graph.store_number(change.target));
    added += change.adds ? 1 : 0;
    removed += change.adds ? 0 : 1;
  }
  delta.added.resize(added);
  delta.removed.resize(removed);
  cancel_out(delta.added, delta.removed);
  return delta;
}

std::vector<storage::Delta> BatchRunner::deltas(const Graph& graph) {
  if (effective_.empty()) return {};
  std::vector<storage::Delta> deltas(batch_ends_.size());
  const std::size_t grain = 1 + 256 * deltas.size() / effective_.size();
  pool_.for_ranges(deltas.size(), grain, [&](std::size_t begin, std::size_t end, unsigned) {
    for (std::size_t batch = begin; batch < end; ++batch) deltas[batch] = delta(graph, batch);
  });
  return deltas;
}

void BatchRunner::add_to(RunReport& report) {
  for (std::size_t stage = 0; stage < kStageNames.size(); ++stage) {
    StageCount& count = report.settled[stage];
    for (Solver& solver : solvers_) count.queries += solver.settled()[stage];
    report.queries += count.queries;
  }
  report.component_rebuilds += rebuilds_;
  report.change_time += change_time_;
  report.search_time += search_time_;
}

}  // namespace gspdb
