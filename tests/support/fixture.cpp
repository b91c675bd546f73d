#include "tests/support/fixture.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace gspdb {

void PrintTo(const NodeId& id, std::ostream* out) { *out << printable(id.to_string()); }

void PrintTo(const EdgeInfo& edge, std::ostream* out) { *out << test::text_of(edge); }
void PrintTo(const Edge& edge, std::ostream* out) {
  *out << printable(edge.from.to_string() + " -> " + edge.to.to_string());
}

}  // namespace gspdb

namespace gspdb::test {

std::pair<unsigned, unsigned> random_edge(Shape shape, unsigned nodes, Random& random) {
  const unsigned first = random.below(nodes);
  const unsigned second = random.below(nodes);
  const bool flips = random.below(2) == 0;
  unsigned width = 1;
  switch (shape) {
    case Shape::random:
      break;
    case Shape::acyclic:
      return {std::max(first, second), std::min(first, second)};
    case Shape::hubs:
      return flips ? std::pair(first % 4, second) : std::pair(first, random.below(second + 1) / 8);
    case Shape::grid:
      while (width * width < nodes) ++width;
      width = (first + (second % 2 == 0 ? 1 : width)) % nodes;
      return flips ? std::pair(first, width) : std::pair(width, first);
    case Shape::islands:
      return {first, first / 8 * 8 + second % 8};
  }
  return {first, second};
}

std::vector<Edge> random_graph(Shape shape, unsigned nodes, unsigned edges, std::uint64_t seed) {
  Random random(seed);
  std::vector<Edge> graph;
  while (graph.size() < edges) {
    const auto [from, to] = random_edge(shape, nodes, random);
    graph.push_back({from, to});
  }
  return graph;
}

PathOptions random_path_options(const Model& model, Random& random) {
  PathOptions options;
  if (model.nodes().empty() || random.below(3) == 0) return options;
  const auto sometimes = [&] { return random.below(3) == 0; };
  options.reverse = sometimes();
  options.ignore_direction = sometimes();
  options.hops = sometimes();
  // Few and many are dealt with in different ways.
  const auto how_many = [&] { return !sometimes() ? 0 : 1 + random.below(sometimes() ? 20 : 3); };
  for (std::size_t left = std::min<std::size_t>(how_many(), 1 + model.nodes().size() / 4); left > 0;
       --left)
    options.avoid.push_back(model.nodes()[random.below(model.nodes().size())]);
  const std::vector<Edge> edges = model.edges();
  for (unsigned left = edges.empty() ? 0 : how_many(); left > 0; --left) {
    Edge& edge = options.avoid_edges.emplace_back(edges[random.below(edges.size())]);
    if (sometimes()) std::swap(edge.from, edge.to);
  }
  return options;
}

std::string read_file(const std::filesystem::path& path) {
  return (std::ostringstream() << std::ifstream(path, std::ios::binary).rdbuf()).str();
}

void write_file(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

std::string error_of(ErrorCode code, const std::function<void()>& call) {
  try {
    call();
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), code) << error.what();
    return error.what();
  }
  ADD_FAILURE() << "no error";
  return {};
}

std::vector<Edge> edges_of(const View& view) {
  std::vector<Edge> edges;
  view.for_each_edge([&](const NodeId& from, const NodeId& to) { edges.push_back({from, to}); });
  return edges;
}

std::vector<EdgeInfo> edge_infos_of(const View& view) {
  std::vector<EdgeInfo> edges;
  view.for_each_edge_info([&](const EdgeInfo& edge) { edges.push_back(edge); });
  return edges;
}

std::string text_of(const EdgeInfo& edge) {
  return edge.from.to_string() + ' ' + edge.to.to_string() +
         (edge.type.empty() ? "" : ' ' + edge.type) +
         (edge.key ? ' ' + edge.key->to_string() : "") +
         (edge.weight ? ' ' + cost_text(*edge.weight) : "");
}

std::uint64_t settled_by(const RunReport& report, std::string_view stage) {
  for (const StageCount& count : report.settled) {
    if (count.stage == stage) return count.queries;
  }
  ADD_FAILURE() << "no stage " << stage;
  return 0;
}

DatabaseTest::DatabaseTest() {
  std::string name = std::filesystem::temp_directory_path() / "gspdb-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  scratch = name;
  path = scratch / "g.lmdb";
}

DatabaseTest::~DatabaseTest() { std::filesystem::remove_all(scratch); }

Database DatabaseTest::open(bool read_only) {
  const auto notice = [this](std::string_view line) { notices.emplace_back(line); };
  return Database::open(path,
                        {.read_only = read_only, .hooks = {.notice = notice}, .upkeep = upkeep});
}

Database DatabaseTest::make(const std::vector<Edge>& edges, const IndexOptions& options) {
  load(path, edges, {.mode = LoadMode::replace});
  Database database = open();
  database.index(options);
  return database;
}

std::string DatabaseTest::run(Database& database, const std::string& workload,
                              const RunOptions& options) {
  Input input = Input::from_text(workload, "w.txt");
  std::string answers;
  report = database.run_workload(
      input, [&](std::string_view text) { answers += text; }, options);
  return answers;
}

}  // namespace gspdb::test
