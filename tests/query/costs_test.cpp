// An option, a weight or an odd shape must not make a question much dearer. All are judged by
// counted work, never by the clock.
#include "db/graph/changing_graph.hpp"
#include "db/search/path_source.hpp"
#include "db/search/plain_search.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/graphs.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

class Costs : public DatabaseTest {
 protected:
  static constexpr unsigned kSide = 80;
  static constexpr Range kCells{0, kSide* kSide};

  void load_with_weights(const std::vector<Edge>& edges) {
    Random random(1);
    std::vector<Cost> weights;
    while (weights.size() < edges.size()) weights.push_back(1 + random.below(99));
    load_weighted(path, edges, weights, {.mode = LoadMode::replace});
  }
  Database make_weighted(const std::vector<Edge>& edges) {
    load_with_weights(edges);
    Database database = open();
    database.index();
    return database;
  }
  Database make_social() {
    return make(
        random_graph(Shape::hubs, 4000, 20'000, 1) + random_graph(Shape::random, 4000, 30'000, 2),
        {.hub_distances = IndexChoice::never});
  }

  // Of a dry run on one thread.
  double work(Database& database, const std::string& workload, const PathOptions& paths = {},
              Strategy strategy = Strategy::automatic) {
    answers = run(database, workload, {.query = {strategy, 1}, .dry_run = true, .paths = paths});
    return static_cast<double>(report.work);
  }
  // It also compares the answers.
  double over_search(Database& database, const std::string& workload,
                     const PathOptions& paths = {}) {
    const double searched = work(database, workload, paths, Strategy::none);
    const std::string expected = answers;
    const double indexed = work(database, workload, paths);
    EXPECT_EQ(answers, expected);
    return indexed / searched;
  }

  static std::vector<NodeId> some_cells(unsigned count) {
    std::vector<NodeId> cells;
    for (const Edge& pair : random_pairs(count, kCells, kCells, 7)) cells.push_back(pair.from);
    return cells;
  }
  static bool has_hierarchy(const Database& database) {
    return std::ranges::any_of(database.info().indexes, [](const IndexInfo& index) {
      return index.name == "hierarchy" && index.built;
    });
  }

  const std::string trips = lines_of('Q', random_pairs(300, kCells, kCells));
  const std::string routes = lines_of('P', random_pairs(300, kCells, kCells));
  std::string answers;
};

TEST_F(Costs, OptionsInASocialGraph) {
  Database database = make_social();
  for (const char letter : {'Q', 'P'}) {
    const std::string pairs = lines_of(letter, random_pairs(500, {0, 4000}, {0, 4000}));
    const double plain = work(database, pairs);
    EXPECT_LT(work(database, pairs, {.avoid = {3999}}), 1.1 * plain);
    EXPECT_LT(work(database, pairs, {.avoid_edges = {{0, 1}}}), 1.1 * plain);
    EXPECT_LT(work(database, pairs, {.reverse = true}), 1.5 * plain);
    EXPECT_LT(work(database, pairs, {.ignore_direction = true}), 3 * plain);
  }
}

TEST_F(Costs, AvoidingTenNodesOfARoadMap) {
  Database database = make_weighted(grid(kSide));
  EXPECT_LT(work(database, routes, {.avoid = some_cells(10)}), 2 * work(database, routes));
  EXPECT_LT(over_search(database, trips, {.avoid = some_cells(10)}), 0.2);
}

TEST_F(Costs, ADetourIsGuidedByTheIndex) {
  Database database = make_weighted(grid(kSide));
  const std::vector<NodeId> route = database.view().shortest_path(0, kCells.last - 1).value();
  const PathOptions closed{.avoid = {route[route.size() / 2]},
                           .avoid_edges = {{route[20], route[21]}}};
  EXPECT_LT(
      over_search(database, lines_of('P', std::vector(100, Edge{0, kCells.last - 1})), closed),
      0.25);
}

TEST_F(Costs, AvoidingNodesBesideDistanceLabels) {
  Database database = make(grid(kSide), {.distance_labels = IndexChoice::always});
  EXPECT_LT(over_search(database, routes + trips, {.avoid = some_cells(10)}), 0.6);
  EXPECT_GT(settled_by(report, "distance labels"), 500U);
}

TEST_F(Costs, HopsAndDirectionsOnAWeightedRoadMap) {
  Database database = make_weighted(grid(kSide));
  const std::string workload = trips + "D 1 2\nA 5 6 3\n" + trips;
  EXPECT_LT(over_search(database, workload, {.reverse = true}), 0.1);
  EXPECT_LT(over_search(database, workload, {.ignore_direction = true}), 0.1);
  EXPECT_LT(over_search(database, workload, {.hops = true}), 0.3);
}

TEST_F(Costs, ALimitEndsTheSearch) {
  Database database = make_weighted(grid(kSide));
  for (const PathOptions& limit : {PathOptions{.max = 100}, PathOptions{.max = 5, .hops = true}}) {
    EXPECT_LT(work(database, trips, limit, Strategy::none),
              0.05 * work(database, trips, {.hops = limit.hops}, Strategy::none));
  }
}

TEST_F(Costs, AWeightThatDoesNotFitTheHierarchy) {
  Database database = make_weighted(grid(kSide));
  const double whole = work(database, "A 5 6 3\n" + trips);
  for (const char* change : {"A 5 6 2.5\n", "A 5 6 9000000000\n"}) {
    EXPECT_LT(work(database, change + trips), 1.5 * whole);
    EXPECT_LT(over_search(database, trips + change + routes), 0.2);
  }
}

TEST_F(Costs, ASmallTownGetsAHierarchy) {
  for (const unsigned side : {20U, 40U}) {
    Database database = make_weighted(grid(side));
    EXPECT_LT(
        over_search(database, lines_of('Q', random_pairs(300, {0, side * side}, {0, side * side}))),
        0.3);
  }
}

TEST_F(Costs, AnIndexThatWasShortOfMemoryIsTriedAgain) {
  load_with_weights(grid(40));
  const auto no_memory = [](const Progress& progress) {
    if (progress.step == "shortcuts") throw std::bad_alloc();
  };
  EXPECT_TRUE(Database::open(path, {.hooks = {.progress = no_memory}}).index());
  Database database = open();
  EXPECT_FALSE(has_hierarchy(database));
  EXPECT_TRUE(database.index());
  EXPECT_TRUE(has_hierarchy(database));
  EXPECT_FALSE(database.index());
}

TEST_F(Costs, AMapThatHasLostMostStreetsIsNotRepaired) {
  const std::vector<Edge> streets = grid(kSide);
  Database database =
      make(streets, {.distance_labels = IndexChoice::never, .hierarchy = IndexChoice::always});
  Random random(1);
  std::vector<Edge> lost(streets.begin(), streets.begin() + std::ssize(streets) / 2);
  std::erase_if(lost, [&](const Edge&) { return random.below(100) < 40; });
  run(database, lines_of('D', both_ways(lost)));
  Database reopened = open();
  EXPECT_LT(over_search(reopened, trips), 1.2);
  EXPECT_EQ(settled_by(report, "hierarchy"), 0U);
}

// The work of one query must not follow the hub's degree, be its edges saved or added.
TEST_F(Costs, NewWeightedEdgesAtAHub) {
  const auto work_per_query = [&](unsigned count) {
    std::vector<Edge> star;
    std::string workload;
    for (unsigned leaf = 1; leaf <= count; ++leaf) {
      star.push_back({0, leaf});
      workload += "A 0 " + std::to_string(count + leaf) + " " + std::to_string(leaf % 97 + 1) +
                  "\n" + line_of('Q', {0, leaf % 2 == 0 ? leaf : count + leaf / 2 + 1});
    }
    Database database = make_weighted(star);
    return work(database, workload) / count;
  };
  EXPECT_LT(work_per_query(8000), 1.25 * work_per_query(2000));
}

TEST_F(Costs, AHubWhoseEdgesLeadNowhere) {
  const auto work_with = [&](unsigned leaves) {
    std::vector<Edge> broom{{0, 1}, {1, 2}, {2, 3}, {3, 4}};
    for (unsigned leaf = 5; leaf < leaves; ++leaf) broom.push_back({0, leaf});
    Database database = make_weighted(broom);
    return work(database, "Q 0 4\n");
  };
  EXPECT_LT(work_with(40'000), 1.25 * work_with(10'000));
}

TEST(CostOfAChange, ANewWeightIsNoInsertionOrDeletion) {
  const BaseGraph base = weighted_graph_of({{{1, 5}}, {{0, 5}}});
  ChangingGraph changing(base);
  Team team;
  changing.open_window(std::array{EdgeChange{0, 1, 0, 7}, EdgeChange{0, 1, 1, 5}}, 2, team);
  changing.close_window(team);
  EXPECT_EQ(changing.change_count(), 2U);
  EXPECT_EQ(std::min(changing.first_insertion(), changing.first_deletion()), kForever);
  EXPECT_FALSE(changing.graph().side(kForward).added().any(0));
}

// Finds the shortest paths from the node with the id 0 to that with the id 1.
struct PairInGraph {
  explicit PairInGraph(const WeightedLists& lists) : base(weighted_graph_of(lists)) {
    PlainSearch search;
    search.start(view, ends, Wanted::all_paths);
    search.advance(workspace.found);
  }

  BaseGraph base;
  Graph graph{base};
  GraphView view{graph};
  Query ends{graph.find(0), graph.find(1)};
  Workspace workspace;
  Hooks hooks;
};

TEST(CostOfAList, AllPathsAlongAChainThatWeighsNothing) {
  constexpr StoreNumber kLength = 4000;
  WeightedLists chain(kLength);
  for (StoreNumber node = 1; node < kLength; ++node) {
    chain[node].emplace_back((node + 1) % kLength, 0);
    chain[(node + 1) % kLength].emplace_back(node, 0);
  }
  PairInGraph pair(chain);
  const auto paths = list_all_paths(pair.ends, pair.workspace.found.edges, pair.hooks);
  EXPECT_EQ(paths->next().size(), kLength);
  EXPECT_THAT(paths->next(), IsEmpty());
  EXPECT_LT(paths->work(), 3 * kLength);
}

TEST(CostOfAList, TheBestPathsBetweenTwoHubs) {
  WeightedLists hubs(20'000);
  Random random(1);
  for (StoreNumber node = 2; node < hubs.size(); ++node) {
    hubs[0].emplace_back(node, 1 + random.below(99));
    hubs[node].emplace_back(1, 1 + random.below(99));
  }
  PairInGraph pair(hubs);
  const auto work_for = [&](std::uint64_t count) {
    const Buffer<Node>& first = pair.workspace.found.nodes;
    const auto paths =
        list_best_paths(pair.view, {first.begin(), first.end()}, count, pair.workspace, pair.hooks);
    EXPECT_EQ(paths->count(), std::to_string(count));
    return paths->work();
  };
  // Each further path costs far less than the hubs have edges.
  EXPECT_LT(work_for(4000), work_for(2000) + 2000 * 1000);
  EXPECT_LT(work_for(500), 15 * work_for(10));
}

}  // namespace
}  // namespace gspdb::test
