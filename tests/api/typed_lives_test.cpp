#include <iomanip>
#include <sstream>

#include "db/graph/changing_graph.hpp"
#include "tests/support/questions.hpp"
#include "tests/support/typed_model.hpp"
#include "tests/support/upkeep.hpp"

namespace gspdb::test {
namespace {

constexpr unsigned kFirstTypedWithSwaps = 27;

// A random life of a database with types, keys or both, compared at every step with the model.
class TypedLife : public DatabaseTest, public testing::WithParamInterface<unsigned> {
 protected:
  TypedLife() {
    if (GetParam() % 4 == 3) most_changes_in_a_window = 1 + random.below(7);
    if (GetParam() >= kFirstTypedWithSwaps) swaps.emplace(GetParam());
    if (GetParam() % 5 != 0) upkeep_tuning().subgraph_after_queries = 1 + random.below(20);
  }
  ~TypedLife() override { most_changes_in_a_window = usual_window; }

  Database reopen() { return swaps ? Database::open(path, swaps->options()) : open(); }

  [[nodiscard]] NodeId id(unsigned number) const {
    return GetParam() % 11 < 3 ? NodeId("n" + std::to_string(number)) : NodeId(number);
  }
  NodeId any_node() { return id(random.below(nodes + 6)); }
  static std::string type_named(unsigned number) {
    return (number % 3 == 2 ? "is \"a\", " : "t") + std::to_string(number);
  }
  // One pair gets a large share of them.
  Operation new_edge() {
    const auto [from, to] =
        random.below(5) == 0 ? std::pair(1U, 2U) : random_edge(shape, nodes + 4, random);
    Operation edge{OperationKind::add_edge, id(from), id(to)};
    if (is_weighted) edge.weight = random.below(random.below(2) == 0 ? 4 : 100);
    if (is_typed) edge.type = type_named(random.below(type_count));
    if (is_keyed) edge.key = random.below(random.below(2) == 0 ? 3 : 60);
    return edge;
  }

  // A few sets come again and again, so that they earn subgraphs.
  PathOptions random_types() {
    if (!is_typed || random.below(5) == 0) return {};
    Random chooser(random.below(type_count == 3 ? 5 : 11));
    PathOptions options;
    const unsigned form = chooser.below(3);
    for (const std::string& type : stored_types) {
      if (form != 0 && chooser.below(3) != 0) options.types.push_back(type);
      if (form != 1 && chooser.below(3) == 0) options.avoid_types.push_back(type);
    }
    return options;
  }

  Operation random_operation(std::vector<Operation>& known, unsigned change_share) {
    using Kind = OperationKind;
    const std::size_t pick =
        random.below(random.below(2) == 0 ? known.size() : std::min<std::size_t>(3, known.size()));
    Operation edge = random.below(3) == 0 ? new_edge() : known[known.size() - 1 - pick];
    known.push_back(edge);
    if (random.below(4) >= change_share) {
      const Kind kind =
          std::array{Kind::cost, Kind::path, Kind::distance, Kind::reachable}[random.below(4)];
      return random.below(3) == 0 ? Operation{kind, edge.from, edge.to}
                                  : Operation{kind, any_node(), any_node()};
    }
    const unsigned draw = random.below(60);
    if (draw < 2) return {draw == 0 ? Kind::add_node : Kind::remove_edges_of, any_node(), edge.to};
    if (draw < 22) {
      if (random.below(6) == 0) edge.type.clear();
      if (random.below(6) == 0) edge.key.reset();
      return {Kind::remove_edge, edge.from, edge.to, {}, edge.type, edge.key};
    }
    edge.weight = new_edge().weight;
    if (random.below(4) == 0) edge.type = new_edge().type;
    return edge;
  }
  std::vector<Operation> known_edges(const TypedModel& model) {
    std::vector<Operation> known{new_edge()};
    for (const auto& [from, to, type, key, weight] : model.edges())
      known.push_back({OperationKind::add_edge, from, to, weight, type, key});
    return known;
  }

  void note_version(const TypedModel& model) {
    if (model != history.back()) history.push_back(model);
  }

  static void expect_answer(const Operation& query, const Answer& answer, const Model& model) {
    const auto& [kind, from, to] = query;
    SCOPED_TRACE(from.to_string() + " to " + to.to_string());
    ASSERT_EQ(answer.reachable, model.cost(from, to).has_value());
    if (kind == OperationKind::distance) {
      ASSERT_EQ(answer.distance, model.distance(from, to));
    }
    if (kind == OperationKind::distance || kind == OperationKind::reachable) return;
    ASSERT_EQ(answer.cost, model.cost(from, to));
    Cost sum = 0;
    for (std::size_t step = 1; step < answer.path.size(); ++step)
      sum += model.cost_of_step(answer.path[step - 1], answer.path[step]);
    ASSERT_EQ(sum, kind == OperationKind::path ? answer.cost.value_or(0) : 0);
  }

  void run_batch(Database& database, bool dry_run) {
    RunOptions options{{kStrategies[random.below(2) * random.below(4)], 1 + random.below(3)}};
    options.dry_run = dry_run;
    if (dry_run) options.at = retained_version();
    TypedModel model = dry_run ? history[options.at->number()] : history.back();
    const PathOptions types = random_types();
    options.paths = random_path_options(model.along({}), random);
    options.paths.types = types.types;
    options.paths.avoid_types = types.avoid_types;
    std::vector<Operation> known = known_edges(model);
    std::vector<Operation> batch;
    TypedModel after = model;
    const unsigned change_share = random.below(4);
    for (unsigned left = random.below(random.below(10) == 0 ? 200 : 30); left > 0; --left) {
      Operation& next = batch.emplace_back(random_operation(known, change_share));
      if (next.weight && after.has(next) && random.below(8) == 0)
        next.kind = OperationKind::set_weight;
      after.apply(next);
    }
    const std::vector<Answer> answers = database.run(batch, options).answers;
    auto answer = answers.begin();
    std::optional<Model> seen;
    for (const Operation& operation : batch) {
      if (!is_query(operation.kind)) {
        model.apply(operation);
        seen.reset();
        continue;
      }
      if (!seen) seen = model.along(types).through(options.paths, is_undirected);
      expect_answer(operation, *answer++, *seen);
      if (HasFatalFailure()) return;
    }
    if (!dry_run) note_version(model);
  }

  static std::string quoted(const std::string& name) {
    std::ostringstream text;
    name.starts_with('t') ? text << name : text << std::quoted(name, '"', '"');
    return text.str();
  }

  // Several batches in one block, as text.
  void run_workload(Database& database) {
    const PathOptions types = random_types();
    TypedModel model = history.back();
    std::vector<Operation> known = known_edges(model);
    std::string text;
    std::string expected;
    for (int line = 1; line <= 36; ++line) {
      const Operation next = random_operation(known, 2);
      const std::string ends = ' ' + next.from.to_string() + ' ' + next.to.to_string();
      if (is_query(next.kind)) {
        text += 'Q' + ends + '\n';
        expected += cost_text(model.along(types).cost(next.from, next.to).value_or(-1)) + '\n';
      } else if (!is_about_node(next.kind)) {
        text += traits_of(next.kind).letter + ends +
                (next.weight ? ' ' + cost_text(*next.weight) : "") +
                (next.type.empty() ? "" : " type=" + quoted(next.type)) +
                (next.key ? " key=" + next.key->to_string() : "") + '\n';
        model.apply(next);
      }
      if (line % 6 != 0) continue;
      text += "F\n";
      note_version(model);
    }
    ASSERT_EQ(run(database, text, {.paths = types}), expected) << text;
  }

  // Of rows with one identity the lightest counts, and it replaces a stored weight.
  void load_edges(std::size_t count, LoadMode mode) {
    std::vector<Operation> rows;
    std::string text = std::string("from,to") + (is_typed ? ",relation" : "") +
                       (is_keyed ? ",way" : "") + (is_weighted ? ",weight\n" : "\n");
    TypedModel model = history.back();
    for (const NodeId& node : mode == LoadMode::sync ? model.nodes() : std::vector<NodeId>())
      model.apply({OperationKind::remove_edges_of, node, node});
    while (rows.size() < count) {
      const Operation& row = rows.emplace_back(new_edge());
      text += row.from.to_string() + ',' + row.to.to_string() +
              (is_typed ? ',' + quoted(row.type) : "") +
              (is_keyed ? ',' + row.key->to_string() : "") +
              (is_weighted ? ',' + cost_text(*row.weight) : "") + '\n';
      model.apply(row);
    }
    std::ranges::sort(rows, std::greater(), &Operation::weight);
    for (const Operation& row : rows) model.apply(row);
    LoadOptions options{.mode = mode, .force = mode == LoadMode::sync};
    if (mode == LoadMode::create) {
      options = {.read = {.key_column = is_keyed ? "way" : ""},
                 .weighted = is_weighted,
                 .keep_undirected = is_undirected,
                 .typed = is_typed};
    }
    Input input = Input::from_text(text);
    load(path, {&input, 1}, options);
    note_version(model);
  }

  void compact(Database& database) {
    if (random.below(2) == 0) oldest = retained_version().number();
    const bool drops = random.below(2) == 0;
    database.compact({Version(oldest), drops});
    if (!drops) return;
    std::set<NodeId> kept;
    const std::span<TypedModel> retained = std::span(history).subspan(oldest);
    for (const TypedModel& model : retained) {
      for (const EdgeInfo& edge : model.edges()) kept.insert({edge.from, edge.to});
    }
    for (TypedModel& model : retained) model.keep_only(kept);
  }

  static void expect_edges(const View& view, const std::vector<EdgeInfo>& expected) {
    std::vector<EdgeInfo> found = edge_infos_of(view);
    std::ranges::stable_sort(found, {},
                             [](const EdgeInfo& edge) { return std::tie(edge.from, edge.to); });
    ASSERT_EQ(found, expected);
    ASSERT_EQ(view.edge_count(), expected.size());
    for (const auto& [name, count] : view.types())
      ASSERT_EQ(count, std::ranges::count(expected, name, &EdgeInfo::type));
    for (const auto& [node, out_degree, in_degree] : view.nodes("1")) {
      ASSERT_EQ(out_degree, std::ranges::count(expected, node, &EdgeInfo::from));
      ASSERT_EQ(in_degree, std::ranges::count(expected, node, &EdgeInfo::to));
    }
  }

  void expect_paths(const View& view, const std::vector<EdgeInfo>& edges, const Model& model) {
    for (int round = 0; round < 6; ++round) {
      const Edge ends{any_node(), any_node()};
      const auto path_found = view.shortest_path(ends.from, ends.to);
      ASSERT_EQ(view.shortest_path(ends.from, ends.to, {kStrategies[1 + random.below(3)]}),
                path_found);
      ASSERT_EQ(view.distances({&ends.from, 1}, {&ends.to, 1}).at(0),
                model.distance(ends.from, ends.to));
      Cost sum = 0;
      for (const EdgeInfo& step : view.edges_along(path_found.value_or(std::vector<NodeId>()))) {
        const auto is_beside = [&](const EdgeInfo& edge) {
          return edge.from == step.from && edge.to == step.to;
        };
        ASSERT_EQ(step, *std::ranges::find_if(edges, is_beside));
        sum += step.weight.value_or(1);
      }
      ASSERT_EQ(path_found ? std::optional(sum) : std::nullopt, model.cost(ends.from, ends.to));
    }
  }

  void expect_matches(const View& whole, const TypedModel& model) {
    const PathOptions types = random_types();
    const View view =
        whole.narrowed({.types = types.types}).narrowed({.avoid_types = types.avoid_types});
    const std::vector<EdgeInfo> edges = model.edges(types);
    const Model along = model.along(types);
    expect_edges(view, edges);
    expect_paths(view, edges, along);
    expect_questions_match(view, along, {is_undirected, 1, true}, random);
  }

  void expect_history(const Database& database) {
    const std::vector<NodeId>& all = history.back().nodes();
    for (int round = 0; round < 4 && !all.empty(); ++round) {
      PathOptions types = random_types();
      types.hops = random.below(4) == 0;
      std::vector<Model> versions;
      for (const TypedModel& model : history) versions.push_back(model.along(types));
      const Edge ends = round == 0
                            ? Edge{all.front(), all.back()}
                            : Edge{all[random.below(all.size())], all[random.below(all.size())]};
      expect_distance_changes(database.narrowed_history(ends.from, ends.to, types), versions,
                              oldest, ends, types.hops);
      const Version from = retained_version();
      const Version to = retained_version();
      TypedModel model = history[from.number()];
      const WriteBatch diff = database.diff(from, to);
      for (const Operation& change : diff.operations()) model.apply(change);
      ASSERT_EQ(model.edges(), history[to.number()].edges());
    }
  }

  void expect_copies(const Database& database) {
    const Version version = retained_version();
    database.backup_at(version, scratch / "copy");
    std::string text;
    Database::open(scratch / "copy").view().export_edges([&](std::string_view piece) {
      text += piece;
    });
    Input input = Input::from_text(text);
    load(scratch / "loaded", {&input, 1});
    expect_edges(Database::open(scratch / "loaded").view(), history[version.number()].edges());
    EXPECT_THAT(Database::open(scratch / "copy").check(), IsEmpty());
  }

  Version retained_version() { return Version(oldest + random.below(history.size() - oldest)); }

  void take_step(Database& database) {
    switch (random.below(14)) {
      case 0:
        database = reopen();
        break;
      case 1:
        database.index();
        break;
      case 2:
        return compact(database);
      case 3:
        return load_edges(1 + random.below(10), LoadMode::append);
      case 4:
        return load_edges(std::size_t{2} * nodes, LoadMode::sync);
      case 5:
      case 6:
      case 7:
        return run_workload(database);
      default:
        return run_batch(database, random.below(4) == 0);
    }
  }

  // The versions must be retained, or a compaction may have dropped their types.
  void note_types(std::span<const TypedModel> versions) {
    stored_types.clear();
    for (const TypedModel& model : versions) stored_types.merge(model.types());
  }

  TunedUpkeep tuned;
  std::size_t usual_window = most_changes_in_a_window;
  std::optional<RandomSwaps> swaps;
  Random random{GetParam()};
  bool is_weighted = GetParam() % 2 == 0;
  bool is_undirected = GetParam() % 7 == 3;
  bool is_keyed = GetParam() % 3 != 0;
  bool is_typed = GetParam() % 9 != 4;
  unsigned type_count = GetParam() % 8 < 2 ? 1000 : 3;
  Shape shape = kShapes[GetParam() / 2 % kShapes.size()];
  unsigned nodes = 6 + random.below(type_count == 3 ? 25 : 50);
  std::vector<TypedModel> history{TypedModel(is_undirected)};  // By version.
  std::set<std::string> stored_types;
  std::uint64_t oldest = 1;
};

TEST_P(TypedLife, MatchesThePlainModel) {
  load_edges(std::size_t{nodes} * (2 + random.below(6)), LoadMode::create);
  Database database = reopen();
  IndexOptions indexes = random.below(5) == 0 ? IndexOptions() : kEveryIndex;
  // They would leave the hierarchy little to answer.
  if (GetParam() % 4 < 2) indexes.distance_labels = IndexChoice::never;
  database.index(indexes);
  View held = database.view();
  TypedModel held_model = history.back();
  note_types(history);
  for (int step = 0; step < 10 && !HasFatalFailure(); ++step) {
    SCOPED_TRACE(step);
    take_step(database);
    ASSERT_EQ(database.info().version.number(), history.size() - 1);
    ASSERT_EQ(database.info().types, database.view().types());
    if (step % 3 == 0) {
      note_types({&held_model, 1});  // Once its Database has gone, it hears of no new ones.
      expect_matches(held, held_model);
    }
    note_types(std::span(history).subspan(oldest));
    expect_matches(database.view(), history.back());
    const Version old = retained_version();
    expect_matches(database.view(old), history[old.number()]);
    if (random.below(4) != 0) continue;
    held = database.view();
    held_model = history.back();
  }
  expect_history(database);
  expect_copies(database);
  EXPECT_THAT(database.check(), IsEmpty());
  EXPECT_THAT(notices, IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Seeds, TypedLife, testing::Range(0U, kFirstTypedWithSwaps));
INSTANTIATE_TEST_SUITE_P(Swaps, TypedLife, testing::Range(kFirstTypedWithSwaps, 36U));

}  // namespace
}  // namespace gspdb::test
