#include "db/execute/deltas.hpp"

#include <algorithm>

namespace gspdb {
namespace {

using NetChanges = std::vector<storage::Change>;

// `Item` is EdgeChange or StrandChange.
template <class Item>
std::span<const Item> part_for(std::span<const Item> items, const Batches& batches,
                               std::size_t batch) {
  const auto first_at = [&](std::size_t position) {
    return std::ranges::lower_bound(items, position, {}, &Item::stamp);
  };
  return {first_at(batches.begin(batch)), first_at(batches.ends[batch])};
}

// Its tags are numbered as the graph has them.
NetChanges net_changes_of(const Batches& batches, std::size_t batch, const ChangeList& list,
                          const Graph& graph) {
  const auto key_of = [&](Node source, Node target) {
    return storage::edge_key(graph.store_number(source), graph.store_number(target));
  };
  const std::span<const EdgeChange> own = part_for(list.changes(), batches, batch);
  NetChanges net;
  net.reserve(own.size());
  if (graph.features().tagged()) {
    for (const auto& [ends, tag, stamp, before, after] :
         part_for(list.strand_changes(), batches, batch))
      net.push_back({key_of(ends.source, ends.target), before, after, tag});
  } else {
    for (const EdgeChange& change : own)
      net.push_back({key_of(change.source, change.target), list.before(change), change.weight});
  }
  storage::keep_net_changes(net);
  return net;
}

// Returns the tags that the store must be given with these changes.
TagList store_new_tags(const NetChanges& net, TagTable& tags) {
  TagList added;
  for (const storage::Change& change : net) {
    if (tags.store_number(change.tag) != kNoTag) continue;
    assert(change.adds());
    tags.store(change.tag);
    added.push_back(tags[change.tag]);
  }
  return added;
}

void number_tags_as_stored(NetChanges& net, const TagTable& tags) {
  for (storage::Change& change : net) change.tag = tags.store_number(change.tag);
  if (!std::ranges::is_sorted(net, {}, &storage::Change::tagged)) storage::keep_net_changes(net);
}

}  // namespace

std::vector<storage::PackedDelta> deltas_of(const Batches& batches, const ChangeList& list,
                                            Graph& graph, Team& team) {
  const std::size_t changes = list.changes().size();
  if (changes == 0 && batches.node_counts.front() == batches.node_counts.back()) return {};
  std::vector<storage::PackedDelta> deltas(batches.ends.size());
  const auto for_each_batch = [&](const auto& body) {
    const std::size_t grain = 1 + 256 * deltas.size() / (changes + 1);
    team.for_ranges(deltas.size(), grain, [&](std::size_t begin, std::size_t end, unsigned) {
      for (std::size_t batch = begin; batch < end; ++batch) body(batch);
    });
  };
  const auto pack = [&](std::size_t batch, const NetChanges& net) {
    storage::Delta& delta = deltas[batch].delta;
    delta.new_nodes = graph.ids(batches.node_counts[batch], batches.node_counts[batch + 1]);
    delta.added.edges.reserve(net.size());
    delta.removed.edges.reserve(net.size());
    for (const storage::Change& change : net) delta.add(change, graph.features());
    deltas[batch] = storage::PackedDelta::of(std::move(delta));
  };
  if (!graph.features().tagged()) {
    for_each_batch(
        [&](std::size_t batch) { pack(batch, net_changes_of(batches, batch, list, graph)); });
    return deltas;
  }
  // Tags are numbered in the order of the batches, so that step is for one thread.
  std::vector<NetChanges> nets(deltas.size());
  for_each_batch(
      [&](std::size_t batch) { nets[batch] = net_changes_of(batches, batch, list, graph); });
  for (std::size_t batch = 0; batch < nets.size(); ++batch)
    deltas[batch].delta.new_tags = store_new_tags(nets[batch], graph.bundles().tags());
  for_each_batch([&](std::size_t batch) {
    number_tags_as_stored(nets[batch], graph.tags());
    pack(batch, nets[batch]);
  });
  return deltas;
}

}  // namespace gspdb
