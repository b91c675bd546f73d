#include "tests/support/questions.hpp"

namespace gspdb::test {
namespace {

constexpr std::int64_t kStart = 1'600'000'000;  // A multiple of every period below.

Time second(std::int64_t tick) { return Time(std::chrono::seconds(kStart + tick)); }

struct TimedEdge {
  std::int64_t tick;
  Edge edge;
  unsigned weight;
  bool removes;
};

// A random timed file, loaded in one piece or several, and compared with the definitions.
class TimedLife : public DatabaseTest, public testing::WithParamInterface<unsigned> {
 protected:
  TimedLife() {
    const Shape shape = kShapes[GetParam() % kShapes.size()];
    const unsigned nodes = 4 + random.below(20);
    const unsigned ticks = 1 + random.below(150);
    for (unsigned left = 1 + random.below(250); left > 0; --left) {
      const auto [from, to] = random_edge(shape, nodes, random);
      rows.push_back({random.below(ticks),
                      {id(from), id(to)},
                      is_weighted ? random.below(4) : 1,
                      has_removals && rows.size() > 1 && random.below(4) == 0});
    }
    if (GetParam() % 4 < 2) expire = 1 + random.below(30);
    if (GetParam() % 7 < 2) every = 1 << random.below(5);
    in_order = rows;
    std::ranges::stable_sort(in_order, {}, &TimedEdge::tick);
  }

  [[nodiscard]] NodeId id(unsigned number) const {
    return GetParam() % 11 < 3 ? NodeId("n" + std::to_string(number)) : NodeId(number);
  }

  [[nodiscard]] Model graph_at(std::int64_t tick) const {
    Model model;
    std::map<Edge, TimedEdge> latest;
    for (TimedEdge row : in_order) {
      if (row.tick > tick) break;
      if (!row.removes) model.add_node(row.edge.from), model.add_node(row.edge.to);
      if (is_undirected && row.edge.to < row.edge.from) std::swap(row.edge.from, row.edge.to);
      TimedEdge& known = latest.emplace(row.edge, row).first->second;
      if (known.tick == row.tick && !known.removes) row.weight = std::min(row.weight, known.weight);
      known = row;
    }
    for (const auto& [edge, row] : latest) {
      if (row.removes || (expire && row.tick <= tick - *expire)) continue;
      model.add(edge.from, edge.to, row.weight);
      if (is_undirected) model.add(edge.to, edge.from, row.weight);
    }
    return model;
  }

  // Those of the ticks from `begin` up to `end`, as they were drawn.
  void load_rows(std::int64_t begin, std::int64_t end) {
    std::string text = "time,source,target,weight,op\n";
    for (const auto& [tick, edge, weight, removes] : rows) {
      if (tick < begin || tick >= end) continue;
      text += (tick % 2 == 0 ? time_text(second(tick)) : std::to_string(kStart + tick)) + ',' +
              edge.from.to_string() + ',' + edge.to.to_string() + ',' + std::to_string(weight) +
              (removes ? ",remove\n" : ",add\n");
    }
    LoadOptions options{.mode = LoadMode::append,
                        .read = {.ids = id(0).kind(), .time_column = "time"},
                        .weighted = is_weighted,
                        .keep_undirected = is_undirected};
    if (every) options.every = std::chrono::seconds(*every);
    if (expire) options.expire = std::chrono::seconds(*expire);
    Input input = Input::from_text(text);
    load(path, {&input, 1}, options);
  }

  // Not with periods, since one that is cut in two gets two versions.
  void load_in_pieces() {
    std::int64_t begin = 0;
    const auto first_edge = std::ranges::find(in_order, false, &TimedEdge::removes);
    for (unsigned cuts = every ? 0 : random.below(3); cuts > 0; --cuts) {
      const std::int64_t end = in_order[random.below(in_order.size())].tick;
      if (end <= std::max(begin, first_edge->tick)) continue;
      load_rows(std::exchange(begin, end), end);
      if (random.below(2) == 0) open().compact();
    }
    load_rows(begin, INT64_MAX);
  }

  void work_out_versions() {
    const std::int64_t last = in_order.back().tick;
    for (std::int64_t tick = 0; tick <= last; ++tick) {
      if (tick != last && (tick + 1) % every.value_or(1) != 0) continue;
      if (Model model = graph_at(tick); model != versions.back())
        versions.push_back(std::move(model));
      version_by_tick[tick] = versions.size() - 1;
    }
  }

  void expect_graph(const View& view, const Model& model) const {
    ASSERT_EQ(edges_of(view), model.edges());
    ASSERT_EQ(view.node_count(), model.nodes().size());
    for (const auto& [from, to] : model.edges())
      ASSERT_EQ(view.weight(from, to), model.weight(from, to));
  }

  // In order and then backwards, since each view starts from an earlier one.
  void expect_times(const Database& database) {
    std::vector<std::pair<std::int64_t, std::size_t>> steps(version_by_tick.begin(),
                                                            version_by_tick.end());
    steps.insert(steps.end(), version_by_tick.rbegin(), version_by_tick.rend());
    for (const auto& [tick, version] : steps) {
      SCOPED_TRACE(tick);
      const Time time = second(tick);
      if (version < oldest) {
        error_of(ErrorCode::not_found, [&] { std::ignore = database.view(time); });
        continue;
      }
      ASSERT_EQ(database.version_at(time), Version(version));
      if (random.below(4) == 0) expect_graph(database.view(time), versions[version]);
    }
  }

  void sync_to(const Model& model, Time time) {
    std::vector<Cost> weights;
    for (const auto& [from, to] : model.edges()) weights.push_back(model.weight(from, to).value());
    const LoadOptions options{
        .mode = LoadMode::sync, .read = {.ids = id(0).kind()}, .time = time, .force = true};
    is_weighted ? load_weighted(path, model.edges(), weights, options)
                : load(path, model.edges(), options);
    Model next = model;
    for (const NodeId& node : versions.back().nodes()) next.add_node(node);
    if (next != versions.back()) versions.push_back(next);
  }

  Random random{GetParam()};
  bool is_weighted = GetParam() % 2 == 0;
  bool is_undirected = GetParam() % 9 == 4;
  bool has_removals = GetParam() % 3 == 0;
  std::optional<std::int64_t> expire;
  std::optional<std::int64_t> every;
  std::vector<TimedEdge> rows;
  std::vector<TimedEdge> in_order;
  std::vector<Model> versions{1};
  std::map<std::int64_t, std::size_t> version_by_tick;  // At the end of each period.
  std::uint64_t oldest = 1;
};

TEST_P(TimedLife, MatchesTheDefinitions) {
  load_in_pieces();
  work_out_versions();
  Database database = open();
  for (int round = 0; round < 2 && !HasFatalFailure(); ++round) {
    ASSERT_EQ(database.info().version.number(), versions.size() - 1);
    expect_times(database);
    for (int syncs = 0; syncs < 2; ++syncs) {
      sync_to(Model(versions[1 + random.below(versions.size() - 1)]), second(1000 + round));
      expect_graph(database.view(second(1000 + round)), versions.back());
    }
    expect_history_matches(database, versions, random);
    EXPECT_THAT(database.check(), IsEmpty());
    oldest += random.below(versions.size() - oldest);
    database.compact({Version(oldest)});
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, TimedLife, testing::Range(0U, 42U));

}  // namespace
}  // namespace gspdb::test
