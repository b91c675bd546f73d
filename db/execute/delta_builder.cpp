#include "db/execute/delta_builder.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {
namespace {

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

template <class Change>
storage::EdgeKey stored_edge(const Change& change, const Graph& graph) {
  return storage::edge_key(graph.store_number(change.source), graph.store_number(change.target));
}

template <class Change>
void append_shifted(Buffer<Change>& all, std::span<const Change> changes, std::size_t shift) {
  assert(all.empty() || all.back().stamp < shift);
  for (Change change : changes) {
    change.stamp += static_cast<Stamp>(shift);
    all.push_back(change);
  }
}

template <class Change>
std::span<const Change> of_batch(const Buffer<Change>& all, const Batches& batches,
                                 std::size_t batch) {
  const auto first_at = [&](std::size_t position) {
    return std::ranges::lower_bound(all, position, {}, &Change::stamp);
  };
  return {first_at(batches.begin(batch)), first_at(batches.ends[batch])};
}

// An edge has changed if its weight before its first change is not that after its last.
void find_balance(std::span<const WeightChange> changes, const Graph& graph,
                  storage::Delta& delta) {
  std::vector<std::pair<storage::EdgeKey, const WeightChange*>> sorted;
  for (const WeightChange& change : changes)
    sorted.emplace_back(stored_edge(change, graph), &change);
  std::ranges::sort(sorted);
  for (auto next = sorted.begin(); next != sorted.end();) {
    const auto [edge, first] = *next;
    while (next != sorted.end() && next->first == edge) ++next;
    const Weight after = std::prev(next)->second->after;
    if (first->before == after) continue;
    if (first->before != kAbsent) {
      delta.removed.push_back(edge);
      delta.removed_weights.push_back(first->before);
    }
    if (after != kAbsent) {
      delta.added.push_back(edge);
      delta.added_weights.push_back(after);
    }
  }
}

void find_balance(std::span<const EdgeChange> changes, const Graph& graph, storage::Delta& delta) {
  delta.added.resize(changes.size());
  delta.removed.resize(changes.size());
  std::size_t added = 0;
  std::size_t removed = 0;
  // Each edge is written to both lists and kept in one, which saves an unpredictable branch.
  for (const EdgeChange& change : changes) {
    delta.added[added] = delta.removed[removed] = stored_edge(change, graph);
    added += change.adds ? 1 : 0;
    removed += change.adds ? 0 : 1;
  }
  delta.added.resize(added);
  delta.removed.resize(removed);
  cancel_out(delta.added, delta.removed);
}

}  // namespace

void DeltaBuilder::add(std::span<const EdgeChange> changes, std::size_t window_start) {
  append_shifted(changes_, changes, window_start);
}

void DeltaBuilder::add(std::span<const WeightChange> changes, std::size_t window_start) {
  append_shifted(weight_changes_, changes, window_start);
}

storage::Delta DeltaBuilder::delta(const Batches& batches, std::size_t batch,
                                   const Graph& graph) const {
  storage::Delta delta{graph.ids(batches.node_counts[batch], batches.node_counts[batch + 1])};
  graph.weighted() ? find_balance(of_batch(weight_changes_, batches, batch), graph, delta)
                   : find_balance(of_batch(changes_, batches, batch), graph, delta);
  return delta;
}

std::vector<storage::Delta> DeltaBuilder::build(const Batches& batches, const Graph& graph,
                                                Team& team) const {
  if (change_count() == 0 && batches.node_counts.front() == batches.node_counts.back()) return {};
  std::vector<storage::Delta> deltas(batches.ends.size());
  const std::size_t grain = 1 + 256 * deltas.size() / (change_count() + 1);
  team.for_ranges(deltas.size(), grain, [&](std::size_t begin, std::size_t end, unsigned) {
    for (std::size_t batch = begin; batch < end; ++batch)
      deltas[batch] = delta(batches, batch, graph);
  });
  return deltas;
}

}  // namespace gspdb
