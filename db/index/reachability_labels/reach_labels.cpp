#include "db/index/reachability_labels/reach_labels.hpp"

#include "db/support/counting_sort.hpp"
#include "db/support/random.hpp"

namespace gspdb {
namespace {

void mark_chosen_nodes(const BaseGraph& graph, Buffer<Label<ReachHalf>>& labels) {
  const Node candidates = graph.classes.first_source;
  if (candidates == 0) return;
  Random random(1);
  const auto choose = [&](unsigned group_size, const ReachHalf& bit) {
    for (unsigned member = 0; member < group_size; ++member) {
      for (ReachHalf& half : labels[random.below(candidates)]) half.absorb(bit);
    }
  };
  for (unsigned place = 0; place < 64; ++place) {
    const std::uint64_t bit = std::uint64_t{1} << place;
    choose(1, {.groups = {bit, 0, 0}});
    choose(4, {.groups = {0, bit, 0}});
    choose(8, {.groups = {0, 0, bit}});
    if (place < 32) choose(16, {.large_groups = static_cast<std::uint32_t>(bit)});
  }
}

// Gives every node of a component the union of the members' and their neighbours' labels. The
// neighbours' components must be done.
void label_component(const Adjacency& edges, Side side, std::span<const Node> members,
                     Buffer<Label<ReachHalf>>& labels) {
  ReachHalf whole{};
  for (const Node member : members) {
    whole.absorb(labels[member][side]);
    edges.for_each(member, [&](Node neighbour) { whole.absorb(labels[neighbour][side]); });
  }
  ++whole.level;
  for (const Node member : members) labels[member][side] = whole;
}

}  // namespace

Array<Label<ReachHalf>> build_reach_labels(const BaseGraph& graph, const Partition& components,
                                           Team& team) {
  Buffer<Label<ReachHalf>> labels(graph.node_count());
  mark_chosen_nodes(graph, labels);
  const std::size_t count = components.counts.count;
  const Groups members = Groups::by_key(components.component_of, count);
  team.run(2, [&](std::size_t task, unsigned) {
    const Side side = kSides[task];
    for (std::size_t step = 0; step < count; ++step) {
      const std::size_t component = side == kForward ? step : count - 1 - step;
      // The component's neighbours are far apart in memory, so they are fetched in stages.
      const auto ahead = [&](std::size_t steps) {
        const std::size_t later = std::min(step + steps, count - 1);
        return members[side == kForward ? later : count - 1 - later].front();
      };
      prefetch(&graph.sides[side].through_offsets[ahead(12)]);
      prefetch(&graph.sides[side].dead_end_offsets[ahead(12)]);
      prefetch(graph.sides[side].through(ahead(8)).data());
      prefetch(graph.sides[side].dead_ends(ahead(8)).data());
      prefetch(&labels[ahead(4)]);
      graph.sides[side].for_each(ahead(4), [&](Node neighbour) { prefetch(&labels[neighbour]); });
      label_component(graph.sides[side], side, members[component], labels);
    }
  });
  return labels;
}

}  // namespace gspdb
