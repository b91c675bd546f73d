// Situations in which an index could lose to the plain search, or cost could outgrow the job. All
// are judged by counted work, never by the clock.
#include <atomic>
#include <thread>

#include "tests/support/fixture.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

constexpr unsigned kTownSide = 100;
constexpr unsigned kTownNodes = kTownSide * kTownSide;
constexpr Range kTown{0, kTownNodes};

// The parameter is the guided search's stage.
class Cliffs : public DatabaseTest, public testing::WithParamInterface<std::string> {
 protected:
  Database make_guided(const std::vector<Edge>& edges) {
    const auto only = [](const char* stage) {
      return GetParam() == stage ? IndexChoice::always : IndexChoice::never;
    };
    return make(edges, {.landmarks = only("landmark search"),
                        .distance_labels = IndexChoice::never,
                        .hierarchy = only("hierarchy")});
  }

  double auto_over_none(Database& database, const std::string& workload) {
    const std::string expected = run(database, workload, {{Strategy::none, 1}, {}, true});
    const auto plain_work = static_cast<double>(report.work);
    EXPECT_EQ(run(database, workload, {{Strategy::automatic, 1}, {}, true}), expected);
    return static_cast<double>(report.work) / plain_work;
  }

  static std::vector<Edge> near_pairs(unsigned count) {
    std::vector<Edge> pairs;
    for (const Edge& place : random_pairs(count, {0, kTownSide - 3}, {0, kTownSide - 3})) {
      const std::uint64_t node = place.from.integer() * kTownSide + place.to.integer();
      pairs.push_back({node, node + kTownSide + 2});
    }
    return pairs;
  }

  static constexpr double kLimit = 1.5;
};

TEST_P(Cliffs, FarPairsKeepTheirIndex) {
  Database database = make_guided(grid(kTownSide));
  EXPECT_LT(auto_over_none(database, lines_of('Q', random_pairs(300, kTown, kTown))), 0.3);
  EXPECT_GT(settled_by(report, GetParam()), 250U);
}

TEST_P(Cliffs, FromAnIsland) {
  Database database = make_guided(grid(kTownSide) + grid(12, kTownNodes));
  const auto pairs = random_pairs(300, {kTownNodes, kTownNodes + 144}, kTown);
  EXPECT_LT(auto_over_none(database, lines_of('Q', pairs)), kLimit);
}

TEST_P(Cliffs, OutOfACornerThatWasCutOff) {
  Database database = make_guided(grid(kTownSide));
  std::vector<Edge> fence;
  for (unsigned post = 0; post < 12; ++post) {
    fence.push_back({post * kTownSide + 11, post * kTownSide + 12});
    fence.push_back({11 * kTownSide + post, 12 * kTownSide + post});
  }
  const auto pairs = random_pairs(300, {0, 12}, {kTownNodes / 2, kTownNodes});
  EXPECT_LT(auto_over_none(database, lines_of('D', fence) + lines_of('Q', pairs)), kLimit);
}

TEST_P(Cliffs, AfterAGridGainsAHub) {
  Database database = make_guided(grid(kTownSide));
  std::vector<Edge> spokes;
  for (unsigned node = 0; node < kTownNodes; node += 7) spokes.push_back({kTownNodes, node});
  EXPECT_LT(auto_over_none(database, lines_of('A', both_ways(spokes)) +
                                         lines_of('Q', random_pairs(1000, kTown, kTown))),
            kLimit);
}

TEST_P(Cliffs, WhileLongLinksTrickleIn) {
  Database database = make_guided(grid(kTownSide));
  std::string workload;
  const std::vector<Edge> pairs = random_pairs(450, kTown, kTown);
  for (std::size_t index = 0; index < pairs.size(); ++index) {
    workload += line_of(index % 3 == 0 ? 'A' : 'Q', pairs[index]);
  }
  EXPECT_LT(auto_over_none(database, workload), kLimit);
}

TEST_P(Cliffs, BetweenNearNeighbours) {
  Database database = make_guided(grid(kTownSide));
  EXPECT_LT(auto_over_none(database, lines_of('Q', near_pairs(4000))), kLimit);
}

TEST_P(Cliffs, WhenNearPairsGiveWayToFarOnes) {
  Database database = make_guided(grid(kTownSide));
  EXPECT_LT(
      auto_over_none(database, lines_of('Q', near_pairs(2000) + random_pairs(400, kTown, kTown))),
      0.4);
}

TEST_P(Cliffs, AcrossABridgeThatKeepsOpeningAndClosing) {
  const Edge bridge{kTownNodes - 1, kTownNodes};
  Database database = make_guided(grid(kTownSide) + grid(10, kTownNodes) + both_ways({bridge}));
  std::string workload;
  bool is_open = true;
  for (const Edge& pair : random_pairs(300, kTown, {kTownNodes, kTownNodes + 100})) {
    workload += line_of(std::exchange(is_open, !is_open) ? 'D' : 'A', bridge) + line_of('Q', pair);
  }
  EXPECT_LT(auto_over_none(database, workload), kLimit);
}

INSTANTIATE_TEST_SUITE_P(Guides, Cliffs, testing::Values("hierarchy", "landmark search"),
                         [](const auto& test) {
                           return test.param.substr(0, test.param.find(' '));
                         });

class LostWorkTest : public DatabaseTest {
 protected:
  // So that the number of builds does not depend on timing.
  LostWorkTest() { upkeep = Upkeep::calling_thread; }

  // Its saved index is that of one edge.
  Database grow() {
    Database database = make({{0, 1}});
    run(database, lines_of('A', grid(kSide)));
    return database;
  }
  static std::uint64_t indexed_version(const Database& database) {
    return database.info().index_version.value().number();
  }

  static constexpr unsigned kSide = 130;
  const Range cells{0, kSide* kSide};
};

TEST_F(LostWorkTest, ALongBatchGetsANewIndexAfterItsFirstQueries) {
  upkeep = Upkeep::background;  // It is over sooner if it does not leave the build to that.
  Database database = grow();
  const std::vector<Edge> pairs = random_pairs(30'000, cells, cells);
  std::string expected;
  for (const auto& [from, to] : pairs) {
    const auto apart = [](std::int64_t one, std::int64_t other) { return std::abs(one - other); };
    const std::int64_t first = from.integer();
    const std::int64_t second = to.integer();
    expected += std::to_string(apart(first / kSide, second / kSide) +
                               apart(first % kSide, second % kSide)) +
                "\n";
  }
  EXPECT_EQ(run(database, lines_of('Q', pairs)), expected);
  EXPECT_EQ(report.batches, 1U);
  EXPECT_EQ(report.queries, pairs.size());
  EXPECT_LT(settled_by(report, "search"), 3000U);
  EXPECT_THAT(notices.at(0), HasSubstr("lost more time than a new index takes: built and saved"));
  EXPECT_EQ(indexed_version(database), 2U);
  EXPECT_THAT(database.check(), IsEmpty());
}

TEST_F(LostWorkTest, ItAddsUpOverHandlesThatEachLoseLittle) {
  grow();
  unsigned handles = 0;
  for (; handles < 30 && notices.empty(); ++handles) {
    Database database = open();
    run(database, lines_of('Q', random_pairs(40, cells, cells)));
    database.finish_upkeep();
  }
  EXPECT_GT(handles, 2U);
  EXPECT_EQ(indexed_version(open()), 2U);
}

TEST_F(LostWorkTest, ADryRunNeverSavesWhatItHasChanged) {
  Database database = make({{0, 1}});
  const std::vector<Edge> pairs =
      random_pairs(3000, cells, cells) + std::vector<Edge>{{0, cells.last - 1}};
  EXPECT_THAT(
      run(database, lines_of('A', grid(kSide)) + "F\n" + lines_of('Q', pairs), {.dry_run = true}),
      testing::EndsWith("\n258\n"));
  EXPECT_THAT(notices.at(0), HasSubstr("for this run alone"));
  EXPECT_EQ(open().view().edge_count(), 1U);
  EXPECT_THAT(database.check(), IsEmpty());
}

TEST_F(LostWorkTest, AViewThatIsKeptMovesToTheSnapshotThatIsSaved) {
  Database database = grow();
  const View view = database.view();
  const auto corner_to_corner = view.shortest_path(0, cells.last - 1);
  for (int query = 0; query < 2000 && notices.empty(); ++query) {
    ASSERT_EQ(view.distance(0, cells.last - 1), 2 * (kSide - 1));
  }
  EXPECT_EQ(indexed_version(database), 2U);
  // On the old snapshot these would lose enough for another.
  for (int query = 0; query < 2000; ++query) {
    ASSERT_EQ(view.shortest_path(0, cells.last - 1), corner_to_corner);
  }
  EXPECT_FALSE(database.finish_upkeep());
  EXPECT_THAT(notices, ElementsAre(HasSubstr("built and saved")));
}

TEST_F(LostWorkTest, ParallelQueriesGoOnWhileOneOfThemBuilds) {
  grow();
  std::atomic<int> builds = 0;
  const View view =
      Database::open(path, {.hooks = {.notice = [&](std::string_view) { ++builds; }}}).view();
  const auto ask = [&] {
    // The build gives way to these threads, so it may take many queries. The bound is for failures.
    for (int after_build = 0, asked = 0; after_build < 20 && asked < 200'000; ++asked) {
      ASSERT_EQ(view.distance(0, cells.last - 1), 2 * (kSide - 1));
      after_build += builds;
    }
  };
  std::thread other(ask);
  ask();
  other.join();
  EXPECT_EQ(builds, 1);
}

TEST_F(LostWorkTest, AViewOfAnOldVersionDoesNotInheritAnothersLoss) {
  Database database = grow();
  run(database, "A 0 50000\n");
  const std::vector<std::uint64_t> corners(3000, cells.last - 1);
  static_cast<void>(database.view(Version(2)).distances(std::vector<std::uint64_t>(3000), corners));
  const std::size_t builds = notices.size();
  EXPECT_NE(builds, 0U);
  EXPECT_EQ(database.view(Version(2)).distance(0, 1), 1U);
  EXPECT_EQ(notices.size(), builds);
}

TEST_F(LostWorkTest, BriefViewsOfAnOldVersionDoNotEachGetABuild) {
  Database database = grow();
  run(database, lines_of('D', grid(kSide)));
  const auto ask = [&] {
    ASSERT_EQ(database.view(Version(2)).distance(0, cells.last - 1), 2 * (kSide - 1));
  };
  for (int query = 0; query < 5000 && notices.empty(); ++query) ask();
  for (int query = 0; query < 3; ++query) {
    ASSERT_EQ(database.view().version(), Version(3));  // The old version's index is let go.
    ask();
  }
  EXPECT_EQ(std::ranges::count_if(notices, testing::Matches(HasSubstr("for this view"))), 1);
}

// The sample is mostly of the islands, so queries on the grid cost more than any plan expects.
TEST_F(LostWorkTest, ABuildThatDidNotHelpIsNotRepeated) {
  constexpr IndexChoice kNever = IndexChoice::never;
  Database database = make(grid(60) + random_graph(Shape::islands, 16'000, 16'000, 1),
                           {.landmarks = kNever, .distance_labels = kNever, .hierarchy = kNever});
  std::string workload;
  for (unsigned batch = 0; batch < 120; ++batch) {
    workload +=
        line_of('A', {50'000 + batch, 0}) + lines_of('P', std::vector(20, Edge{0, 3599})) + "F\n";
  }
  run(database, workload, {{Strategy::automatic, 1}});
  EXPECT_EQ(report.index_builds, 1U);
}

TEST_F(LostWorkTest, QueriesGoOnIfThereIsNoMemoryForANewIndex) {
  grow();
  const auto no_memory = [](const Progress&) { throw std::bad_alloc(); };
  {
    Database database = Database::open(path, {.hooks = {.progress = no_memory}, .upkeep = upkeep});
    const std::string queries = lines_of('Q', std::vector(700, Edge{0, cells.last - 1}));
    EXPECT_THAT(run(database, queries), testing::EndsWith("\n258\n"));
    EXPECT_EQ(database.view().distance(0, 1), 1U);
  }
  EXPECT_EQ(indexed_version(open()), 1U);
}

TEST_F(LostWorkTest, FewChangesAndUsualQueriesLoseNothing) {
  Database database = make(grid(kSide), {.distance_labels = IndexChoice::never});
  run(database, "D 0 1\nF\n" + lines_of('Q', random_pairs(6000, cells, cells)));
  EXPECT_THAT(notices, IsEmpty());
}

using CostOfAJob = DatabaseTest;

TEST_F(CostOfAJob, APathThroughTwoHubsDoesNotReadTheirLists) {
  std::vector<Edge> stars{{0, 1}};
  for (unsigned node = 2; node < 20'000; ++node) stars.push_back({node % 2, node});
  Database database = make(both_ways(stars));
  EXPECT_EQ(run(database, "P 10000 777\n"), "10000\t0\t1\t777\n");
  EXPECT_LT(report.work, 200U);
}

TEST_F(CostOfAJob, LongPathsAreWrittenAFewAtATime) {
  std::vector<Edge> chain;
  for (unsigned node = 0; node < 20'000; ++node) chain.push_back({node, node + 1});
  Input input = Input::from_text(lines_of('P', std::vector(150, Edge{0, 20'000})));
  std::size_t most_paths = 0;
  std::size_t all_paths = 0;
  const auto write = [&](std::string_view text) {
    const std::size_t paths = std::ranges::count(text, '\n');
    most_paths = std::max(most_paths, paths);
    all_paths += paths;
  };
  EXPECT_EQ(make(chain).run_workload(input, write, {{Strategy::none, 2}}).batches, 1U);
  EXPECT_EQ(all_paths, 150U);
  EXPECT_LE(most_paths, 60U);
}

TEST_F(CostOfAJob, AnOldVersionThatAViewHoldsIsNotBuiltAgain) {
  make({{0, 1}});
  std::string edges;
  for (unsigned edge = 0; edge < 510'000; ++edge) edges += line_of('A', {edge / 1000, edge % 1000});
  unsigned builds = 0;
  const auto watch = [&](const Progress& progress) {
    builds += progress.step == "ordering" && progress.done == 0 && progress.total == 1 ? 1 : 0;
  };
  Database database = Database::open(path, {.hooks = {.progress = watch}});
  run(database, edges);
  const View first = database.view(Version(1));
  const unsigned builds_for_first = builds;
  EXPECT_NE(builds_for_first, 0U);
  EXPECT_EQ(database.view(Version(1)).edge_count(), 1U);
  EXPECT_EQ(builds, builds_for_first);
}

TEST_F(CostOfAJob, EqualViewsShareTheirComponents) {
  make({{0, 1}});
  unsigned steps = 0;
  Database database =
      Database::open(path, {.hooks = {.progress = [&](const Progress&) { ++steps; }}});
  run(database, "A 1 0\n");
  const View first = database.view();
  EXPECT_EQ(first.components(Connectivity::strong).count(), 1U);
  EXPECT_NE(std::exchange(steps, 0), 0U);
  EXPECT_EQ(database.view().components(Connectivity::strong).count(), 1U);
  EXPECT_EQ(steps, 0U);
}

// A replay polls the hook every few thousand changes, and that is how it is counted here.
TEST_F(CostOfAJob, ViewsThatAreKeptShareTheReplayedChanges) {
  constexpr unsigned kEdges = 400'000;
  constexpr unsigned kViews = 40;
  std::string edges;
  for (unsigned edge = 0; edge < kEdges; ++edge) edges += line_of('A', {edge / 500, edge % 500});
  make({{1000, 1001}});
  unsigned polls = 0;
  const OpenOptions options{.hooks = {.interrupted = [&] { return ++polls == 0; }},
                            .upkeep = Upkeep::none};
  Database database = Database::open(path, options);
  run(database, edges);
  database = Database::open(path, options);
  polls = 0;
  std::vector<View> views{database.view()};
  const unsigned polls_of_replay = std::exchange(polls, 0);
  for (unsigned node = 0; node < kViews; ++node) {
    WriteBatch batch;
    batch.add_edge(node, 1000);
    database.commit(batch);
    views.push_back(database.view());
  }
  for (unsigned age = 0; age <= kViews; ++age) {
    EXPECT_EQ(views[age].neighbours(1000, Direction::in).size(), age);
    EXPECT_EQ(views[age].edge_count(), kEdges + 1 + age);
  }
  EXPECT_GT(polls_of_replay, 100U);
  EXPECT_LT(polls, 4 * polls_of_replay);
}

}  // namespace
}  // namespace gspdb::test
