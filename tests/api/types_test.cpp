// Edges with types and keys, one behaviour at a time. typed_lives_test.cpp has them all together.
#include <thread>

#include "tests/load/loading.hpp"
#include "tests/support/upkeep.hpp"

namespace gspdb::test {
namespace {

class Types : public Loading {
 protected:
  Database make_ways() {
    Database database =
        Database::create(path, GraphKind{.weighted = true, .typed = true, .keys = IdKind::integer});
    run(database,
        "A 1 2 5 type=road key=10\nA 1 2 3 type=ferry key=11\nA 1 2 4 type=road key=12\nA 2 3 1 "
        "type=road key=12\n");
    return database;
  }

  // Every third edge of a random graph is a ferry.
  Database make_large(std::optional<Upkeep> mode) {
    std::string text;
    for (unsigned count = 0;
         const auto& [from, to] : random_graph(Shape::random, 20'000, 90'000, 1))
      text += from.to_string() + (count++ % 3 == 0 ? " ferry " : " road ") + to.to_string() + '\n';
    Input input = Input::from_text(text);
    load(path, {&input, 1}, {.typed = true});
    upkeep = mode;
    Database database = open();
    database.index();
    return database;
  }
  static std::string random_queries(unsigned count) {
    Random random(2);
    std::string text;
    while (count-- > 0)
      text += "Q " + std::to_string(random.below(20'000)) + ' ' +
              std::to_string(random.below(20'000)) + '\n';
    return text;
  }
};

TEST_F(Types, AStepCostsItsLightestEdgeThatCounts) {
  const View view = make_ways().view();
  EXPECT_EQ(view.cost(1, 3), 4);
  const View by_road = view.narrowed({.types = {"road"}});
  EXPECT_EQ(by_road.cost(1, 3), 5);
  EXPECT_THAT(by_road.edges_along(by_road.shortest_path(1, 3).value()),
              ElementsAre(EdgeInfo{1, 2, "road", 12, 4}, EdgeInfo{2, 3, "road", 12, 1}));
  EXPECT_EQ(view.narrowed({.avoid_types = {"road"}}).cost(1, 3), std::nullopt);
  EXPECT_EQ(by_road.narrowed({.types = {"ferry"}}).edge_count(), 0U);
  EXPECT_THAT(view.types(), ElementsAre(TypeInfo{"road", 3}, TypeInfo{"ferry", 1}));
  EXPECT_THAT(error_of(ErrorCode::not_found,
                       [&] {
                         std::ignore = view.edges_along(std::array<NodeId, 2>{3, 1});
                       }),
              HasSubstr("no edge from '3' to '1'"));
}

TEST_F(Types, ADeletionTakesAllEdgesThatItFits) {
  for (const auto& [line, left] : std::map<std::string, std::string>{
           {"D 1 2", "2 3 road 12 1"},
           {"D 1 2 type=road", "1 2 ferry 11 3, 2 3 road 12 1"},
           {"D 1 2 key=12", "1 2 ferry 11 3, 1 2 road 10 5, 2 3 road 12 1"},
           {"D,1,2,key=11,type=road",
            "1 2 ferry 11 3, 1 2 road 10 5, 1 2 road 12 4, 2 3 road 12 1"}}) {
    std::filesystem::remove_all(path);
    Database database = make_ways();
    run(database, line);
    EXPECT_EQ(edges_in(database.view()), left) << line;
  }
}

TEST_F(Types, ATypeThatComesAndGoesInOneBatchIsNeverStored) {
  Database database = make_ways();
  run(database, "A 1 2 1 type=air key=1\nD 1 2 type=air\nF\nA 1 2 1 type=rail key=2\n");
  EXPECT_EQ(report.versions_committed, 1U);
  EXPECT_EQ(open().view().edges_between(1, 2).at(0), (EdgeInfo{1, 2, "rail", 2, 1}));
  error_of(ErrorCode::not_found, [&] { std::ignore = open().view().narrowed({.types = {"air"}}); });
  EXPECT_THAT(database.check(), IsEmpty());
}

TEST_F(Types, AnUnknownTypeIsAnErrorWithNearOnes) {
  Database database = make_ways();
  const auto narrow = [&](const PathOptions& options) {
    std::ignore = database.view().narrowed(options);
  };
  EXPECT_EQ(error_of(ErrorCode::not_found, [&] { narrow({.types = {"Raod"}}); }),
            "unknown type 'Raod'; did you mean 'road'?");
  EXPECT_THAT(error_of(ErrorCode::not_found, [&] { narrow({.avoid_types = {"x"}}); }),
              HasSubstr("there are 'ferry', 'road'"));
  error_of(ErrorCode::not_found, [&] { run(database, "Q 1 2", {.paths = {.types = {"x"}}}); });
  error_of(ErrorCode::not_found,
           [&] { std::ignore = database.narrowed_history(1, 2, {.types = {"x"}}); });
  EXPECT_EQ(database.view(Version(1)).narrowed({.types = {"road"}}).edge_count(), 0U);
  database = make({{1, 2}});
  EXPECT_THAT(error_of(ErrorCode::invalid_argument, [&] { narrow({.types = {"road"}}); }),
              HasSubstr("has no types"));
}

TEST_F(Types, ABadChangeNamesItsLineAndStoresNothing) {
  Database database = make_ways();
  for (const auto& [line, cause] : std::map<std::string, std::string>{
           {"A 1 2 1 key=1", "has types, so an edge needs one, as in `A 1 2 0.5 type=road key=17`"},
           {"A 1 2 1 type=a", "has keys, so an edge needs one"},
           {"A 1 2 type=a key=1", "needs a weight"},
           {"A 1 2 type=a key=1 5", "unexpected '5'; a weight comes first"},
           {"A 1 2 1 type=a b key=1", "unexpected 'b'"},
           {"A 1 2 1 type=a key=1 colour=red", "unknown field 'colour=red'"},
           {"D 1 2 typ=road", "unknown field 'typ=road'"},
           {"D 1 2 road", "unexpected 'road'"},
           {"D 1 2 12", "unexpected '12'"},
           {"D 1 2 type=", "the type is empty"},
           {"D 1 2 key=1 key=2", "the key is given twice"},
           {"D 1 2 type=\"a", "not closed"},
           {"Q 1 2 type=road", "--type says which edges count"}}) {
    const std::string message =
        error_of(ErrorCode::bad_input, [&, &bad = line] { run(database, "D 2 3\n" + bad); });
    EXPECT_THAT(message, testing::AllOf(HasSubstr(":2: "), HasSubstr(cause)));
  }
  WriteBatch batch;
  batch.add_edge(1, 2, 1);
  EXPECT_THAT(error_of(ErrorCode::invalid_argument, [&] { database.commit(batch); }),
              HasSubstr("operation 0: this database has types"));
  const std::array reweigh{Operation{OperationKind::set_weight, 1, 2, 1, "road", 11}};
  error_of(ErrorCode::not_found, [&] { database.run(reweigh); });
  EXPECT_EQ(database.info().version, Version(2));
  database = make({{1, 2}});
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { run(database, "D 1 2 type=road"); }),
              HasSubstr("has no types"));
}

TEST_F(Types, AWorkloadMayQuoteThemOrHaveColumnsForThem) {
  Database database =
      Database::create(path, GraphKind{.ids = IdKind::name, .typed = true, .keys = IdKind::name});
  run(database,
      "A a b type=\"is a, \"\"b\"\"\" key=7 # type=x\nA,b,c,\"type=x,y\",key=k\nA\tc\td\ttype=p "
      "q\tkey=8\nA type=n key=n key=1 type=t\n");
  run(database, "op,from,to,key,type\nA,d,e,9,r s\nA,d,e,10,r s\nD,d,e,10,\nQ,d,e,,\n");
  EXPECT_EQ(edges_in(database.view()),
            "a b is a, \"b\" 7, b c x,y k, c d p q 8, d e r s 9, type=n key=n t 1");
  EXPECT_EQ(database.view().edges_between("a", "b").at(0).key, NodeId("7"));
}

TEST_F(Types, ThereMayBe65535) {
  std::string text;
  for (unsigned type = 0; type < 65'535; ++type) text += "1 2 t" + std::to_string(type) + '\n';
  expect_refused(text + "1 2 more\n", {.typed = true},
                 "g:65536: a graph can have at most 65535 types", ErrorCode::limit);
  read(text, {.typed = true});
  Database database = open();
  error_of(ErrorCode::limit, [&] { run(database, "D 1 2 type=t0\nA 1 2 type=more\n"); });
  error_of(ErrorCode::limit, [&] { read("1 2 more\n", {.mode = LoadMode::append}); });
  EXPECT_EQ(database.view().narrowed({.types = {"t65534"}}).distance(1, 2), 1U);
  EXPECT_EQ(database.info().edges, 65'535U);
}

TEST_F(Types, ThousandsOfEdgesOnOnePairKeepTheirLightestInFront) {
  constexpr unsigned kEdges = 3000;
  Database database = make_ways();
  std::string workload = "D 1 2\n";
  std::string expected;
  for (unsigned key = 1; key <= kEdges; ++key)
    workload += "A 1 2 " + std::to_string(key) + " type=road key=" + std::to_string(key) + '\n';
  run(database, std::exchange(workload, ""));
  database.index();
  for (unsigned key = 1; key <= kEdges; ++key) {
    workload += (key % 2 == 0 ? "D 1 2 key=" : "A 1 2 9999 type=road key=") + std::to_string(key) +
                "\nQ 1 2\n";
    expected += std::to_string(key == kEdges ? 9999 : key + 1) + '\n';
  }
  EXPECT_EQ(run(database, workload), expected);
  EXPECT_EQ(database.info().edges, kEdges / 2 + 1);
}

TEST_F(Types, AFilterEarnsItsSubgraphButNeverWaitsForItAtFirst) {
  Database database = make_large(Upkeep::calling_thread);
  const RunOptions roads{.paths = {.types = {"road"}}};
  run(database, random_queries(1), roads);
  EXPECT_EQ(report.index_builds, 0U);
  const std::string answers = run(database, random_queries(20'000), roads);
  EXPECT_EQ(report.index_builds, 1U);
  EXPECT_EQ(run(database, random_queries(20'000), roads), answers);
  EXPECT_EQ(report.index_builds, 0U);
  upkeep = Upkeep::none;
  database = open();
  const RunOptions no_ferries{.paths = {.avoid_types = {"ferry"}}};
  for (int round = 0; round < 50; ++round) {
    EXPECT_THAT(answers, testing::StartsWith(run(database, random_queries(100), no_ferries)));
    EXPECT_EQ(report.index_builds, 0U);
  }
}

TEST_F(Types, AMatrixEarnsASubgraphWithinItsCall) {
  Database database = make_large(Upkeep::calling_thread);
  const RunOptions roads{.paths = {.types = {"road"}}};
  std::vector<NodeId> nodes;
  for (const NodeInfo& each : database.view().nodes("11")) nodes.push_back(each.node);
  const std::vector<Cost> cells = database.view().distance_matrix(nodes, nodes, roads.paths);
  EXPECT_EQ(cells.at(1),
            database.view().narrowed(roads.paths).cost(nodes[0], nodes[1]).value_or(HUGE_VAL));
  run(database, random_queries(20'000), roads);
  EXPECT_EQ(report.index_builds, 0U);
}

TEST_F(Types, ManyThreadsShareSubgraphsWhileAnotherCommits) {
  const TunedUpkeep tuned;
  upkeep_tuning().subgraph_after_queries = 3;
  Database database = Database::create(path, GraphKind{.typed = true});
  run(database, "A 0 1 type=road\nA 0 0 type=ferry\n");
  std::atomic<bool> is_done = false;
  const auto ask = [&] {
    do {
      const View view = database.view();
      const std::uint64_t last = view.version().number() - 1;
      ASSERT_EQ(view.narrowed({.types = {"road"}}).distance(0, last), last);
      ASSERT_EQ(view.narrowed({.avoid_types = {"road"}}).reachable(0, last), last > 1);
    } while (!is_done);
  };
  std::array threads{std::jthread(ask), std::jthread(ask), std::jthread(ask)};
  for (unsigned node = 2; node < 60; ++node) {
    WriteBatch batch;
    batch.add_edge({node - 1, node, "road"});
    batch.add_edge({0, node, "ferry"});
    database.commit(batch);
  }
  is_done = true;
}

TEST_F(Types, TheLogOfAPairHasEachEdge) {
  Database database = make_ways();
  run(database, "D 1 2 type=road\nF\nA 1 2 7 type=ferry key=11\n");
  std::vector<std::string> lives;
  for (const EdgeLifetime& life : database.log(1, 2)) {
    lives.push_back(text_of({life.added.number(), life.removed.value_or(Version(0)).number(),
                             life.type, life.key, life.weight}));
  }
  EXPECT_THAT(lives,
              ElementsAre("2 3 road 10 5", "2 4 ferry 11 3", "2 3 road 12 4", "4 0 ferry 11 7"));
}

}  // namespace
}  // namespace gspdb::test
