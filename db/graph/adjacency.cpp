#include "db/graph/adjacency.hpp"

#include <bit>
#include <vector>

#include <fmt/core.h>

#include "db/support/hooks.hpp"
#include "db/support/limits.hpp"

namespace gspdb {
namespace {

// A search must expand an end that is a dead end, and a change may have to move all of its edges.
// A source or sink with more edges than this is therefore treated as a through node.
constexpr std::uint64_t kLargestDeadEnd = 32;

// Sorting keys: the exponent and three leading bits of a degree product, largest first.
constexpr unsigned kSourceKey = 1024;
constexpr unsigned kSinkKey = kSourceKey + 1;

std::uint16_t order_key(std::uint64_t in_degree, std::uint64_t out_degree) {
  if (out_degree == 0 && in_degree <= kLargestDeadEnd) return kSinkKey;
  if (in_degree == 0 && out_degree <= kLargestDeadEnd) return kSourceKey;
  const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(in_degree * out_degree + 1));
  const auto one = std::bit_cast<std::uint32_t>(1.0F);
  return static_cast<std::uint16_t>(kSourceKey - 1 - ((bits - one) >> 20U));
}

struct Numbering {
  Buffer<StoreNumber> store_numbers;
  Buffer<Node> nodes;
  NodeClasses classes;
};

Numbering number_by_degree(const StoredGraph& graph) {
  const auto count = static_cast<Node>(graph.ids.size());
  Buffer<std::uint32_t> keys(count);  // In-degrees first, and node numbers last.
  for (const StoreNumber target : graph.targets) ++keys[target];
  std::vector<Position> starts(kSinkKey + 1);
  for (StoreNumber number = 0; number < count; ++number) {
    keys[number] = order_key(keys[number], graph.neighbours(number).size());
    ++starts[keys[number]];
  }
  counts_to_offsets(starts);
  const NodeClasses classes{starts[kSourceKey], starts[kSinkKey], count};
  Buffer<StoreNumber> store_numbers(count);
  for (StoreNumber number = 0; number < count; ++number) {
    keys[number] = starts[keys[number]]++;
    store_numbers[keys[number]] = number;
  }
  return {std::move(store_numbers), std::move(keys), classes};
}

// Reverses the edges that `for_each(node, visit)` lists. Reading the nodes in order leaves every
// list sorted. The through lists and the dead-end lists are independent, so each has a thread.
template <class ForEach>
Adjacency transpose(const NodeClasses& classes, std::size_t edges, const ForEach& for_each,
                    ThreadPool& pool) {
  const std::array<Node, 3> bounds{0, classes.first_source, classes.node_count};
  std::array<Buffer<Position>, 2> offsets;
  pool.run(2, [&](std::size_t layer, unsigned) {
    offsets[layer].resize(std::size_t{classes.node_count} + 2);
    Position* counts = offsets[layer].data() + 1;
    for (Node node = bounds[layer]; node < bounds[layer + 1]; ++node) {
      for_each(node, [&](Node neighbour) { ++counts[neighbour]; });
    }
  });
  // Each list's cursor stands one entry late, and so finishes as the next list's offset.
  offsets[1][0] = counts_to_offsets(std::span(offsets[0]).subspan(1));
  counts_to_offsets(std::span(offsets[1]).subspan(1), offsets[1][0]);

  Buffer<Node> targets(edges);
  pool.run(2, [&](std::size_t layer, unsigned) {
    Position* cursors = offsets[layer].data() + 1;
    for (Node node = bounds[layer]; node < bounds[layer + 1]; ++node) {
      for_each(node, [&](Node neighbour) { targets[cursors[neighbour]++] = node; });
    }
  });
  return {std::move(offsets[0]), std::move(offsets[1]), std::move(targets)};
}

}  // namespace

Position counts_to_offsets(std::span<Position> counts, Position start) {
  for (Position& count : counts) start += std::exchange(count, start);
  return start;
}

void check_edge_count(std::uint64_t edges) {
  if (edges <= kMaxEdges) return;
  throw Error(ErrorCode::limit, fmt::format("a graph can have at most {} edges", kMaxEdges));
}

BaseGraph BaseGraph::build(StoredGraph stored, ThreadPool& pool, const Hooks& hooks) {
  const std::size_t edges = stored.targets.size();
  const auto progress = [&](std::size_t thirds) {
    report_progress(hooks, {"ordering", "edges", edges * thirds / 3, edges});
  };
  progress(0);
  Numbering numbering = number_by_degree(stored);
  BaseGraph graph{.named = stored.ids.named, .classes = numbering.classes};
  const std::span<const Node> nodes = numbering.nodes;
  pool.both(
      [&] {
        for (StoreNumber& target : stored.targets) target = nodes[target];
      },
      [&] {
        graph.ids = IdMap::build(stored.ids, std::move(numbering.store_numbers),
                                 std::move(numbering.nodes));
      });
  progress(1);
  const auto stored_list = [&](Node node, const auto& visit) {
    for (const Node target : stored.neighbours(graph.ids.store_numbers[node])) visit(target);
  };
  graph.sides[kBackward] = transpose(graph.classes, edges, stored_list, pool);
  stored = {};
  progress(2);
  const auto in_list = [&](Node node, const auto& visit) {
    graph.sides[kBackward].for_each(node, visit);
  };
  graph.sides[kForward] = transpose(graph.classes, edges, in_list, pool);
  return graph;
}

}  // namespace gspdb
