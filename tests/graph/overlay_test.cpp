#include <map>
#include <set>
#include "db/graph/changing_graph.hpp"
#include "db/graph/graph_view.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/graphs.hpp"

namespace gspdb::test {
namespace {

using EdgeSet = std::set<std::pair<Node, Node>>;

std::vector<Node> neighbours_at(const GraphView& graph, Side side, Node node) {
  std::vector<Node> found;
  graph.for_each(side, node, [&](Node neighbour) { found.push_back(neighbour); });
  std::ranges::sort(found);
  return found;
}

// A cycle of 0 and 1, and an edge from 1 to the sink 2.
class OverlayStates : public testing::Test {
 protected:
  std::size_t open(const std::vector<EdgeChange>& changes) {
    return changing.open_window(changes, 10, team);
  }
  [[nodiscard]] bool is_hidden(Node source, Node target) const {
    const Adjacency& edges = out.base();
    const auto list = target == sink ? edges.dead_ends(source) : edges.through(source);
    return out.hidden().test(&*std::ranges::find(list, target) - edges.targets.data());
  }

  Team team;
  BaseGraph base = base_graph_of({{1}, {0, 2}, {}});
  ChangingGraph changing{base};
  const Graph& graph = changing.graph();
  const Overlay& out = graph.side(kForward);
  Node first = graph.find(0);
  Node second = graph.find(1);
  Node sink = graph.find(2);
};

TEST_F(OverlayStates, ASavedEdgeIsVersionedThenHiddenThenSavedAgain) {
  EXPECT_EQ(open({{first, second, 2, 1}, {first, second, 4, kAbsent}}), 1U);
  EXPECT_TRUE(out.has_versioned(first));
  EXPECT_EQ(out.weight(first, second, 3), 1);
  EXPECT_EQ(out.weight(first, second, 5), kAbsent);
  EXPECT_EQ(changing.first_deletion(), 4U);
  EXPECT_EQ(changing.first_insertion(), kForever);

  EXPECT_EQ(open({{first, second, 7, 1}}), 1U);
  EXPECT_TRUE(is_hidden(first, second));
  EXPECT_EQ(out.weight(first, second, 6), kAbsent);
  EXPECT_EQ(changing.first_insertion(), 17U);

  changing.close_window(team);
  EXPECT_FALSE(is_hidden(first, second));
  EXPECT_FALSE(out.has_versioned(first));
  EXPECT_FALSE(out.added().any(first));
}

TEST_F(OverlayStates, ADeadEndThatGainsAnEdgeHasItsEdgesMoved) {
  EXPECT_TRUE(out.is_dead_end(sink));
  open({{sink, first, 0, 1}});
  changing.close_window(team);
  EXPECT_FALSE(out.is_dead_end(sink));
  EXPECT_EQ(out.added().weight(sink, first), 1);
  EXPECT_TRUE(is_hidden(second, sink));
  EXPECT_EQ(out.added().weight(second, sink), 1);
}

// Merged lists, with the versioned edges, are the searchable ones. A loop may stand for any hole.
void expect_same_lists(const GraphView& graph, Side side, Node node) {
  const SingleLists lists = graph.stored().side(side).single_lists();
  if (!lists || !graph.stored().side(side).has_changes()) return;
  std::multiset<Node> merged(lists.targets + lists.bounds(node)[0],
                             lists.targets + lists.bounds(node)[1]);
  graph.stored().side(side).for_each_versioned(node, graph.stamps(),
                                               [&](Node other, Weight) { merged.insert(other); });
  std::multiset<Node> searchable;
  graph.for_each(
      side, node, [&](Node other) { searchable.insert(other); }, DeadEnds::optional);
  merged.erase(node);
  searchable.erase(node);
  ASSERT_EQ(merged, searchable);
}

// At each stamp every edge is listed exactly once on each side, and only dead ends are skipped.
void expect_edges(const GraphView& graph, const EdgeSet& expected) {
  for (const Side side : kSides) {
    for (Node node = 0; node < graph.node_limit(); ++node) {
      std::vector<Node> wanted;
      for (Node other = 0; other < graph.node_limit(); ++other) {
        const bool exists =
            expected.contains(side == kForward ? std::pair(node, other) : std::pair(other, node));
        ASSERT_EQ(graph.has_step(side, node, other), exists);
        if (exists) wanted.push_back(other);
      }
      ASSERT_EQ(neighbours_at(graph, side, node), wanted);
      expect_same_lists(graph, side, node);
      graph.for_each(
          side, node, [&](Node other) { std::erase(wanted, other); }, DeadEnds::optional);
      for (const Node skipped : wanted) ASSERT_THAT(neighbours_at(graph, side, skipped), IsEmpty());
    }
  }
}

constexpr Node kSavedNodes = 9;
constexpr Node kAllNodes = kSavedNodes + 2;

// Sparse, so that it has dead ends.
BaseGraph random_base_graph(Random& random, EdgeSet& edges) {
  std::vector<std::vector<StoreNumber>> lists(kSavedNodes);
  for (auto& list : lists) {
    for (StoreNumber target = 0; target < kSavedNodes; ++target) {
      if (random.below(6) == 0) list.push_back(target);
    }
  }
  BaseGraph base = base_graph_of(lists);
  for (StoreNumber source = 0; source < kSavedNodes; ++source) {
    for (const StoreNumber target : lists[source])
      edges.emplace(base.ids.nodes[source], base.ids.nodes[target]);
  }
  return base;
}

// Often an edge that exists, or the one that was changed last.
std::pair<Node, Node> edge_to_change(Random& random, const EdgeSet& edges,
                                     std::span<const EdgeChange> earlier) {
  if (random.below(3) == 0 && !earlier.empty())
    return {earlier.back().source, earlier.back().target};
  if (random.below(2) == 0 && !edges.empty())
    return *std::next(edges.begin(), random.below(edges.size()));
  return {random.below(kAllNodes), random.below(kAllNodes)};
}

TEST(Overlay, ShowsEachStampTheChangesBeforeIt) {
  Team team;
  for (unsigned seed = 0; seed < 12; ++seed) {
    Random random(seed);
    EdgeSet edges;
    const BaseGraph base = random_base_graph(random, edges);
    ChangingGraph changing(base);
    Graph& graph = changing.graph();
    for (std::uint64_t id = kSavedNodes; id < kAllNodes; ++id) graph.intern_new(id);

    for (int window = 0; window < 6; ++window) {
      // Changes have the odd stamps, and the even ones are looked at.
      std::vector<EdgeSet> states{edges};
      std::vector<EdgeChange> changes;
      std::size_t effective = 0;
      for (Stamp stamp = 1; stamp < 24; stamp += 2) {
        const auto edge = edge_to_change(random, edges, changes);
        const bool adds = random.below(2) == 0;
        effective += adds ? edges.insert(edge).second : edges.erase(edge);
        changes.push_back({edge.first, edge.second, stamp, adds ? 1 : kAbsent});
        states.push_back(edges);
      }
      if ((seed + window) % 4 == 3) {
        ASSERT_EQ(changing.pass_window(changes, 25, team), effective);
        ASSERT_FALSE(changing.has_open_window());
        states = {edges};
      } else {
        ASSERT_EQ(changing.open_window(changes, 25, team), effective);
      }
      if (window == static_cast<int>(seed % 3)) {
        for (const Side side : kSides) graph.side(side).merge_lists(team);
        ASSERT_TRUE(graph.side(kForward).single_lists());
      }
      for (Stamp step = 0; step < states.size(); ++step) {
        ASSERT_NO_FATAL_FAILURE(expect_edges({graph, 2 * step}, states[step])) << seed;
      }
    }
    changing.close_window(team);
    expect_edges(graph, edges);
  }
}

using WeightByEdge = std::map<std::pair<Node, Node>, Weight>;

// Enough nodes for every shard, with hubs and dead ends among them, and more threads than portions
// of one side. The parameter says whether there are weights.
class OverlayOnManyThreads : public testing::TestWithParam<bool> {
 protected:
  static constexpr Node kNodes = 2500;
  static constexpr Node kNewNodes = 100;

  Node any_node(Node limit) { return random.below(random.below(4) == 0 ? 5 : limit); }
  Weight any_weight() { return GetParam() ? 1 + random.below(3) : 1; }

  BaseGraph random_base() {
    WeightByEdge stored;
    while (stored.size() < 2 * std::size_t{kNodes})
      stored[{any_node(kNodes), any_node(kNodes)}] = any_weight();
    WeightedLists weighted(kNodes);
    std::vector<std::vector<StoreNumber>> plain(kNodes);
    for (const auto& [edge, weight] : stored) {
      weighted[edge.first].emplace_back(edge.second, weight);
      plain[edge.first].push_back(edge.second);
    }
    BaseGraph built = GetParam() ? weighted_graph_of(weighted) : base_graph_of(plain);
    for (const auto& [edge, weight] : stored)
      edges[{built.ids.nodes[edge.first], built.ids.nodes[edge.second]}] = weight;
    return built;
  }

  // Makes the change in `edges`, and returns whether that had an effect.
  bool add_change(std::vector<EdgeChange>& changes) {
    std::pair edge(any_node(kNodes + kNewNodes), any_node(kNodes + kNewNodes));
    const auto near = edges.lower_bound(edge);
    if (near != edges.end() && random.below(2) == 0) edge = near->first;
    const Weight weight = random.below(3) == 0 ? kAbsent : any_weight();
    changes.push_back({edge.first, edge.second, static_cast<Stamp>(2 * changes.size()), weight});
    if (weight == kAbsent) return edges.erase(edge) == 1;
    return std::exchange(edges[edge], weight) != weight;
  }

  static void expect_weights(const GraphView& graph, const WeightByEdge& expected) {
    for (const Side side : kSides) {
      WeightByEdge found;
      for (Node node = 0; node < graph.node_limit(); ++node) {
        expect_same_lists(graph, side, node);
        graph.for_each_arc(side, node, kAbsent, [&](Node other, Weight weight) {
          const Query edge = Query{node, other}.turned(side);
          EXPECT_TRUE(found.emplace(std::pair(edge.source, edge.target), weight).second);
        });
      }
      ASSERT_TRUE(found == expected);
    }
  }

  Random random{7};
  WeightByEdge edges;
  BaseGraph base = random_base();
};

TEST_P(OverlayOnManyThreads, ShowsEachStampTheChangesBeforeIt) {
  Executor executor(12);
  Team team(executor);
  ChangingGraph changing(base);
  Graph& graph = changing.graph();
  for (std::uint64_t id = kNodes; id < kNodes + kNewNodes; ++id) graph.intern_new(id);
  for (int window = 0; window < 12; ++window) {
    std::vector<EdgeChange> changes;
    std::size_t effective = 0;
    while (changes.size() < 500) effective += add_change(changes) ? 1 : 0;
    const WeightByEdge halfway = edges;
    while (changes.size() < 1000) effective += add_change(changes) ? 1 : 0;
    if (window % 4 == 3) {
      ASSERT_EQ(changing.pass_window(changes, 2000, team), effective);
    } else {
      ASSERT_EQ(changing.open_window(changes, 2000, team), effective);
      ASSERT_NO_FATAL_FAILURE(expect_weights({graph, 999}, halfway));
    }
    ASSERT_NO_FATAL_FAILURE(expect_weights(graph, edges));
    if (window != 4 || GetParam()) continue;
    for (const Side side : kSides) graph.side(side).merge_lists(team);
  }
}

TEST_P(OverlayOnManyThreads, LocatesEdgesAsASingleSearchDoes) {
  std::vector<EdgeChange> changes;
  while (changes.size() < 3000) add_change(changes);
  locate_edges(base, changes);
  std::size_t saved = 0;
  for (const EdgeChange& change : changes) {
    saved += change.positions[kForward] == kNoPosition ? 0 : 1;
    for (const Side side : kSides) {
      ASSERT_EQ(change.positions[side],
                base.position_of(side, change.end(side), change.end(opposite(side))));
    }
  }
  EXPECT_GT(saved, 500U);
}

INSTANTIATE_TEST_SUITE_P(Weights, OverlayOnManyThreads, testing::Bool());

}  // namespace
}  // namespace gspdb::test
