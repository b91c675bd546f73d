#include <cmath>

#include <fmt/format.h>

#include "db/index/snapshot.hpp"
#include "storage/lmdb.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

class Weighted : public DatabaseTest {
 protected:
  Database from_text(const std::string& text, const IndexOptions& options = {}) {
    Input input = Input::from_text(text);
    load(path, {&input, 1}, {.mode = LoadMode::replace, .weighted = true});
    Database database = open();
    database.index(options);
    return database;
  }

  Database with_random_weights(const std::vector<Edge>& edges, unsigned heaviest) {
    Random random(1);
    std::vector<Cost> weights;
    while (weights.size() < edges.size()) weights.push_back(1 + random.below(heaviest));
    load_weighted(path, edges, weights, {.mode = LoadMode::replace});
    Database database = open();
    database.index();
    return database;
  }
};

TEST_F(Weighted, QueriesFollowWeightsUnlessAskedForHops) {
  Database database = from_text("1 2 0.1\n2 3 0.2\n1 3 7\n");
  const std::string queries = "Q 1 3\nP 1 3\nR 1 3\nQ 3 1\nQ 1 1\nQ 9 9\n";
  EXPECT_EQ(run(database, queries), "0.3\n1\t2\t3\n1\n-1\n0\n-1\n");
  EXPECT_EQ(run(database, queries, {{.hops = true}}), "1\n1\t3\n1\n-1\n0\n-1\n");
  EXPECT_EQ(database.view().distance(1, 3), 1U);
  EXPECT_THAT(database.view().shortest_path_edges(1, 3), ElementsAre(Edge{1, 2}, Edge{2, 3}));
  EXPECT_THAT(database.view().shortest_path_edges(1, 3, {.hops = true}), ElementsAre(Edge{1, 3}));
}

TEST_F(Weighted, WholeCostsAreExactAndPrintedInFull) {
  Database database =
      from_text("1 2 9007199254740989\n2 3 1\n3 5 1\n2 4 2\n4 5 1\n6 7 4294967296.25\n7 8 1e300\n",
                kEveryIndex);
  EXPECT_EQ(run(database, "Q 1 5\nP 1 5\nA 2 3 3\nQ 1 5\nP 1 5\nQ 6 7\nQ 6 8\n"),
            "9007199254740991\n1\t2\t3\t5\n9007199254740992\n1\t2\t4\t5\n4294967296.25\n1e+300\n");
}

TEST_F(Weighted, ACostThatOverflowsIsAnErrorAndNotNoPath) {
  Database database = from_text("1 2 1e308\n2 3 1e308\n3 4 1\n5 4 1e308\n", kEveryIndex);
  EXPECT_THAT(error_of(ErrorCode::limit, [&] { run(database, "Q 1 4"); }), HasSubstr("add up"));
  EXPECT_EQ(run(database, "Q 1 5\nQ 2 4\nR 1 4\nA 1 3 5\nQ 1 4"), "-1\n1e+308\n1\n6\n");
  EXPECT_THAT(database.check(), IsEmpty());
}

TEST_F(Weighted, TiesGoToTheOldestNodeAndNeverRoundFreeCycles) {
  for (const IndexOptions& options : {IndexOptions(), kEveryIndex}) {
    Database database = from_text(
        "1 2 0\n2 1 0\n2 3 0\n3 1 0\n1 3 0\n3 4 0.1\n4 6 0.2\n3 5 0.15\n5 6 0.15\n6 6 0\n",
        options);
    EXPECT_EQ(run(database, "P 1 6\nP 1 3\nP 3 2\nQ 1 3\n"), "1\t3\t4\t6\n1\t3\n3\t1\t2\n0\n");
  }
}

TEST_F(Weighted, RoundingNeverMakesAPathTakeADearerWay) {
  for (const auto& [first, steps] :
       {std::pair("4e15", 4U), {"1e15", 11}, {"1e13", 799}, {"0.3", 20'000}}) {
    std::string text = fmt::format("0 {} 8e15\n0 1 {}\n", steps + 1, first);
    for (unsigned node = 1; node <= steps; ++node)
      text += fmt::format("{} {} 0.3\n", node, node + 1);
    const View view = from_text(text, {.hierarchy = IndexChoice::always}).view();
    for (const Strategy strategy : {Strategy::none, Strategy::automatic}) {
      EXPECT_EQ(view.shortest_path(0, steps + 1, {strategy}).value().size(), steps + 2) << first;
    }
  }
}

TEST_F(Weighted, AFreeCycleThroughTheSourceIsOnNoPath) {
  EXPECT_THAT(from_text("1 3 5\n1 4 0\n4 1 0\n").view().shortest_path_edges(1, 3),
              ElementsAre(Edge{1, 3}));
}

TEST_F(Weighted, ANewWeightIsAChangeWithAHistory) {
  Database database = from_text("1 2 5\n");
  run(database,
      "A 1 2 5\nF\nA 1 2 6\nA 1 2 5\nF\nD 1 2\nA 1 2 5\nF\nA 1 2 7.5\nF\nD 1 2\nF\nA 1 2 1\n");
  EXPECT_EQ(std::tuple(report.versions_committed, report.edges_added, report.edges_removed,
                       report.edges_reweighted),
            std::tuple(3U, 1U, 1U, 1U));
  for (const char* stage : {"in the log", "folded"}) {
    SCOPED_TRACE(stage);
    std::vector<std::tuple<std::uint64_t, std::uint64_t, Cost>> history;
    for (const EdgeLifetime& life : database.log(1, 2)) {
      const auto& [added, removed] = life;
      history.emplace_back(added.number(), removed.value_or(Version(0)).number(),
                           life.weight.value());
    }
    EXPECT_EQ(history, (decltype(history){{1, 2, 5}, {2, 3, 7.5}, {4, 0, 1}}));
    EXPECT_EQ(std::pair(database.log()[1].edges_reweighted, database.log()[1].edges_added),
              std::pair(1UL, 0UL));
    EXPECT_EQ(database.view(Version(2)).cost(1, 2), 7.5);
    database.compact();
  }
}

TEST_F(Weighted, ABadWeightInABatchStoresNothing) {
  Database database = Database::create(path, {.weighted = true});
  for (const std::optional<Cost> weight :
       {std::optional<Cost>(), {-1.0}, {HUGE_VAL}, {std::nan("")}}) {
    const std::vector<Operation> batch{{OperationKind::add_edge, 1, 2, 1},
                                       {OperationKind::add_edge, 2, 3, weight}};
    EXPECT_THAT(error_of(ErrorCode::invalid_argument, [&] { database.run(batch); }),
                HasSubstr("weight"));
  }
  const std::vector<Edge> edges{{1, 2}};
  error_of(ErrorCode::invalid_argument, [&] { load(path, edges, {.mode = LoadMode::append}); });
  error_of(ErrorCode::invalid_argument,
           [&] { load_weighted(path, edges, {}, {.mode = LoadMode::append}); });
  EXPECT_EQ(database.info().version, Version(1));
}

TEST_F(Weighted, OnlyANewFeatureMakesFormat2) {
  Database plain = make({{1, 2}});
  WriteBatch batch;
  batch.add_node(7);
  batch.add_edge(2, 3, 0.5);
  plain.commit(batch);
  EXPECT_EQ(run(plain, "A 3 4 9\nF\nA 4 5 9\nQ 1 5\n"), "4\n");
  EXPECT_THAT(notices, ElementsAre(HasSubstr("no weights"), HasSubstr("no weights")));
  EXPECT_EQ(plain.view().cost(1, 3), 2);
  EXPECT_EQ(plain.compact({.drop_isolated = true}).nodes_dropped, 1U);
  EXPECT_EQ(plain.info().format, 1U);
  const std::vector<Edge> edges{{1, 2}};
  error_of(ErrorCode::invalid_argument,
           [&] { load_weighted(path, edges, std::vector<Cost>{1}, {.mode = LoadMode::append}); });
  error_of(ErrorCode::invalid_argument,
           [&] { load(path, edges, {.mode = LoadMode::append, .keep_undirected = true}); });
  EXPECT_EQ(Database::create(scratch / "w", {.weighted = true}).info().format, 2U);
  EXPECT_EQ(Database::create(scratch / "u", {.keep_undirected = true}).info().format, 2U);
}

TEST_F(Weighted, AFeatureOfALaterReleaseIsRefusedByName) {
  from_text("1 2 5\n");
  storage::Record record = encode(storage::Header{.format = 2});
  constexpr std::size_t kFeatures = 16 + 6;  // After the segment table and the root pointer.
  record[kFeatures] = std::byte{128};
  storage::Environment(path / "data.mdb", storage::Environment::Access::shared, "g")
      .write(0, [&](storage::Transaction& transaction) {
        transaction.put(storage::Table::meta, {}, record);
      });
  EXPECT_THAT(error_of(ErrorCode::newer_format, [&] { open(); }), HasSubstr("one of its features"));
}

TEST_F(Weighted, CheckFindsAWrongWeightInTheSnapshot) {
  from_text("1 2 5\n2 3 6\n");
  const std::filesystem::path file = path / "snapshot.capnp";
  Snapshot wrong = Snapshot::from_content(read_snapshot(file, storage::Verify::always));
  auto arcs = Buffer<Arc>::copy_of(wrong.graph.arcs[kBackward].arcs);
  arcs[0].weight += 1;
  wrong.graph.arcs[kBackward].arcs = std::move(arcs);
  write_snapshot(file, wrong.to_content(), [](std::uint64_t, std::uint64_t) {});
  EXPECT_THAT(open().check(), ElementsAre(HasSubstr("disagrees with the store")));
}

TEST_F(Weighted, TheHierarchyFollowsNewWeights) {
  Database database = with_random_weights(grid(70), 50);
  Random random(2);
  std::string workload;
  for (int round = 0; round < 200; ++round) {
    const unsigned node = random.below(69) * 70 + random.below(69);
    workload += fmt::format("A {} {} {}\n", node, node + 1, random.below(200));
    workload += fmt::format("{} {} {}\n", round % 2 == 0 ? 'Q' : 'P', random.below(700),
                            4200 + random.below(700));
  }
  const std::string plain = run(database, workload, {.query = {Strategy::none}, .dry_run = true});
  const std::uint64_t plain_work = report.work;
  EXPECT_EQ(run(database, workload), plain);
  EXPECT_GT(settled_by(report, "hierarchy"), 180U);
  EXPECT_LT(report.work, plain_work / 5);
}

TEST_F(Weighted, ASearchReadsOnlyTheLightArcsOfAHub) {
  std::vector<Edge> edges;
  for (unsigned leaf = 2; leaf < 20'000; ++leaf)
    edges.insert(edges.end(), {{leaf % 2, leaf}, {leaf, leaf % 2}});
  Database database = with_random_weights(edges, 10'000);
  EXPECT_EQ(run(database, "A 0 1 3\nQ 0 1\nP 0 1\n", {{Strategy::none}}), "3\n0\t1\n");
  EXPECT_LT(report.work, 1000U);
}

TEST_F(Weighted, DroppingNodesGivesSpaceBackAndLeavesOtherHandlesRight) {
  std::vector<Edge> line;
  for (unsigned node = 0; node < 20'000; ++node) line.push_back({node, node + 1});
  Database database = with_random_weights(line, 1);
  Database other = open();
  WriteBatch batch;
  for (unsigned node = 0; node < 19'990; ++node) batch.remove_edges_of(node);
  const Version version = other.commit(batch);
  const View before = other.view();
  const CompactReport compacted = database.compact({version, true});
  EXPECT_EQ(compacted.nodes_dropped, 19'990U);
  EXPECT_LT(compacted.bytes_after, compacted.bytes_before / 10);
  EXPECT_EQ(run(other, "Q 5 5\nA 5 19990 2.5\nQ 5 20000\n"), "-1\n12.5\n");
  EXPECT_EQ(before.cost(5, 5), 0);
  EXPECT_EQ(before.cost(19'990, 20'000), 10);
  EXPECT_EQ(database.view().node_count(), 12U);
  EXPECT_THAT(database.check(), IsEmpty());
  EXPECT_THAT(notices, IsEmpty());
}

TEST(Unpacking, ReleasedStructsKeepTheirFields) {
  Operation operation{OperationKind::add_edge, 1, 2, 0.5};
  auto& [kind, from, to] = operation;
  to = 3;
  EXPECT_EQ(operation.to, NodeId(3));
  const auto [reachable, distance, nodes] = Answer{true, 1, {1, 3}, 0.5};
  EXPECT_EQ(nodes, (std::vector{from, to}));
}

}  // namespace
}  // namespace gspdb::test
