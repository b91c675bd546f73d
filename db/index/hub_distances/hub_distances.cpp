#include "db/index/hub_distances/hub_distances.hpp"

#include <bit>

#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// A bit for each hub.
using HubSet = std::uint64_t;
static_assert(HubDistances::kHubs == 8 * sizeof(HubSet));

// Breadth-first search from all hubs at once (Then and others, VLDB 2014).
class HubSweep {
 public:
  HubSweep(const BaseGraph& graph, Side side, std::span<Label<HubDistances>> labels)
      : edges_(graph.sides[side]),
        side_(side),
        labels_(labels),
        near_(labels.size()),
        next_(labels.size()) {
    for (Node hub = 0; hub < HubDistances::count(graph); ++hub) {
      near_[hub] = HubSet{1} << hub;
      labels_[hub][side].set(hub, 0);
    }
  }

  // Finds the hubs that are `hops` away from each node. Returns whether there were any.
  bool step(unsigned hops) {
    bool found = false;
    for (Node node = 0; node < labels_.size(); ++node) {
      HubSet hubs = near_[node];
      if (~hubs != 0) edges_.for_each(node, [&](Node neighbour) { hubs |= near_[neighbour]; });
      for (HubSet bits = hubs & ~near_[node]; bits != 0; bits &= bits - 1) {
        labels_[node][side_].set(std::countr_zero(bits), hops);
        found = true;
      }
      next_[node] = hubs;
    }
    std::swap(near_, next_);
    return found;
  }

 private:
  const Adjacency& edges_;
  Side side_;
  std::span<Label<HubDistances>> labels_;
  Buffer<HubSet> near_;  // By node: the hubs that have been found so far.
  Buffer<HubSet> next_;
};

}  // namespace

Array<Label<HubDistances>> build_hub_distances(const BaseGraph& graph, Team& team,
                                               const Hooks& hooks) {
  const HubDistances far = HubDistances::for_new_node();
  auto labels = Buffer<Label<HubDistances>>::filled(graph.node_count(), {far, far});
  std::array sweeps{HubSweep(graph, kForward, labels), HubSweep(graph, kBackward, labels)};
  std::array goes_on{true, true};
  for (unsigned hops = 1; hops < HubDistances::kFar; ++hops) {
    report_progress(hooks, {"hub distances", "steps", hops, HubDistances::kFar});
    team.run(2, [&](std::size_t side, unsigned) {
      goes_on[side] = goes_on[side] && sweeps[side].step(hops);
    });
  }
  return labels;
}

}  // namespace gspdb
