#include "db/index/hierarchy/climb.hpp"
#include "db/index/hierarchy/dissection.hpp"
#include "db/index/separator.hpp"
#include "db/search/path_tracing.hpp"
#include "db/search/plain_search.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/graphs.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

BaseGraph base_graph_with(const std::vector<Edge>& edges, unsigned nodes) {
  std::vector<std::vector<StoreNumber>> lists(nodes);
  for (const Edge& edge : Model(edges).edges()) {
    lists[edge.from.integer()].push_back(static_cast<StoreNumber>(edge.to.integer()));
  }
  return base_graph_of(lists);
}

TEST(Separator, FindsTheBridgesBetweenTwoTowns) {
  const auto bridges = both_ways({{0, 400}, {210, 610}, {399, 799}});
  const BaseGraph base = base_graph_with(grid(20) + grid(20, 400) + bridges, 800);
  const Piece whole = Piece::of_whole(base).without({}).at(0);
  const std::vector<Member> separator = find_separator(whole, 100).value();
  EXPECT_EQ(separator.size(), 3U);
  const std::vector<Piece> parts = whole.without(separator);
  ASSERT_EQ(parts.size(), 2U);
  EXPECT_NEAR(parts[0].size(), 400, 3);
  EXPECT_EQ(find_separator(whole, 2), std::nullopt);
}

// Drives a hierarchy directly, so that no policy can spare it a query or a change.
template <class Length>
class HierarchyLife {
 public:
  struct Outcome {
    unsigned answered = 0;
    unsigned refused = 0;  // Queries, builds and updates.
  };

  HierarchyLife(unsigned seed, const std::vector<Edge>& edges, unsigned nodes, Outcome& outcome)
      : random_(seed), base_(base_graph_with(edges, nodes)), outcome_(outcome) {}

  void live() {
    const CellTree tree = dissect(base_, kWidestFront, team_, {}).value();
    const auto saved = Hierarchy<Length>::compute_all(tree, changing_.graph(), team_, {});
    if (!saved) return void(++outcome_.refused);
    Hierarchy<Length> hierarchy(tree, {saved->data()});
    PendingChanges done;
    for (int window = 0; window < 10 && !testing::Test::HasFailure(); ++window) {
      open_window();
      if (random_.below(3) == 0) continue;  // It has to catch up with closed windows too.
      const PendingChanges pending =
          changing_.changes_after(done.insertions.size(), done.deletions.size());
      if (hierarchy.update(changing_, pending, team_).outcome != UpdateResult::Outcome::done)
        return void(++outcome_.refused);
      done = changing_.changes_after(0, 0);
      for (const Stamp stamp : query_stamps_) check(hierarchy, stamp);
    }
  }

 private:
  static constexpr Stamp kWindowLength = 40;

  Node any_node() { return random_.below(changing_.graph().node_limit()); }

  EdgeChange random_change(Stamp stamp) {
    Graph& graph = changing_.graph();
    const auto new_node = [&] { return graph.intern_new(std::uint64_t{graph.node_limit()}); };
    switch (random_.below(12)) {
      case 0:
        return {any_node(), any_node(), stamp, 1};
      case 1:
        return {graph.node_limit() - 1, new_node(), stamp, 1};
      case 2:
        return {new_node(), random_.below(2) == 0 ? any_node() : new_node(), stamp, 1};
      case 3:
      case 4:
      case 5:
        return {last_.source, last_.target, stamp, last_.adds() ? kAbsent : 1};
      default:
        const Node node = random_.below(base_.node_count());
        const std::span<const Node> list = base_.sides[kForward].through(node);
        return {node, list.empty() ? node : list[random_.below(list.size())], stamp, kAbsent};
    }
  }

  void open_window() {
    std::vector<EdgeChange> changes;
    query_stamps_.clear();
    for (Stamp stamp = 0; stamp < kWindowLength; ++stamp) {
      random_.below(2) == 0 ? query_stamps_.push_back(stamp)
                            : changes.push_back(last_ = random_change(stamp));
    }
    changing_.open_window(changes, kWindowLength, team_);
  }

  void check(const Hierarchy<Length>& hierarchy, Stamp stamp) {
    const GraphView graph(changing_.graph(), stamp);
    const Query ends{any_node(), any_node()};
    if (ends.source == ends.target) return;
    const std::optional<Length> distance = climb_.run(hierarchy, changing_.moment(stamp), ends);
    ++(distance ? outcome_.answered : outcome_.refused);
    if (!distance) return;
    Found expected;
    search_.start(graph, ends, Wanted::all_paths);
    const Distance searched = search_.advance(expected);
    ASSERT_EQ(*distance, searched == kNoPath ? kInfinite<Length> : searched);
    if (searched == kNoPath) return;
    Found found;
    const auto to_target = [&](Node node) { return Distance{climb_.length_of(kBackward, node)}; };
    trace_paths(graph, ends, to_target, Wanted::all_paths, found);
    ASSERT_TRUE(std::ranges::equal(found.nodes, expected.nodes));
    ASSERT_EQ(found.edges.size(), expected.edges.size());
  }

  Random random_;
  Executor executor_{3};
  Team team_{executor_};
  BaseGraph base_;
  ChangingGraph changing_{base_};
  Outcome& outcome_;
  EdgeChange last_{};
  std::vector<Stamp> query_stamps_;
  Climb<Length> climb_;
  PlainSearch search_;
};

template <class Length>
void expect_every_answer() {
  typename HierarchyLife<Length>::Outcome outcome;
  for (unsigned seed = 0; seed < 15; ++seed) {
    SCOPED_TRACE(seed);
    const Shape shape = seed < kShapes.size() ? kShapes[seed] : Shape::grid;
    const unsigned nodes = 64 + 40 * seed;
    HierarchyLife<Length>(seed, random_graph(shape, nodes, (3 + seed % 4) * nodes, seed), nodes,
                          outcome)
        .live();
  }
  EXPECT_GT(outcome.answered, 1500U);
  EXPECT_EQ(outcome.refused, 0U);
}

TEST(ParallelHierarchy, NarrowLengthsMatchTheSearch) { expect_every_answer<std::uint16_t>(); }
TEST(ParallelHierarchy, WideLengthsMatchTheSearch) { expect_every_answer<std::uint32_t>(); }

// With eight bits, paths of more than 63 hops are too long.
TEST(ParallelHierarchy, APathTooLongForTheLengthsIsRefusedAndNeverLost) {
  HierarchyLife<std::uint8_t>::Outcome outcome;
  for (unsigned rungs = 40; rungs < 400; rungs += 12) {
    std::vector<Edge> ladder;
    for (unsigned node = 2; node < 2 * rungs; ++node) {
      ladder.push_back({node - 2, node});
      ladder.push_back({node, node ^ 1U});
    }
    HierarchyLife<std::uint8_t>(rungs, both_ways(ladder), 2 * rungs, outcome).live();
  }
  EXPECT_GT(outcome.answered, 500U);
  EXPECT_GT(outcome.refused, 10U);
}

class HierarchyInUse : public DatabaseTest {
 protected:
  static IndexInfo info_on(const Database& database, std::string_view name) {
    const std::vector<IndexInfo> indexes = database.info().indexes;
    return *std::ranges::find(indexes, name, &IndexInfo::name);
  }
  void expect_as_search(Database& database, const std::string& workload, RunOptions options = {}) {
    options.dry_run = true;
    options.query = {Strategy::none, 3};
    const std::string expected = run(database, workload, options);
    options.query.strategy = Strategy::automatic;
    EXPECT_EQ(run(database, workload, options), expected);
  }

  static constexpr unsigned kSide = 130;
  const Range cells{0, kSide* kSide};
  const std::string queries = lines_of('Q', random_pairs(150, cells, cells)) +
                              lines_of('P', random_pairs(50, cells, cells, 2));
};

TEST_F(HierarchyInUse, ServesChangedOldAndReopenedVersions) {
  Database database = make(grid(kSide), {.distance_labels = IndexChoice::never});
  ASSERT_TRUE(info_on(database, "hierarchy").built);
  EXPECT_FALSE(info_on(database, "landmarks").built);
  const std::string changes = "D 60 61\nA 5 9000\nA 30000 7\nA 3000 30000\n";
  expect_as_search(database, queries + changes + queries + "P 3000 7\n");
  EXPECT_GT(settled_by(report, "hierarchy"), 300U);

  run(database, changes);
  database = open();
  expect_as_search(database, queries);
  EXPECT_GT(settled_by(report, "hierarchy"), 130U);
  database.index();
  expect_as_search(database, queries, {.at = Version(1)});
  EXPECT_GT(settled_by(report, "hierarchy"), 130U);
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(HierarchyInUse, StepsAsideWhenNewEdgesRuinIt) {
  Database database = make(grid(kSide), {.distance_labels = IndexChoice::never});
  ASSERT_TRUE(info_on(database, "hierarchy").built);
  expect_as_search(database, lines_of('A', random_pairs(2000, cells, cells, 3)) + queries);
  EXPECT_EQ(settled_by(report, "hierarchy"), 0U);
}

TEST_F(HierarchyInUse, HoldsDistancesPastSixteenBits) {
  std::vector<Edge> ring;
  for (unsigned node = 0; node < 70'000; ++node) ring.push_back({node, (node + 1) % 70'000});
  Database database = make(ring, {.distance_labels = IndexChoice::never});
  EXPECT_EQ(run(database, "Q 7 6\nD 4 5\nQ 7 6\nQ 7 4\n"), "69999\n-1\n69997\n");
  EXPECT_GE(settled_by(report, "hierarchy"), 2U);
}

TEST_F(HierarchyInUse, AGraphWithoutSmallSeparatorsIsTurnedDownAtTheFirstCut) {
  constexpr unsigned kEdge = 26;
  std::vector<Edge> cube;
  for (unsigned layer = 0; layer < kEdge; ++layer) {
    cube = std::move(cube) + grid(kEdge, layer * kEdge * kEdge);
  }
  for (unsigned node = kEdge * kEdge; node < kEdge * kEdge * kEdge; ++node) {
    cube.insert(cube.end(), {{node, node - kEdge * kEdge}, {node - kEdge * kEdge, node}});
  }
  load(path, cube);
  std::uint64_t furthest = 0;
  const auto watch = [&](const Progress& progress) {
    if (progress.unit == "nodes" && progress.step != "reachability hubs")
      furthest = std::max(furthest, progress.done);
  };
  Database database = Database::open(path, {.hooks = {.progress = watch}});
  database.index();
  EXPECT_THAT(info_on(database, "hierarchy").reason, HasSubstr("no separators"));
  EXPECT_THAT(info_on(database, "distance_labels").reason, HasSubstr("would not repay"));
  EXPECT_EQ(furthest, 0U);
}

}  // namespace
}  // namespace gspdb::test
