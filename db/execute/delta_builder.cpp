#include "db/execute/delta_builder.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {

void DeltaBuilder::add(std::span<const EffectiveChange> changes, std::size_t window_start) {
  assert(changes_.empty() || changes_.back().stamp < window_start);
  for (EffectiveChange change : changes) {
    change.stamp += static_cast<Stamp>(window_start);
    changes_.push_back(change);
  }
}

storage::Delta DeltaBuilder::delta(const Batches& batches, std::size_t batch,
                                   const Graph& graph) const {
  const auto first_at = [&](std::size_t position) {
    return std::ranges::lower_bound(changes_, position, {}, &EffectiveChange::stamp);
  };
  const std::span own(first_at(batches.begin(batch)), first_at(batches.ends[batch]));
  std::vector<storage::Change> net;
  net.reserve(own.size());
  for (const EffectiveChange& change : own) {
    net.push_back(
        {storage::edge_key(graph.store_number(change.source), graph.store_number(change.target)),
         change.before, change.weight});
  }
  storage::keep_net_changes(net);
  storage::Delta delta{graph.ids(batches.node_counts[batch], batches.node_counts[batch + 1])};
  delta.added.reserve(net.size());
  delta.removed.reserve(net.size());
  for (const storage::Change& change : net) delta.add(change, graph.weighted());
  return delta;
}

std::vector<storage::Delta> DeltaBuilder::build(const Batches& batches, const Graph& graph,
                                                Team& team) const {
  if (changes_.size() == 0 && batches.node_counts.front() == batches.node_counts.back()) return {};
  std::vector<storage::Delta> deltas(batches.ends.size());
  const std::size_t grain = 1 + 256 * deltas.size() / (changes_.size() + 1);
  team.for_ranges(deltas.size(), grain, [&](std::size_t begin, std::size_t end, unsigned) {
    for (std::size_t batch = begin; batch < end; ++batch)
      deltas[batch] = delta(batches, batch, graph);
  });
  return deltas;
}

}  // namespace gspdb
