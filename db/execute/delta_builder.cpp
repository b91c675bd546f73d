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

}  // namespace

void DeltaBuilder::add(std::span<const EdgeChange> changes, std::size_t window_start) {
  assert(changes_.empty() || changes_.back().stamp < window_start);
  for (EdgeChange change : changes) {
    change.stamp += static_cast<Stamp>(window_start);
    changes_.push_back(change);
  }
}

storage::Delta DeltaBuilder::delta(const Batches& batches, std::size_t batch,
                                   const Graph& graph) const {
  const auto first_at = [&](std::size_t position) {
    return std::ranges::lower_bound(changes_, position, {}, &EdgeChange::stamp);
  };
  const std::span changes(first_at(batches.begin(batch)), first_at(batches.ends[batch]));
  storage::Delta delta{graph.ids(batches.node_counts[batch], batches.node_counts[batch + 1])};
  delta.added.resize(changes.size());
  delta.removed.resize(changes.size());
  std::size_t added = 0;
  std::size_t removed = 0;
  // Each edge is written to both lists and kept in one, which saves an unpredictable branch.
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

std::vector<storage::Delta> DeltaBuilder::build(const Batches& batches, const Graph& graph,
                                                ThreadPool& pool) const {
  if (changes_.empty()) return {};
  std::vector<storage::Delta> deltas(batches.ends.size());
  const std::size_t grain = 1 + 256 * deltas.size() / changes_.size();
  pool.for_ranges(deltas.size(), grain, [&](std::size_t begin, std::size_t end, unsigned) {
    for (std::size_t batch = begin; batch < end; ++batch)
      deltas[batch] = delta(batches, batch, graph);
  });
  return deltas;
}

}  // namespace gspdb
