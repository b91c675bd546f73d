// The types and keys of a snapshot's edges.
//
// The edges from one node to another are a "bundle". Searches and indexes see each bundle as one
// edge, which weighs as much as the lightest in it, and so need know nothing of types and keys.
#pragma once

#include <cstdint>

#include "db/graph/node.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

struct StoredGraph;

struct SavedBundles {
  // Set in a slot that is not the tag of a lone edge, but the number of a group of several.
  static constexpr std::uint32_t kGroup = std::uint32_t{1} << 31U;

  // Leaves one edge for each bundle in the graph. The slots are in the order of those.
  static SavedBundles take_from(StoredGraph& graph);

  // Calls `visit(tag, weight)` for the edges of a bundle, until it returns true. Only a lone edge
  // needs `lightest()`, the bundle's weight.
  template <class Lightest, class Visit>
  void for_each(Position position, const Lightest& lightest, const Visit& visit) const {
    const std::uint32_t slot = slots[position];
    if (slot < kGroup) return void(visit(slot, lightest()));
    for (Position edge = offsets[slot - kGroup]; edge < offsets[slot - kGroup + 1]; ++edge) {
      if (visit(tags[edge], weights.empty() ? 1 : weights[edge])) return;
    }
  }

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("bundles.slots", self.slots);
    visit("bundles.offsets", self.offsets);
    visit("bundles.tags", self.tags);
    visit("bundles.weights", self.weights);
  }

  Array<std::uint32_t> slots;  // By position in the forward lists.
  Array<Position> offsets;     // By group, into the next two.
  Array<Tag> tags;
  Array<Weight> weights;  // Empty without weights.
};

}  // namespace gspdb
