#include "db/graph/adjacency.hpp"

#include <cassert>

#include <fmt/format.h>

#include "db/support/counting_sort.hpp"
#include "db/support/hooks.hpp"
#include "db/support/limits.hpp"

namespace gspdb {
namespace {

// A search must expand an end that is a dead end, and a change may have to move all of its edges.
// A source or sink with more edges than this is therefore treated as a through node.
constexpr std::uint64_t kLargestDeadEnd = 32;

// Sorting keys: the through nodes by falling degree product, and then the two kinds of dead end.
constexpr unsigned kSourceKey = kFallingKeys;
constexpr unsigned kSinkKey = kSourceKey + 1;

constexpr unsigned order_key(std::uint64_t in_degree, std::uint64_t out_degree) {
  if (out_degree == 0 && in_degree <= kLargestDeadEnd) return kSinkKey;
  if (in_degree == 0 && out_degree <= kLargestDeadEnd) return kSourceKey;
  return falling_key(static_cast<float>(in_degree * out_degree + 1));
}

constexpr unsigned kModestKey = order_key(6, 6);

struct Numbering {
  Buffer<StoreNumber> store_numbers;
  Buffer<Node> nodes;
  NodeClasses classes;
};

// Where there are no hubs, as in a road map, degree says nothing, and a search gains more from
// finding neighbours close together in memory.
bool has_no_hubs(std::span<const std::uint32_t> keys) {
  const auto hubs = std::ranges::count_if(keys, [](unsigned key) { return key < kModestKey; });
  return static_cast<std::size_t>(hubs) < keys.size() / 100;
}

// Lists the nodes in small breadth-first clusters, each started beside an earlier one.
Buffer<StoreNumber> in_clusters(const StoredGraph& graph) {
  constexpr std::size_t kClusterNodes = 64;
  Buffer<StoreNumber> order;
  Buffer<StoreNumber> seeds;
  BitSet listed;
  listed.cover(graph.ids.size());
  const auto grow_cluster = [&](StoreNumber seed) {
    const std::size_t limit = order.size() + kClusterNodes;
    const auto offer = [&](StoreNumber number) {
      if (listed.test(number)) return;
      if (order.size() == limit) return seeds.push_back(number);
      listed.set(number);
      order.push_back(number);
    };
    std::size_t next = order.size();
    for (offer(seed); next < order.size(); ++next) {
      std::ranges::for_each(graph.neighbours(order[next]), offer);
    }
  };
  std::size_t next_seed = 0;
  for (StoreNumber start = 0; start < graph.ids.size(); ++start) {
    for (grow_cluster(start); next_seed < seeds.size(); ++next_seed) grow_cluster(seeds[next_seed]);
  }
  return order;
}

Numbering number_by_degree(const StoredGraph& graph) {
  const auto count = static_cast<Node>(graph.ids.size());
  Buffer<std::uint32_t> keys(count);  // In-degrees first, and node numbers last.
  for (const StoreNumber target : graph.targets) ++keys[target];
  for (StoreNumber number = 0; number < count; ++number) {
    keys[number] = order_key(keys[number], graph.neighbours(number).size());
  }
  const bool clusters = has_no_hubs(keys);
  CountingSort sort(kSinkKey + 1);
  for (std::uint32_t& key : keys) {
    if (clusters && key < kSourceKey) key = std::min(key, kModestKey);
    sort.count(key);
  }
  sort.start_placing();
  const NodeClasses classes{sort.next_place(kSourceKey), sort.next_place(kSinkKey), count};
  Buffer<StoreNumber> store_numbers(count);
  const auto place = [&](StoreNumber number) {
    keys[number] = sort.place(keys[number]);
    store_numbers[keys[number]] = number;
  };
  if (clusters) {
    std::ranges::for_each(in_clusters(graph), place);
  } else {
    for (StoreNumber number = 0; number < count; ++number) place(number);
  }
  return {std::move(store_numbers), std::move(keys), classes};
}

struct Reversed {
  Node node;
  Node neighbour;
};

// Hands `use` the reversed edges of some nodes, in order, many at a time so that their cache misses
// overlap. Only those are included whose new source belongs to `share`, which is 0 or 1.
template <class ForEach, class Use>
void in_groups(Node first, Node last, std::size_t share, const ForEach& for_each, const Use& use) {
  constexpr Node kNodesPerStripe = 1024;
  std::array<Reversed, 512> group;
  std::size_t count = 0;
  for (Node node = first; node < last; ++node) {
    for_each(node, [&](Node neighbour) {
      group[count] = {neighbour, node};
      count += neighbour / kNodesPerStripe % 2 == share ? 1 : 0;
      if (count == group.size()) use(std::span(group.data(), std::exchange(count, 0)));
    });
  }
  use(std::span(group.data(), count));
}

// Reverses the edges that `for_each(node, visit)` lists. Reading the nodes in order leaves every
// list sorted. Each of two threads makes half of the through lists and of the dead-end lists.
template <class ForEach>
Adjacency transpose(const NodeClasses& classes, std::size_t edges, const ForEach& for_each,
                    Team& team, const Hooks& hooks) {
  const std::array<Node, 3> bounds{0, classes.first_source, classes.node_count};
  // One for the through lists and one for the dead ends. The last key is that of the empty list.
  std::array sorts{CountingSort(std::size_t{classes.node_count} + 1),
                   CountingSort(std::size_t{classes.node_count} + 1)};
  const auto pass = [&](const auto& use) {
    team.run(4, [&](std::size_t task, unsigned worker) {
      const std::size_t layer = task / 2;
      InterruptionPoll poll = poll_of_worker(worker, hooks);
      in_groups(bounds[layer], bounds[layer + 1], task % 2, for_each,
                [&](std::span<const Reversed> group) {
                  poll.step();
                  use(group, sorts[layer]);
                });
    });
  };
  pass([](std::span<const Reversed> group, CountingSort& sort) {
    for (const Reversed edge : group) sort.count(edge.node);
  });
  [[maybe_unused]] const Position end = sorts[1].start_placing(sorts[0].start_placing());
  assert(end == edges);

  Buffer<Node> targets(edges);
  pass([&](std::span<const Reversed> group, CountingSort& sort) {
    for (const Reversed edge : group) prefetch(&targets[sort.next_place(edge.node)]);
    for (const Reversed edge : group) targets[sort.place(edge.node)] = edge.neighbour;
  });
  return {std::move(sorts[0]).take_offsets(), std::move(sorts[1]).take_offsets(),
          std::move(targets)};
}

// Gives a graph that has its ids its edges. The targets of `stored` must be its nodes already.
void add_edges(StoredGraph stored, BaseGraph& graph, Team& team, const Hooks& hooks) {
  const std::size_t edges = stored.targets.size();
  const auto stored_list = [&](Node node, const auto& visit) {
    const auto ahead = [&](Node steps) {
      return graph.ids.store_numbers[std::min(node + steps, graph.node_count() - 1)];
    };
    prefetch(&stored.offsets[ahead(16)]);
    prefetch(stored.neighbours(ahead(8)).data());
    for (const Node target : stored.neighbours(graph.ids.store_numbers[node])) visit(target);
  };
  report_progress(hooks, {"ordering", "edges", edges / 3, edges});
  graph.sides[kBackward] = transpose(graph.classes, edges, stored_list, team, hooks);
  if (graph.features.weighted) graph.arcs = ArcLists::build(std::move(stored), graph, team);
  stored = {};
  report_progress(hooks, {"ordering", "edges", edges * 2 / 3, edges});
  const auto in_list = [&](Node node, const auto& visit) {
    graph.sides[kBackward].for_each(node, visit);
  };
  graph.sides[kForward] = transpose(graph.classes, edges, in_list, team, hooks);
}

// Moves the slots of the bundles from the order of these lists into that of the graph's.
void place_bundles(const StoredGraph& lists, BaseGraph& graph, Team& team) {
  Buffer<std::uint32_t> slots(graph.edge_count());
  team.for_ranges(graph.node_count(), 1024, [&](std::size_t begin, std::size_t end, unsigned) {
    for (std::size_t number = begin; number < end; ++number) {
      for (Position edge = lists.offsets[number]; edge < lists.offsets[number + 1]; ++edge) {
        slots[graph.position_of(kForward, graph.ids.nodes[number], lists.targets[edge])] =
            graph.bundles.slots[edge];
      }
    }
  });
  graph.bundles.slots = std::move(slots);
}

}  // namespace

void check_edge_count(std::uint64_t edges) {
  if (edges <= most_edges) return;
  throw Error(ErrorCode::limit, fmt::format("a graph can have at most {} edges", most_edges));
}

Position BaseGraph::position_of(Side side, Node node, Node neighbour) const {
  const Node* targets = sides[side].targets.data();
  const Position* bounds = bounds_for(side, node, neighbour);
  const Node* end = targets + bounds[1];
  const Node* found = std::lower_bound(targets + bounds[0], end, neighbour);
  return found == end || *found != neighbour ? kNoPosition : static_cast<Position>(found - targets);
}

bool BaseGraph::sizes_agree() const {
  const std::size_t nodes = node_count();
  const auto fits = [&](const Adjacency& side) {
    return side.through_offsets.size() == nodes + 2 && side.dead_end_offsets.size() == nodes + 2 &&
           side.targets.size() == edge_count();
  };
  const auto arcs_fit = [&](const ArcLists& side) {
    return !features.weighted ||
           (side.offsets.size() == nodes + 2 && side.arcs.size() == edge_count());
  };
  const bool bundles_fit =
      !features.tagged() ||
      (tags.types.sizes_agree() && tags.tags.sizes_agree() &&
       bundles.slots.size() == edge_count() &&
       bundles.weights.size() == (features.weighted ? bundles.tags.size() : 0));
  return bundles_fit && std::ranges::all_of(arcs, arcs_fit) &&
         classes.first_source <= classes.first_sink && classes.first_sink <= nodes &&
         std::ranges::all_of(sides, fits) && ids.values.size() == nodes &&
         ids.nodes.size() == nodes && ids.store_numbers.size() == nodes &&
         (ids.slots.size() > nodes || (!named && !ids.direct.empty()));
}

BaseGraph BaseGraph::build(StoredGraph stored, Team& team, const Hooks& hooks) {
  report_progress(hooks, {"ordering", "edges", 0, stored.targets.size()});
  BaseGraph graph{.named = stored.ids.named, .features = stored.features};
  if (graph.features.tagged()) graph.bundles = SavedBundles::take_from(stored);
  Numbering numbering = number_by_degree(stored);
  graph.classes = numbering.classes;
  const std::span<const Node> nodes = numbering.nodes;
  team.both(
      [&] {
        for (StoreNumber& target : stored.targets) target = nodes[target];
        if (graph.features.tagged()) graph.tags = SavedTags::of(stored.tag_list);
      },
      [&] {
        graph.ids = IdMap::build(stored.ids, std::move(numbering.store_numbers),
                                 std::move(numbering.nodes));
      });
  StoredGraph lists;
  if (graph.features.tagged())
    lists = {{}, Buffer<Position>::copy_of(stored.offsets), Buffer<Node>::copy_of(stored.targets)};
  add_edges(std::move(stored), graph, team, hooks);
  if (graph.features.tagged()) place_bundles(lists, graph, team);
  return graph;
}

// A dead end stays one when edges go, so the classes of the nodes still hold.
BaseGraph BaseGraph::subgraph(const std::function<Weight(Node, Position)>& weigh, Team& team,
                              const Hooks& hooks) const {
  BaseGraph graph{.named = named, .ids = ids, .classes = classes, .features = features.untagged()};
  StoredGraph stored{.offsets = Buffer<Position>(1)};
  const Adjacency& out = sides[kForward];
  InterruptionPoll poll(hooks);
  for (const Node node : ids.nodes) {
    poll.step();
    for (const std::span<const Node> list : {out.through(node), out.dead_ends(node)}) {
      for (const Node& target : list) {
        const Weight weight = weigh(node, static_cast<Position>(&target - out.targets.data()));
        if (weight == kAbsent) continue;
        stored.targets.push_back(target);
        if (features.weighted) stored.weights.push_back(weight);
      }
    }
    stored.offsets.push_back(static_cast<Position>(stored.targets.size()));
  }
  add_edges(std::move(stored), graph, team, hooks);
  return graph;
}

// A node's two lists, end to end, are in order of neighbour. This is the arc with the same index.
const Arc& BaseGraph::arc_in_order(Side side, Node node, Position position) const {
  const Adjacency& lists = sides[side];
  const std::size_t index =
      position < lists.through_offsets[node + 1]
          ? position - lists.through_offsets[node]
          : lists.through(node).size() + (position - lists.dead_end_offsets[node]);
  return arcs[side].of(node)[index];
}

}  // namespace gspdb
