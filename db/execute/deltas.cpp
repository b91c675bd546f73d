#include "db/execute/deltas.hpp"

#include <algorithm>

namespace gspdb {
namespace {

storage::Delta delta_of(const Batches& batches, std::size_t batch, const ChangeList& list,
                        const Graph& graph) {
  const auto first_at = [&](std::size_t position) {
    return std::ranges::lower_bound(list.changes(), position, {}, &EdgeChange::stamp);
  };
  const std::span own(first_at(batches.begin(batch)), first_at(batches.ends[batch]));
  std::vector<storage::Change> net;
  net.reserve(own.size());
  for (const EdgeChange& change : own) {
    net.push_back(
        {storage::edge_key(graph.store_number(change.source), graph.store_number(change.target)),
         list.before(change), change.weight});
  }
  storage::keep_net_changes(net);
  storage::Delta delta{graph.ids(batches.node_counts[batch], batches.node_counts[batch + 1])};
  delta.added.reserve(net.size());
  delta.removed.reserve(net.size());
  for (const storage::Change& change : net) delta.add(change, graph.weighted());
  return delta;
}

}  // namespace

std::vector<storage::PackedDelta> deltas_of(const Batches& batches, const ChangeList& list,
                                            const Graph& graph, Team& team) {
  const std::size_t changes = list.changes().size();
  if (changes == 0 && batches.node_counts.front() == batches.node_counts.back()) return {};
  std::vector<storage::PackedDelta> deltas(batches.ends.size());
  const std::size_t grain = 1 + 256 * deltas.size() / (changes + 1);
  team.for_ranges(deltas.size(), grain, [&](std::size_t begin, std::size_t end, unsigned) {
    for (std::size_t batch = begin; batch < end; ++batch)
      deltas[batch] = storage::PackedDelta::of(delta_of(batches, batch, list, graph));
  });
  return deltas;
}

}  // namespace gspdb
