#include "db/index/reach_labels.hpp"

#include "db/support/random.hpp"

namespace gspdb {
namespace {

constexpr unsigned kChosenNodes = 192;

void mark_chosen_nodes(const BaseGraph& graph, Buffer<Label<ReachHalf>>& labels) {
  Random random(1);
  const Node candidates = graph.classes.first_source;
  for (unsigned bit = 0; bit < kChosenNodes && candidates != 0; ++bit) {
    for (ReachHalf& half : labels[random.below(candidates)]) {
      half.sample[bit / 64] |= std::uint64_t{1} << (bit % 64);
    }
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

ReachLabels ReachLabels::build(const BaseGraph& graph, const StrongComponents& components,
                               ThreadPool& pool) {
  Buffer<Label<ReachHalf>> labels(graph.node_count());
  mark_chosen_nodes(graph, labels);
  Buffer<Position> offsets;
  const std::size_t count = components.counts.count;
  const Buffer<Node> nodes = nodes_by_component(components.component_of, count, &offsets);
  pool.run(2, [&](std::size_t task, unsigned) {
    const Side side = kSides[task];
    for (std::size_t step = 0; step < count; ++step) {
      const std::size_t component = side == kForward ? step : count - 1 - step;
      label_component(graph.sides[side], side,
                      {&nodes[offsets[component]], offsets[component + 1] - offsets[component]},
                      labels);
    }
  });
  return {std::move(labels)};
}

}  // namespace gspdb
