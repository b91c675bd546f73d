#include <cmath>
#include <sstream>

#include "db/graph/changing_graph.hpp"
#include "db/support/operations.hpp"
#include "tests/support/questions.hpp"
#include "tests/support/upkeep.hpp"

namespace gspdb::test {
namespace {

enum class Weights { none, small, mostly_zero, tenths, any_fraction, huge, whole_at_first, count };

constexpr unsigned kFirstWeightedWithSwaps = 70;

// A random life of a database of any kind, with changes to nodes too and under any options,
// compared at every step with the model.
class WeightedLife : public DatabaseTest, public testing::WithParamInterface<unsigned> {
 protected:
  WeightedLife() {
    if (GetParam() % 4 == 3) most_changes_in_a_window = 1 + random.below(7);
    if (GetParam() >= kFirstWeightedWithSwaps) swaps.emplace(GetParam());
  }
  ~WeightedLife() override { most_changes_in_a_window = usual_window; }

  Database reopen() { return swaps ? Database::open(path, swaps->options()) : open(); }

  [[nodiscard]] NodeId id(unsigned number) const {
    return GetParam() % 11 < 3 ? NodeId("n" + std::to_string(number)) : NodeId(number);
  }
  NodeId any_node() { return id(random.below(nodes + 6)); }
  Edge new_edge() {
    const auto [from, to] =
        random_edge(random.below(24) == 0 ? Shape::random : shape, nodes + 4, random);
    return {id(from), id(to)};
  }
  Cost new_weight() {
    switch (weights) {
      case Weights::small:
        return random.below(random.below(2) == 0 ? 4 : 100);
      case Weights::mostly_zero:
        return random.below(3) == 0 ? 1 + random.below(2) : 0;
      case Weights::tenths:
        return random.below(8) / 10.0;
      case Weights::any_fraction:
        if (random.below(16) == 0) return 1e15;
        return std::ldexp(random.below(1U << 30U) / 3.0, -static_cast<int>(random.below(40)));
      case Weights::huge:
        return 0x1p42 * random.below(4) + random.below(3);
      case Weights::whole_at_first:
        return history.size() > 4 && random.below(30) == 0 ? (random.below(2) == 0 ? 0.5 : 0x1p33)
                                                           : random.below(9);
      default:
        return 1;
    }
  }

  void apply(const Operation& change, Model& model) const {
    const auto& [kind, from, to] = change;
    if (kind == OperationKind::add_node) model.add_node(from);
    if (kind == OperationKind::remove_edges_of) model.remove_edges_of(from);
    if (kind == OperationKind::add_edge) model.add(from, to, change.weight.value_or(1));
    if (kind == OperationKind::remove_edge) model.remove(from, to);
    if (!is_undirected) return;
    if (kind == OperationKind::add_edge) model.add(to, from, change.weight.value_or(1));
    if (kind == OperationKind::remove_edge) model.remove(to, from);
  }

  // The latest few edges are likeliest, so that one changes several times within a batch.
  Operation random_operation(std::vector<Edge>& known, unsigned change_share) {
    using Kind = OperationKind;
    const std::size_t pick =
        random.below(random.below(2) == 0 ? known.size() : std::min<std::size_t>(3, known.size()));
    const Edge edge = random.below(4) == 0 ? new_edge() : known[known.size() - 1 - pick];
    known.push_back(edge);
    if (random.below(4) >= change_share) {
      const Kind kind = std::array{Kind::cost, Kind::cost,     Kind::path,
                                   Kind::path, Kind::distance, Kind::reachable}[random.below(6)];
      return random.below(4) == 0 ? Operation{kind, edge.from, edge.to}
                                  : Operation{kind, any_node(), any_node()};
    }
    const unsigned draw = random.below(40);
    if (draw < 2)
      return {draw == 0 ? Kind::add_node : Kind::remove_edges_of,
              draw == 0 ? any_node() : edge.from, edge.to};
    if (draw < 12) return {Kind::remove_edge, edge.from, edge.to};
    return {Kind::add_edge, edge.from, edge.to,
            is_weighted ? std::optional(new_weight()) : std::nullopt};
  }

  void expect_cost(std::optional<Cost> found, std::optional<Cost> expected) const {
    const bool has_fractions = weights == Weights::tenths || weights == Weights::any_fraction;
    ASSERT_EQ(found.has_value(), expected.has_value());
    ASSERT_NEAR(found.value_or(0), expected.value_or(0),
                has_fractions ? 1e-9 * expected.value_or(0) : 0);
  }

  void expect_cheapest(const std::vector<NodeId>& found, const Edge& ends,
                       const Model& model) const {
    Cost sum = 0;
    for (std::size_t step = 1; step < found.size(); ++step)
      sum += model.cost_of_step(found[step - 1], found[step]);
    expect_cost(found.empty() ? std::nullopt : std::optional(sum), model.cost(ends.from, ends.to));
    if (found.empty()) return;
    ASSERT_EQ((Edge{found.front(), found.back()}), ends);
    ASSERT_EQ(std::set(found.begin(), found.end()).size(), found.size());
  }

  void expect_answer(const Operation& query, const Answer& answer, const Model& model,
                     bool hops) const {
    const auto& [kind, from, to] = query;
    SCOPED_TRACE(from.to_string() + " to " + to.to_string());
    const auto fewest = model.path(from, to);
    const bool counts_hops =
        kind == OperationKind::distance || (hops && kind != OperationKind::cost);
    ASSERT_EQ(answer.reachable,
              counts_hops ? fewest.has_value() : model.cost(from, to).has_value());
    if (kind == OperationKind::distance) {
      ASSERT_EQ(answer.distance, model.distance(from, to));
    } else if (kind == OperationKind::path && (hops || !is_weighted)) {
      ASSERT_EQ(answer.path, fewest.value_or(std::vector<NodeId>()));
    } else if (kind != OperationKind::reachable) {
      expect_cost(answer.cost, model.cost(from, to));
      if (kind == OperationKind::path) expect_cheapest(answer.path, {from, to}, model);
    }
  }

  PathOptions random_options(const Model& model) {
    PathOptions options = random_path_options(model, random);
    if (random.below(5) == 0) options.max = random.below(random.below(2) == 0 ? 6 : 120);
    return options;
  }

  // Some insertions of edges that exist by then become what they amount to.
  std::vector<Operation> with_new_weights(std::vector<Operation> batch, Model model) {
    for (Operation& operation : batch) {
      const bool exists = model.weight(operation.from, operation.to).has_value();
      apply(operation, model);
      if (operation.weight && exists && random.below(8) == 0)
        operation.kind = OperationKind::set_weight;
    }
    return batch;
  }

  void run_batch(Database& database, bool dry_run) {
    RunOptions options{{kStrategies[random.below(2) * random.below(4)], 1 + random.below(3),
                        random.below(6) == 0}};
    options.dry_run = dry_run;
    if (dry_run) options.at = retained_version();
    Model model = dry_run ? history[options.at->number()] : history.back();
    std::vector<Edge> known = model.edges();
    known.push_back(new_edge());
    std::vector<Operation> batch;
    const unsigned change_share = random.below(4);
    for (unsigned left = random.below(random.below(8) == 0 ? 600 : 40); left > 0; --left) {
      batch.push_back(random_operation(known, change_share));
    }
    options.paths = random_options(model);
    const std::vector<Answer> answers =
        database.run(with_new_weights(batch, model), options).answers;
    auto answer = answers.begin();
    std::optional<Model> seen;
    for (const Operation& operation : batch) {
      if (!is_query(operation.kind)) {
        apply(operation, model);
        seen.reset();
        continue;
      }
      if (!seen) seen = model.through(options.paths, is_undirected);
      expect_answer(operation, *answer++, *seen, options.query.hops || options.paths.hops);
      if (HasFatalFailure()) return;
    }
    if (!dry_run && model != history.back()) history.push_back(model);
  }

  // Several batches in one block, as text.
  void run_workload(Database& database) {
    Model model = history.back();
    std::vector<Edge> known{new_edge()};
    std::ostringstream text;
    text.precision(17);
    std::vector<std::optional<Cost>> expected;
    for (int line = 1; line <= 40; ++line) {
      const Operation operation = random_operation(known, 2);
      const std::string ends = ' ' + operation.from.to_string() + ' ' + operation.to.to_string();
      if (is_query(operation.kind)) {
        text << 'Q' << ends << '\n';
        expected.push_back(model.cost(operation.from, operation.to));
      } else if (!is_about_node(operation.kind)) {
        text << traits_of(operation.kind).letter << ends;
        if (operation.weight) text << ' ' << *operation.weight;
        text << '\n';
        apply(operation, model);
      }
      if (line % 10 == 0) text << "F\n";
      if (line % 10 == 0 && model != history.back()) history.push_back(model);
    }
    std::istringstream answers(run(database, text.str()));
    for (const std::optional<Cost>& cost : expected) {
      Cost found = 0;
      ASSERT_TRUE(answers >> found);
      expect_cost(found == -1 ? std::nullopt : std::optional(found), cost);
    }
  }

  // Of repeated edges the lightest counts, and it replaces a stored weight.
  void load_edges(std::size_t count, LoadMode mode) {
    Model given;
    std::vector<Edge> edges;
    std::vector<Cost> costs;
    Model model = history.back();
    while (edges.size() < count) {
      const auto [from, to] = edges.emplace_back(new_edge());
      const Cost weight = costs.emplace_back(new_weight());
      const Operation lightest{OperationKind::add_edge, from, to,
                               std::min(weight, given.weight(from, to).value_or(weight))};
      apply(lightest, given);
      apply(lightest, model);
    }
    const LoadOptions options{.mode = mode,
                              .keep_undirected = is_undirected && mode != LoadMode::append};
    is_weighted ? load_weighted(path, edges, costs, options) : load(path, edges, options);
    if (model != history.back()) history.push_back(model);
  }

  void compact(Database& database) {
    if (random.below(2) == 0) oldest = retained_version().number();
    const bool drops = random.below(2) == 0;
    const std::uint64_t dropped = database.compact({Version(oldest), drops}).nodes_dropped;
    const std::size_t before = history.back().nodes().size();
    std::set<NodeId> kept;
    const std::span<Model> retained = std::span(history).subspan(oldest);
    for (const Model& model : retained) {
      for (const auto& [from, to] : model.edges()) kept.insert({from, to});
    }
    for (Model& model : drops ? retained : std::span<Model>()) model = model.among(kept);
    ASSERT_EQ(dropped, before - history.back().nodes().size());
  }

  void expect_edges_and_pairs(const View& view, const Model& model) {
    ASSERT_EQ(edges_of(view), model.edges());
    ASSERT_EQ(view.edge_count(), model.edges().size());
    for (const auto& [from, to] : model.edges())
      ASSERT_EQ(view.weight(from, to), model.weight(from, to));
    ASSERT_EQ(view.node_count(), model.nodes().size());
    std::vector<NodeId> sources;
    std::vector<NodeId> targets;
    while (sources.size() < 8) {
      sources.push_back(any_node());
      targets.push_back(any_node());
    }
    const std::vector<std::optional<Cost>> costs = view.costs(sources, targets);
    for (std::size_t pair = 0; pair < sources.size(); ++pair) {
      const Edge ends{sources[pair], targets[pair]};
      expect_cost(costs[pair], model.cost(ends.from, ends.to));
      expect_cost(view.cost(ends.from, ends.to, {kStrategies[random.below(4)]}), costs[pair]);
      const auto found = view.shortest_path(ends.from, ends.to);
      expect_cheapest(found.value_or(std::vector<NodeId>()), ends, model);
      ASSERT_EQ(view.shortest_path(ends.from, ends.to, {kStrategies[1 + random.below(3)]}), found);
      ASSERT_EQ(view.reachable(ends.from, ends.to), found.has_value());
      ASSERT_EQ(view.distance(ends.from, ends.to), model.distance(ends.from, ends.to));
    }
  }

  void expect_matches(const View& view, const Model& model) {
    const PathOptions options = random_options(model);
    expect_edges_and_pairs(view.narrowed(options), model.through(options, is_undirected));
    const Cost scale = weights == Weights::any_fraction     ? 0
                       : weights == Weights::tenths         ? 10
                       : weights == Weights::whole_at_first ? 2
                                                            : 1;
    expect_questions_match(view, model, {is_undirected, scale}, random);
  }

  Version retained_version() { return Version(oldest + random.below(history.size() - oldest)); }

  void take_step(Database& database) {
    switch (random.below(12)) {
      case 0:
        database = reopen();
        break;
      case 1:
        database.index();
        break;
      case 2:
        return compact(database);
      case 3:
        return load_edges(random.below(10), LoadMode::append);
      case 4:
      case 5:
        return run_workload(database);
      default:
        return run_batch(database, random.below(4) == 0);
    }
  }

  std::size_t usual_window = most_changes_in_a_window;
  std::optional<RandomSwaps> swaps;
  Random random{GetParam()};
  Weights weights = static_cast<Weights>(GetParam() % static_cast<unsigned>(Weights::count));
  bool is_weighted = weights != Weights::none;
  bool is_undirected = GetParam() % 3 == 0;
  Shape shape = kShapes[GetParam() % kShapes.size()];
  unsigned nodes = 6 + random.below(GetParam() % 8 < 2 ? 300 : 50);
  std::vector<Model> history{1};  // By version.
  std::uint64_t oldest = 1;
};

TEST_P(WeightedLife, MatchesPlainDijkstra) {
  load_edges(std::size_t{nodes} * (1 + random.below(4)), LoadMode::create);
  Database database = reopen();
  IndexOptions indexes = random.below(5) == 0 ? IndexOptions() : kEveryIndex;
  // They would leave the hierarchy little to answer.
  if (GetParam() % 2 == 0) indexes.distance_labels = IndexChoice::never;
  database.index(indexes);
  View held = database.view();
  Model held_model = history.back();
  for (int step = 0; step < 16 && !HasFatalFailure(); ++step) {
    SCOPED_TRACE(step);
    take_step(database);
    ASSERT_EQ(database.info().version.number(), history.size() - 1);
    expect_matches(held, held_model);
    expect_matches(database.view(), history.back());
    const Version old = retained_version();
    expect_matches(database.view(old), history[old.number()]);
    if (random.below(4) != 0) continue;
    held = database.view();
    held_model = history.back();
  }
  expect_history_matches(database, history, random);
  if (swaps) swaps->expect_swaps(database, id(0));
  EXPECT_THAT(database.check(), IsEmpty());
  EXPECT_THAT(notices, IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Seeds, WeightedLife, testing::Range(0U, kFirstWeightedWithSwaps));
INSTANTIATE_TEST_SUITE_P(Swaps, WeightedLife, testing::Range(kFirstWeightedWithSwaps, 98U));

}  // namespace
}  // namespace gspdb::test
