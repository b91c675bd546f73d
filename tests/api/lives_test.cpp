#include "db/graph/changing_graph.hpp"
#include "db/graph/narrowing.hpp"
#include "db/support/operations.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/upkeep.hpp"

namespace gspdb::test {
namespace {

constexpr unsigned kFirstWithTinyWindows = 120;
constexpr unsigned kFirstWithSwaps = 162;

// A random life of a database, compared at every step with the model.
class Life : public DatabaseTest, public testing::WithParamInterface<unsigned> {
 protected:
  Life()
      : random(GetParam()),
        shape(kShapes[GetParam() % kShapes.size()]),
        nodes(6 + random.below(GetParam() % 4 == 0 ? 400 : 50)) {
    // Otherwise most batches here would fit in one window, and few would meet its edges.
    if (GetParam() >= kFirstWithTinyWindows) most_changes_in_a_window = 1 + GetParam() % 7;
    if (GetParam() >= kFirstWithSwaps) swaps.emplace(GetParam());
  }
  ~Life() override { most_changes_in_a_window = usual_window; }

  Database reopen() { return swaps ? Database::open(path, swaps->options()) : open(); }

  [[nodiscard]] NodeId id(unsigned number) const {
    if (GetParam() % 3 == 0) return "n" + std::to_string(number);
    return GetParam() % 3 == 1 ? number : UINT64_MAX - std::uint64_t{number} * 1'000'003;
  }

  // Some of its ends may be new.
  Edge new_edge() {
    const auto [from, to] =
        random_edge(random.below(16) == 0 ? Shape::random : shape, nodes + 4, random);
    return {id(from), id(to)};
  }

  std::vector<Operation> random_batch(const Model& model) {
    std::vector<Edge> known = model.edges();
    known.push_back(new_edge());
    const unsigned add_share = random.below(3) * 2;
    const unsigned remove_share = random.below(3) * 2;
    std::vector<Operation> batch;
    for (unsigned left = random.below(random.below(8) == 0 ? 900 : 40); left > 0; --left) {
      const unsigned draw = random.below(add_share + remove_share + 6);
      // The latest few are likeliest, so that one edge is added and deleted within a batch.
      const std::size_t pick = random.below(
          random.below(2) == 0 ? known.size() : std::min<std::size_t>(3, known.size()));
      Edge edge = known[known.size() - 1 - pick];
      auto kind = OperationKind::remove_edge;
      if (draw < add_share) {
        kind = OperationKind::add_edge;
        if (random.below(2) == 0) edge = new_edge();
      } else if (draw >= add_share + remove_share) {
        kind = static_cast<OperationKind>(random.below(3));
        if (random.below(4) != 0) edge = {id(random.below(nodes + 6)), id(random.below(nodes + 6))};
      }
      batch.push_back({kind, edge.from, edge.to});
      known.push_back(edge);
    }
    return batch;
  }

  static std::string expected_line(const Operation& operation, Model& model,
                                   const PathOptions& options) {
    if (operation.kind == OperationKind::add_edge)
      return model.add(operation.from, operation.to), "";
    if (operation.kind == OperationKind::remove_edge)
      return model.remove(operation.from, operation.to), "";
    const auto found = changes_edges(options) || options.max
                           ? model.through(options).path(operation.from, operation.to)
                           : model.path(operation.from, operation.to);
    if (operation.kind == OperationKind::reachable) return found ? "1\n" : "0\n";
    if (!found) return "-1\n";
    if (operation.kind == OperationKind::distance) return std::to_string(found->size() - 1) + "\n";
    std::string line;
    for (const NodeId& node : *found)
      line += node.to_string() + (&node == &found->back() ? "\n" : "\t");
    return line;
  }

  PathOptions random_options(const Model& model) {
    PathOptions options = random_path_options(model, random);
    if (random.below(4) == 0) options.max = random.below(8);
    return options;
  }

  void run_batches(Database& database, bool dry_run) {
    RunOptions options{{kStrategies[random.below(4)], 1 + random.below(3)}};
    options.cc_threshold = random.below(3) * 0.5;
    options.dry_run = dry_run;
    if (dry_run) options.at = retained_version();
    Model model = dry_run ? history[options.at->number()] : history.back();
    if (random.below(3) == 0) options.paths = random_options(model);
    std::string workload;
    std::string expected;
    for (unsigned batches = 1 + random.below(4); batches > 0; --batches) {
      for (const Operation& operation : random_batch(model)) {
        workload += std::string(1, traits_of(operation.kind).letter) + " " +
                    operation.from.to_string() + " " + operation.to.to_string() + "\n";
        expected += expected_line(operation, model, options.paths);
      }
      workload += "F\n";
      if (!dry_run && model != history.back()) history.push_back(model);
    }
    ASSERT_EQ(run(database, workload, options), expected);
  }

  void append() {
    Model model = history.back();
    std::vector<Edge> edges;
    for (unsigned left = random.below(10); left > 0; --left) {
      edges.push_back(new_edge());
      model.add(edges.back().from, edges.back().to);
    }
    load(path, edges, {.mode = LoadMode::append});
    if (model != history.back()) history.push_back(model);
  }

  void expect_matches(const View& whole) {
    const PathOptions paths = random_options(history[whole.version().number()]);
    const View view = whole.narrowed(paths);
    const Model model = history[whole.version().number()].through(paths);
    ASSERT_EQ(edges_of(view), model.edges());
    ASSERT_EQ(view.node_count(), model.nodes().size());
    ASSERT_EQ(view.edge_count(), model.edges().size());
    for (int round = 0; round < 12; ++round) {
      const NodeId from = id(random.below(nodes + 6));
      const NodeId to = id(random.below(nodes + 6));
      const QueryOptions options{kStrategies[random.below(4)]};
      ASSERT_EQ(view.distance(from, to, options), model.distance(from, to));
      ASSERT_EQ(view.shortest_path(from, to, options), model.path(from, to));
      ASSERT_EQ(view.reachable(from, to, options), model.path(from, to).has_value());
    }
  }

  Version retained_version() { return Version(oldest + random.below(history.size() - oldest)); }

  void take_step(Database& database) {
    switch (random.below(12)) {
      case 0:
        database = reopen();
        break;
      case 1:
      case 2:
        database.index();
        break;
      case 3:
        if (random.below(2) == 0) oldest = retained_version().number();
        database.compact({Version(oldest)});
        break;
      case 4:
        return append();
      case 5:
      case 6:
        return run_batches(database, true);
      default:
        return run_batches(database, false);
    }
  }

  std::size_t usual_window = most_changes_in_a_window;
  std::optional<RandomSwaps> swaps;
  Random random;
  Shape shape;
  unsigned nodes;
  std::vector<Model> history{1};  // By version.
  std::uint64_t oldest = 1;
};

TEST_P(Life, MatchesPlainBreadthFirstSearch) {
  std::vector<Edge> edges;
  for (const Edge& edge : random_graph(shape, nodes, nodes * (1 + random.below(3)), GetParam())) {
    edges.push_back({id(static_cast<unsigned>(edge.from.integer())),
                     id(static_cast<unsigned>(edge.to.integer()))});
  }
  history.emplace_back(edges);
  const auto choice = [&] {
    return random.below(3) == 0 ? IndexChoice::never : IndexChoice::always;
  };
  Database database = make(edges, {false,
                                   1 + random.below(4),
                                   choice(),
                                   choice(),
                                   choice(),
                                   {},
                                   {},
                                   choice(),
                                   choice(),
                                   choice()});
  if (swaps) database = reopen();
  View held = database.view();
  for (int step = 0; step < 20 && !HasFatalFailure(); ++step) {
    SCOPED_TRACE(step);
    take_step(database);
    ASSERT_EQ(database.info().version.number(), history.size() - 1);
    expect_matches(held);
    expect_matches(database.view());
    expect_matches(database.view(retained_version()));
    if (random.below(4) == 0) held = database.view();
  }
  if (swaps) swaps->expect_swaps(database, id(0));
  EXPECT_THAT(database.check(), IsEmpty());
  EXPECT_THAT(notices, IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Seeds, Life, testing::Range(0U, kFirstWithTinyWindows));
INSTANTIATE_TEST_SUITE_P(TinyWindows, Life, testing::Range(kFirstWithTinyWindows, kFirstWithSwaps));
INSTANTIATE_TEST_SUITE_P(Swaps, Life, testing::Range(kFirstWithSwaps, 202U));

}  // namespace
}  // namespace gspdb::test
