// What the random lives cannot show about reach, matrices, lists of paths and names.
#include <cmath>

#include "db/query/matrix.hpp"
#include "db/support/cores.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

std::vector<NodeId> first_integers(std::size_t count) {
  std::vector<NodeId> nodes;
  while (nodes.size() < count) nodes.emplace_back(nodes.size());
  return nodes;
}

class Questions : public DatabaseTest {
 protected:
  ~Questions() override { forced_matrix_method.reset(); }

  // Every edge leads right or down.
  static std::vector<Edge> grid(unsigned side) {
    std::vector<Edge> edges;
    for (unsigned node = 0; node < side * side; ++node) {
      if (node % side + 1 < side) edges.push_back({node, node + 1});
      if (node / side + 1 < side) edges.push_back({node, node + side});
    }
    return edges;
  }
  Database unindexed(const std::vector<Edge>& edges) {
    load(path, edges, {.mode = LoadMode::replace});
    return open();
  }
  Database make_places() {
    return make({{"New_York", "Boston"}, {"Boston", "Zürich"}, {"York", "Newark"}, {"a,b", "#1"}});
  }
  std::string suggestion(const View& view, const NodeId& id) {
    return error_of(ErrorCode::not_found, [&] { view.require_node(id); });
  }
  static std::vector<NodeId> read_list(const View& view, const std::string& text) {
    Input list = Input::from_text(text, "list");
    return view.read_nodes(list);
  }
};

// Only on a graph of this size are there several bands and tiles, and levels found bottom up.
TEST_F(Questions, EveryMatrixMethodAgreesWithPairsOnALargeTable) {
  for (const Shape shape : {Shape::hubs, Shape::acyclic, Shape::grid}) {
    const View view = make(random_graph(shape, 1200, 4000, 1), kEveryIndex).view();
    std::vector<NodeId> columns;
    for (const NodeInfo& each : view.nodes()) columns.push_back(each.node);
    ASSERT_GT(columns.size(), 1024U);
    const std::span<const NodeId> rows = std::span(columns).last(600);
    forced_matrix_method = MatrixMethod::pairs;
    const std::vector<Cost> expected = view.distance_matrix(rows, columns);
    for (const auto method : {MatrixMethod::index, MatrixMethod::sweeps, MatrixMethod::bits}) {
      forced_matrix_method = method;
      EXPECT_TRUE(view.distance_matrix(rows, columns, {.threads = 2}) == expected);
    }
  }
}

TEST_F(Questions, RowsComeInOrderAcrossBands) {
  const View view = unindexed(grid(50)).view();
  const std::vector<NodeId> nodes = first_integers(2500);
  std::size_t rows = 0;
  view.for_each_distance_row(nodes, nodes, [&](std::size_t source, std::span<const Cost> row) {
    ASSERT_EQ(source, rows++);
    ASSERT_EQ(row.back(), 98 - source % 50 - source / 50);
    ASSERT_EQ(row.front(), source == 0 ? 0 : HUGE_VAL);
  });
  EXPECT_EQ(rows, 2500U);
  EXPECT_THAT(view.distance_matrix({}, nodes), IsEmpty());
}

TEST_F(Questions, AMatrixTooLargeForMemoryIsRefused) {
  const std::vector<NodeId> nodes(2'000'000, 1);
  const View view = make({{1, 2}}).view();
  EXPECT_THAT(error_of(ErrorCode::limit, [&] { std::ignore = view.distance_matrix(nodes, nodes); }),
              HasSubstr("takes 32000.0 GB"));
}

TEST_F(Questions, MemoryIsWhatTheTightestControlGroupAllows) {
  const std::filesystem::path groups = scratch / "sys/fs/cgroup";
  std::filesystem::create_directories(scratch / "proc/self");
  std::filesystem::create_directories(groups / "a/b");
  write_file(scratch / "proc/self/cgroup", "0::/a/b\n");
  write_file(groups / "a/b/memory.max", "max\n");
  EXPECT_GT(usable_memory(scratch), 1'000'000U);
  write_file(groups / "a/memory.max", "123456\n");
  EXPECT_EQ(usable_memory(scratch), 123456U);
}

TEST_F(Questions, PathsAreCountedExactlyAndListedLazily) {
  Paths paths = unindexed(grid(51)).view().all_shortest_paths(0, 51 * 51 - 1);
  EXPECT_EQ(paths.count(), "100891344545564193334812497256");  // 100 choose 50.
  EXPECT_EQ(paths.next().value().nodes[50], NodeId(50));
  EXPECT_EQ(paths.next().value().nodes[50], NodeId(100));
}

TEST_F(Questions, FreeCyclesGiveOnlyPathsThatRepeatNoNode) {
  std::vector<Edge> edges;
  for (unsigned pair = 0; pair < 36; ++pair) edges.push_back({pair / 6, pair % 6});
  load_weighted(path, edges, std::vector<Cost>(edges.size(), 0));
  const View view = open().view();
  EXPECT_EQ(view.all_shortest_paths(0, 5).count(), "65");  // 1 + 4 + 12 + 24 + 24.
  EXPECT_EQ(view.k_shortest_paths(0, 5, 1000).count(), "65");
}

TEST_F(Questions, ASumTooLargeForANumberIsNotNoPath) {
  load_weighted(path, std::vector<Edge>{{0, 1}, {1, 2}}, std::vector<Cost>{1e308, 1e308});
  const View view = open().view();
  const std::vector<NodeId> nodes = first_integers(3);
  error_of(ErrorCode::limit, [&] { std::ignore = view.reach(std::span(nodes).first(1)); });
  error_of(ErrorCode::limit, [&] { std::ignore = view.distance_matrix(nodes, nodes); });
  error_of(ErrorCode::limit, [&] { std::ignore = view.all_shortest_paths(0, 2); });
}

TEST_F(Questions, EveryLongCallCanBeInterrupted) {
  unindexed(grid(150)).index(
      {.distance_labels = IndexChoice::never, .hierarchy = IndexChoice::never});
  bool must_stop = false;
  const View view =
      Database::open(path, {.hooks = {.interrupted = [&] { return must_stop; }}}).view();
  const std::vector<NodeId> nodes = first_integers(300);
  const NodeId last = 150 * 150 - 1;
  Paths all = view.all_shortest_paths(0, last);
  Paths best = view.k_shortest_paths(0, last, 1'000'000);
  must_stop = true;
  for (const std::function<void()>& call : std::vector<std::function<void()>>{
           [&] { std::ignore = view.reach(nodes); },
           [&] { std::ignore = view.distance_matrix(nodes, nodes); },
           [&] { std::ignore = view.all_shortest_paths(0, last); },
           [&] { std::ignore = view.nodes(); }, [&] { all.count(); }, [&] { best.count(); }}) {
    error_of(ErrorCode::interrupted, call);
  }
  must_stop = false;
  error_of(ErrorCode::unusable, [&] { all.next(); });
  EXPECT_EQ(view.reach(nodes).size(), 150U * 150);
}

TEST_F(Questions, UnknownNamesGetSuggestions) {
  const View view = make_places().view();
  EXPECT_EQ(suggestion(view, "new york"), "unknown node 'new york'; did you mean 'New_York'?");
  EXPECT_THAT(suggestion(view, "Bostno"), HasSubstr("mean 'Boston'?"));
  EXPECT_THAT(suggestion(view, "ZÜRICH"), HasSubstr("mean 'Zürich'?"));
  EXPECT_THAT(suggestion(view, "new"), HasSubstr("mean 'Newark' or 'New_York'?"));
  EXPECT_EQ(suggestion(view, "Paris"), "unknown node 'Paris'");
  EXPECT_THAT(view.nodes("YORK"), ElementsAre(NodeInfo{"New_York", 1, 0}, NodeInfo{"York", 1, 0}));
  error_of(ErrorCode::not_found,
           [&] { std::ignore = view.all_shortest_paths("York", "York", {.avoid = {"x"}}); });
  error_of(ErrorCode::invalid_argument, [&] { std::ignore = view.reach({}, {.max = NAN}); });
}

TEST_F(Questions, StrictQueriesRefuseUnknownNodes) {
  Database database = make_places();
  const View view = database.view();
  const QueryOptions strict{.strict = true};
  const std::vector<NodeId> nodes{"York", "york"};
  EXPECT_EQ(view.distance("York", "Boston", strict), std::nullopt);
  for (const std::function<void()>& call : std::vector<std::function<void()>>{
           [&] { std::ignore = view.distance("York", "york", strict); },
           [&] { std::ignore = view.cost("york", "York", strict); },
           [&] { std::ignore = view.reachable("york", "york", strict); },
           [&] { std::ignore = view.shortest_path("york", "York", strict); },
           [&] { std::ignore = view.distances(nodes, nodes, strict); },
           [&] { std::ignore = view.costs(nodes, nodes, strict); },
           [&] {
             database.run(std::vector<Operation>{{OperationKind::remove_edge, "York", "york"}},
                          {strict});
           }}) {
    EXPECT_THAT(error_of(ErrorCode::not_found, call), HasSubstr("did you mean 'York'?"));
  }
}

TEST_F(Questions, AStrictWorkloadDropsOnlyTheBatchWithTheUnknownNode) {
  Database database = make({{1, 2}});
  EXPECT_THAT(
      error_of(
          ErrorCode::bad_input,
          [&] { run(database, "A 2 3\nQ 1 3\nF\nA 3 4\nQ 1 5\nA 4 5\nF\n", {{.strict = true}}); }),
      HasSubstr(":5: unknown node '5'"));
  EXPECT_THAT(edges_of(database.view()), ElementsAre(Edge{1, 2}, Edge{2, 3}));
}

TEST_F(Questions, NodeListsAreReadInTheirUsualForms) {
  const View names = make_places().view();
  EXPECT_THAT(
      read_list(names, "\xEF\xBB\xBFnode\r\n# A remark\r\n\r\n\"York\",\r\na,b\r\n#1\r\n Boston"),
      ElementsAre("York", "a,b", "#1", "Boston"));
  read_list(names, "York\n#2\n");
  EXPECT_THAT(notices.back(), HasSubstr("took '#2' for a comment"));
  const auto problem = [](const View& view, const std::string& text) {
    return error_of(ErrorCode::bad_input, [&] { read_list(view, text); });
  };
  EXPECT_THAT(problem(names, "Yrok\n"), HasSubstr("list:1: unknown node 'Yrok'; did you mean"));
  EXPECT_THAT(problem(names, "York\nYork\t1\n"), HasSubstr("list:2: expected one node"));
  EXPECT_THAT(problem(names, "node,size\nYork,1\n"), HasSubstr("list:1: expected one node"));
  EXPECT_THAT(problem(names, "# Nothing\n"), HasSubstr("lists no node"));
  const View numbers = make({{1, 2}}).view();
  EXPECT_THAT(read_list(numbers, "depot\n2\n1 # Again\n2.0\n"), ElementsAre(2, 1, 2));
  EXPECT_THAT(problem(numbers, "1\nx\n"), HasSubstr("list:2:"));
  EXPECT_THAT(problem(numbers, "1 2\n"), HasSubstr("list:1: expected one node"));
}

}  // namespace
}  // namespace gspdb::test
