// Narrowed views, the options of runs, parents, new weights and threads. The lives compare their
// answers with a model; these are the rules around them.
#include <filesystem>

#include "tests/support/fixture.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

class Options : public DatabaseTest {
 protected:
  Database make_roads() {
    const std::vector<Edge> edges{{"a", "b"}, {"b", "c"}, {"a", "c"}, {"c", "d"}, {"e", "d"}};
    load_weighted(path, edges, std::vector<Cost>{1, 1, 5, 2, 1});
    Database database = open();
    database.index();
    return database;
  }
  static std::ptrdiff_t thread_count() {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  }
};

TEST_F(Options, ThoseOfAViewAddUp) {
  const View whole = make_roads().view();
  const View view = whole.narrowed({.max = 6, .avoid = {"b"}});
  EXPECT_EQ(view.cost("a", "c"), 5);
  EXPECT_EQ(view.cost("a", "d"), std::nullopt);
  EXPECT_FALSE(view.reachable("a", "d"));
  EXPECT_EQ(view.distance("a", "d"), 2U);
  EXPECT_EQ(view.narrowed({.max = 100}).cost("a", "d"), std::nullopt);
  EXPECT_EQ(view.narrowed({.hops = true}).cost("a", "d"), 2);
  EXPECT_EQ(view.narrowed({.avoid = {"c"}}).distance("a", "d"), std::nullopt);
  const View reversed = view.narrowed({.reverse = true});
  EXPECT_EQ(reversed.cost("c", "a"), 5);
  EXPECT_EQ(reversed.narrowed({.reverse = true}).cost("a", "c"), 5);
  EXPECT_EQ(whole.cost("a", "d"), 4);
  EXPECT_THAT(
      error_of(ErrorCode::not_found, [&] { std::ignore = whole.narrowed({.avoid = {"B"}}); }),
      HasSubstr("'b'"));
  error_of(ErrorCode::invalid_argument, [&] { std::ignore = view.narrowed({.max = -1}); });
}

TEST_F(Options, ANarrowedViewHasOnlyTheEdgesThatPathsTake) {
  const View view =
      make_roads().view().narrowed({.reverse = true, .avoid = {"b"}, .avoid_edges = {{"e", "d"}}});
  std::string text;
  view.export_edges([&](std::string_view piece) { text += piece; });
  EXPECT_THAT(text, testing::EndsWith("\nc\ta\t5\nd\tc\t2\n"));
  EXPECT_EQ(view.edge_count(), 2U);
  EXPECT_THAT(view.neighbours("c"), ElementsAre("a"));
  EXPECT_THAT(view.neighbours("b", Direction::in), IsEmpty());
  EXPECT_TRUE(view.has_node("b"));
  EXPECT_EQ(view.distance("b", "b"), std::nullopt);
  EXPECT_EQ(view.grail_verdict("b", "b"), Verdict::no);
  EXPECT_EQ(view.components(Connectivity::weak).count(), 3U);
}

// A new snapshot numbers the nodes anew.
TEST_F(Options, TheyOutlastTheSnapshot) {
  constexpr unsigned kSide = 130;
  upkeep = Upkeep::calling_thread;
  Database database = make({{0, 1}});
  run(database, lines_of('A', grid(kSide)));
  const PathOptions walled{.avoid = {1, kSide + 1}, .avoid_edges = {{2 * kSide, 2 * kSide + 1}}};
  const std::vector<Edge> pairs =
      random_pairs(4000, {2, kSide}, {100 * kSide, kSide * kSide}) + std::vector<Edge>{{0, 2}};
  std::vector<NodeId> sources;
  std::vector<NodeId> targets;
  for (const auto& [from, to] : pairs) sources.push_back(from), targets.push_back(to);
  EXPECT_EQ(database.view().narrowed(walled).distances(sources, targets).back(), 8U);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("built and saved")));

  database = make({{0, 1}});
  run(database, lines_of('A', grid(kSide)));
  EXPECT_THAT(run(database, lines_of('Q', pairs), {.paths = walled}), testing::EndsWith("\n8\n"));
  EXPECT_EQ(report.index_builds, 1U);
}

TEST_F(Options, ThoseOfARunLeaveItsChangesAlone) {
  Database database = make_roads();
  const RunOptions options{.paths = {.reverse = true, .avoid = {"b"}}};
  EXPECT_EQ(run(database, "Q c a\nA b e 1\nA a e 3\nQ e a\nP d a\nR e b\n", options),
            "5\n3\nd\te\ta\n0\n");
  EXPECT_EQ(database.view().cost("a", "e"), 2);
  error_of(ErrorCode::not_found, [&] { run(database, "A a f 1\n", {.paths = {.avoid = {"f"}}}); });
  EXPECT_EQ(database.info().version, Version(2));
}

TEST_F(Options, ParentsLeadToTheNearestSource) {
  const Reach reach = make_roads().view().reach(std::vector<NodeId>{"a", "e"});
  EXPECT_THAT(reach.parents(), ElementsAre("a", "e", "a", "e", "b"));
  EXPECT_THAT(reach.origins(), ElementsAre("a", "e", "a", "e", "a"));
  EXPECT_THAT(reach.path_to("c").value(), ElementsAre("a", "b", "c"));
  EXPECT_THAT(reach.path_to("e").value(), ElementsAre("e"));
  EXPECT_EQ(reach.path_to("nowhere"), std::nullopt);
}

TEST_F(Options, ANewWeightNeedsItsEdge) {
  Database database = make_roads();
  const auto refusal = [&](const NodeId& from, const NodeId& to) {
    WriteBatch batch;
    batch.remove_edge("a", "c");
    batch.set_weight(from, to, 9);
    batch.add_edge("a", "x", 1);
    return error_of(ErrorCode::not_found, [&] { database.commit(batch); });
  };
  EXPECT_EQ(refusal("b", "a"),
            "operation 1: there is no edge from 'b' to 'a' to give a weight, though there is one "
            "the other way");
  EXPECT_THAT(refusal("a", "c"), HasSubstr("from 'a' to 'c'"));
  EXPECT_THAT(refusal("a", "x"), HasSubstr("from 'a' to 'x'"));
  EXPECT_EQ(database.view().version(), Version(1));
  EXPECT_EQ(database.view().weight("a", "c"), 5);

  WriteBatch batch;
  batch.add_edge("a", "x", 1);
  batch.set_weight("a", "x", 2);
  batch.set_weight("a", "b", 0.5);
  const View view = database.view(database.commit(batch));
  EXPECT_EQ(std::pair(view.weight("a", "x"), view.weight("a", "b")),
            std::pair(std::optional(2.0), std::optional(0.5)));
  error_of(ErrorCode::invalid_argument, [&] { make({{"a", "x"}, {"a", "b"}}).commit(batch); });
}

TEST_F(Options, OneThreadMeansOne) {
  const std::ptrdiff_t before = thread_count();
  std::ptrdiff_t most = 0;
  const auto look = [&] {
    most = std::max(most, thread_count());
    return false;
  };
  const Hooks hooks{.interrupted = look};
  load(path, grid(140), {.hooks = hooks, .threads = 1});
  const std::string changes = lines_of('A', random_pairs(30'000, {0, 9000}, {0, 9000})) + "Q 1 2\n";
  // The first handle builds an index, and the second replays the log.
  for (int handle = 0; handle < 2; ++handle) {
    Database database = Database::open(path, {.hooks = hooks});
    run(database, changes, {{Strategy::automatic, 1}});
    look();
  }
  Database database = Database::open(path, {.hooks = hooks});
  database.index(
      {.distance_labels = IndexChoice::never, .hierarchy = IndexChoice::never, .threads = 1});
  run(database, "D 0 1\n", {{Strategy::automatic, 1}});
  database.compact({.threads = 1});
  Database::open(path, {.hooks = hooks, .threads = 1}).index({.force = true});
  EXPECT_EQ(most, before);
  database.index({.force = true, .threads = 2});
  EXPECT_GT(most, before);
}

}  // namespace
}  // namespace gspdb::test
