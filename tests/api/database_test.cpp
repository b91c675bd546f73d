#include <numeric>
#include "tests/support/fixture.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

using Api = DatabaseTest;

TEST_F(Api, CommitsMakeVersionsOnlyWhenTheGraphChanges) {
  Database database = Database::create(path);
  WriteBatch first;
  first.add_edge(1, 2);
  first.add_edge(2, 3);
  EXPECT_EQ(database.commit(first), Version(2));
  EXPECT_EQ(database.commit(first), Version(2));
  EXPECT_EQ(database.commit({}), Version(2));

  WriteBatch undone;
  undone.remove_edge(1, 2);
  undone.add_edge(1, 2);
  undone.remove_edge(8, 9);
  EXPECT_EQ(database.commit(undone), Version(2));
  EXPECT_FALSE(database.view().has_node(8));

  WriteBatch leaves_nodes;
  leaves_nodes.add_edge(8, 9);
  leaves_nodes.remove_edge(8, 9);
  EXPECT_EQ(database.commit(leaves_nodes), Version(3));
  EXPECT_EQ(database.view().distance(8, 8), 0U);
  EXPECT_EQ(database.view(Version(2)).distance(8, 8), std::nullopt);
  EXPECT_EQ(database.view(Version(1)).node_count(), 0U);
}

TEST_F(Api, RunAnswersEachQueryAtItsPlaceInTheBatch) {
  Database database = make({{1, 2}});
  using enum OperationKind;
  const std::vector<Operation> batch{
      {distance, 1, 3},  {add_edge, 2, 3},    {OperationKind::path, 1, 3},
      {reachable, 1, 3}, {remove_edge, 1, 2}, {reachable, 1, 3}};
  const BatchResult result = database.run(batch);
  ASSERT_EQ(result.answers.size(), 4U);
  EXPECT_EQ(result.answers[0].distance, std::nullopt);
  EXPECT_THAT(result.answers[1].path, ElementsAre(1, 2, 3));
  EXPECT_EQ(result.answers[1].distance, 2U);
  EXPECT_TRUE(result.answers[2].reachable);
  EXPECT_FALSE(result.answers[3].reachable);
  EXPECT_EQ(result.report.last_version, Version(2));
}

// The ids of a block are looked up on all threads, before any of its nodes is made.
TEST_F(Api, ANodeExistsOnlyFromTheOperationThatMakesIt) {
  Database database = make({{0, 1}});
  std::string workload;
  std::string expected;
  for (unsigned node = 2; node < 3000; ++node) {
    const std::string to_itself = line_of('Q', {node, node});
    workload += line_of('D', {0, node}) + to_itself + line_of('A', {0, node}) + to_itself +
                line_of('Q', {0, node}) + (node % 1000 == 999 ? "F\n" : "");
    expected += "-1\n0\n1\n";
  }
  EXPECT_EQ(run(database, workload, {.query = {.threads = 3}}), expected);
  EXPECT_EQ(database.view(Version(2)).node_count(), 1000U);
  EXPECT_EQ(database.view(Version(3)).node_count(), 2000U);
  EXPECT_GT(report.serial_time.count(), 0);
  EXPECT_LT(report.serial_time, report.total_time);
  run(database, workload, {.query = {.threads = 1}});
  EXPECT_EQ(report.serial_time, report.total_time);
}

// So many queries follow the change that they come to be searched on merged lists.
TEST_F(Api, AnyQueryMayNameAnUnknownNodeOnAGraphThatHasChanged) {
  std::string workload = "A 0 7\nF\n";
  std::string expected;
  for (int round = 0; round < 2000; ++round) {
    workload += "Q 0 35\nP 1 99\nP 99 1\nR 99 1\nF\n";
    expected += "9\n-1\n-1\n0\n";
  }
  Database database = make(grid(6));
  EXPECT_EQ(run(database, workload), expected);
  EXPECT_EQ(run(database, workload, {.query = {.strategy = Strategy::none}}), expected);
}

TEST_F(Api, ViewsListNeighboursAndEveryShortestPath) {
  const View view = make({{1, 3}, {1, 2}, {2, 4}, {3, 4}, {1, 5}, {5, 6}, {6, 4}, {4, 4}}).view();
  EXPECT_THAT(view.neighbours(1), ElementsAre(3, 2, 5));
  EXPECT_THAT(view.neighbours(4, Direction::in), ElementsAre(3, 2, 4, 6));
  EXPECT_THAT(view.neighbours(99), IsEmpty());
  EXPECT_TRUE(view.has_edge(4, 4));
  EXPECT_FALSE(view.has_edge(4, 1));
  EXPECT_THAT(view.shortest_path_edges(1, 4),
              ElementsAre(Edge{1, 3}, Edge{1, 2}, Edge{3, 4}, Edge{2, 4}));
}

TEST_F(Api, ParallelDistancesMatchTheModel) {
  const auto edges = random_graph(Shape::random, 100, 160, 1);
  const Model model(edges);
  std::vector<std::uint64_t> sources;
  std::vector<std::uint64_t> targets;
  for (unsigned pair = 0; pair < 20'000; ++pair) {
    sources.push_back(pair % 101);
    targets.push_back(pair / 101 % 101);
  }
  const auto distances = make(edges).view().distances(sources, targets, {.threads = 3});
  ASSERT_EQ(distances.size(), sources.size());
  for (std::size_t pair = 0; pair < sources.size(); ++pair) {
    ASSERT_EQ(distances[pair], model.distance(sources[pair], targets[pair]));
  }
}

TEST_F(Api, HistoryOfAnEdgeSurvivesCompaction) {
  Database database = make({{1, 2}});
  run(database, "D 1 2\nF\nA 1 2\nF\nD 1 2\nF\nA 1 2\n");
  const auto lifetimes = [&] {
    std::vector<std::uint64_t> versions;
    for (const EdgeLifetime& life : database.log(1, 2)) {
      versions.push_back(life.added.number());
      versions.push_back(life.removed.value_or(Version(0)).number());
    }
    return versions;
  };
  EXPECT_THAT(lifetimes(), ElementsAre(1, 2, 3, 4, 5, 0));
  EXPECT_EQ(database.compact().changes_folded, 4U);
  EXPECT_THAT(lifetimes(), ElementsAre(1, 2, 3, 4, 5, 0));
  database.compact({Version(3)});
  EXPECT_THAT(lifetimes(), ElementsAre(3, 4, 5, 0));
  EXPECT_EQ(database.log().front().version, Version(3));
  EXPECT_THAT(error_of(ErrorCode::not_found, [&] { (void)database.view(Version(2)); }),
              HasSubstr("versions 3 to 5"));
  error_of(ErrorCode::not_found, [&] { database.compact({Version(6)}); });
}

TEST_F(Api, WrongCallsAreErrorsAndChangeNothing) {
  Database database = make({{"a", "b"}});
  for (const NodeId& bad : {NodeId(1), NodeId(""), NodeId("\xFF")}) {
    WriteBatch batch;
    batch.add_edge("b", "c");
    batch.add_edge("c", bad);
    error_of(ErrorCode::invalid_argument, [&] { database.commit(batch); });
  }
  WriteBatch too_long;
  too_long.add_edge("a", std::string((1U << 20U) + 1, 'x'));
  error_of(ErrorCode::limit, [&] { database.commit(too_long); });
  error_of(ErrorCode::invalid_argument, [] { NodeId(-1); });
  error_of(ErrorCode::invalid_argument, [&] { (void)database.view().distance(1, 2); });
  error_of(ErrorCode::invalid_argument, [&] { run(database, "A a c", {.at = Version(1)}); });
  error_of(ErrorCode::already_exists, [&] { Database::create(path); });
  error_of(ErrorCode::not_found, [&] { Database::open(scratch / "absent"); });
  error_of(ErrorCode::not_a_database, [&] { Database::open(scratch); });
  Database reader = open(true);
  error_of(ErrorCode::read_only, [&] { run(reader, "A a c"); });
  error_of(ErrorCode::read_only, [&] { reader.compact(); });
  EXPECT_THAT(edges_of(database.view()), ElementsAre(Edge{"a", "b"}));
}

TEST_F(Api, AnUnknownKindOfOperationDeletesNothing) {
  Database database = make({{1, 2}});
  const std::vector<Operation> batch{{static_cast<OperationKind>(200), 1, 2}};
  error_of(ErrorCode::invalid_argument, [&] { database.run(batch); });
  EXPECT_TRUE(database.view().has_edge(1, 2));
}

TEST_F(Api, IndexIsBuiltOnceAndKeepsItsSettings) {
  load(path, random_graph(Shape::random, 30, 60, 1));
  Database database = open();
  EXPECT_EQ(database.info().index_version, std::nullopt);
  run(database, "Q 1 2");
  EXPECT_EQ(report.index_builds, 1U);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("built and saved")));
  EXPECT_FALSE(database.index());
  EXPECT_TRUE(database.index({.grail_labels = 5}));
  run(database, "A 100 101");
  database = open();
  run(database, "Q 100 101");
  EXPECT_EQ(report.index_builds, 0U);
  EXPECT_TRUE(database.index());
  EXPECT_THAT(database.info().indexes[1].reason, HasSubstr("5 labels"));
}

TEST_F(Api, ChangesThatOutgrowTheSnapshotMakeANewOne) {
  std::string workload;
  for (unsigned node = 0; node < 520'000; ++node) {
    workload += "A " + std::to_string(node / 1000) + " " + std::to_string(node % 1000) +
                (node % 10'000 == 0 ? "\nF\n" : "\n");
  }
  workload += "Q 519 999\nQ 520 1\n";
  Database database = make({{0, 0}});
  EXPECT_EQ(run(database, workload, {.dry_run = true}), "1\n-1\n");
  EXPECT_EQ(database.info().index_version, Version(1));
  EXPECT_EQ(run(database, workload), "1\n-1\n");
  EXPECT_GT(database.info().index_version, Version(49));
  EXPECT_EQ(database.view(Version(1)).edge_count(), 1U);
  EXPECT_EQ(database.view(Version(1)).distance(0, 1), std::nullopt);
  EXPECT_THAT(database.check(), IsEmpty());
}

TEST_F(Api, InterruptionLeavesTheDatabaseAsItWas) {
  make({{1, 2}});
  const Hooks hooks{.interrupted = [] { return true; }};
  const std::vector<Edge> more{{2, 3}};
  error_of(ErrorCode::interrupted,
           [&] { load(path, more, {.mode = LoadMode::replace, .hooks = hooks}); });
  error_of(ErrorCode::interrupted,
           [&] { Database::open(path, {.hooks = hooks}).index({.force = true}); });
  EXPECT_THAT(edges_of(open().view()), ElementsAre(Edge{1, 2}));
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(Api, ExportedNamesLoadBackExactly) {
  const std::vector<std::string> names{"source",
                                       "target",
                                       "S",
                                       "STATIC",
                                       "#x",
                                       "%y",
                                       "%C3",
                                       "7",
                                       "007",
                                       "10.0",
                                       " pad ",
                                       "a b",
                                       "a\tb",
                                       "a,b",
                                       "\"",
                                       "\"q\"",
                                       "x\"y",
                                       "l1\nl2",
                                       "cr\r",
                                       "\r\n",
                                       "\xEF\xBB\xBF",
                                       "é",
                                       std::string("n\0l", 3),
                                       "{",
                                       "\x1A",
                                       std::string(70'000, 'x')};
  std::vector<Edge> edges;
  for (const std::string& from : names) {
    for (const std::string& to : names) edges.push_back({from, to});
  }
  std::string text;
  make(edges).view().export_edges([&](std::string_view piece) { text += piece; });
  Input input = Input::from_text(text);
  load(path, std::span(&input, 1), {.mode = LoadMode::replace});
  EXPECT_EQ(edges_of(open().view()), edges);
}

class FiveMillionNodes : public DatabaseTest {
 protected:
  static constexpr std::uint64_t kLast = 4'999'999;

  Database make_chain(bool closed) {
    std::vector<std::uint64_t> ids(kLast + 2);
    std::iota(ids.begin(), ids.end() - 1, 0);
    const std::size_t edges = closed ? kLast + 1 : kLast;
    load(path, std::span(ids).first(edges), std::span(ids).subspan(1, edges));
    Database database = open();
    // These two would take a minute. What is tested here is that nothing else recurses.
    database.index({.distance_labels = IndexChoice::never, .hierarchy = IndexChoice::never});
    return database;
  }
};

TEST_F(FiveMillionNodes, Path) {
  const View view = make_chain(false).view();
  for (const Strategy strategy : kStrategies) {
    EXPECT_EQ(view.distance(0, kLast, {strategy}), kLast);
    EXPECT_EQ(view.distance(kLast - 1, 1, {strategy}), std::nullopt);
  }
  EXPECT_EQ(view.components().count(), kLast + 1);
}

TEST_F(FiveMillionNodes, Cycle) {
  const View view = make_chain(true).view();
  for (const Strategy strategy : kStrategies) EXPECT_EQ(view.distance(1, 0, {strategy}), kLast);
  EXPECT_EQ(view.components().count(), 1U);
}

}  // namespace
}  // namespace gspdb::test
