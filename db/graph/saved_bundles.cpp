#include "db/graph/saved_bundles.hpp"

#include "db/graph/adjacency.hpp"

namespace gspdb {

SavedBundles SavedBundles::take_from(StoredGraph& graph) {
  const bool is_weighted = graph.features.weighted;
  Buffer<std::uint32_t> slots;
  Buffer<Position> offsets(1);
  Buffer<Tag> tags;
  Buffer<Weight> weights;
  const auto add_bundle = [&](Position first, Position end) {
    const std::size_t place = slots.size();
    const std::span<const Weight> own(graph.weights.data() + (is_weighted ? first : 0),
                                      is_weighted ? end - first : 0);
    if (end - first == 1) {
      slots.push_back(graph.tags[first]);
    } else {
      slots.push_back(kGroup | static_cast<std::uint32_t>(offsets.size() - 1));
      tags.append({graph.tags.data() + first, end - first});
      weights.append(own);
      offsets.push_back(static_cast<Position>(tags.size()));
    }
    graph.targets[place] = graph.targets[first];
    if (is_weighted) graph.weights[place] = std::ranges::min(own);
  };
  Position next = 0;
  for (Position& list_end : std::span(graph.offsets).subspan(1)) {
    while (next < list_end) {
      const Position first = next;
      while (next < list_end && graph.targets[next] == graph.targets[first]) ++next;
      add_bundle(first, next);
    }
    list_end = static_cast<Position>(slots.size());
  }
  graph.targets.resize(slots.size());
  if (is_weighted) graph.weights.resize(slots.size());
  graph.tags = {};
  return {std::move(slots), std::move(offsets), std::move(tags), std::move(weights)};
}

}  // namespace gspdb
