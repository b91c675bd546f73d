// What most tests need: a scratch directory, graphs of several shapes, and a few assertions.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <gspdb/gspdb.hpp>

#include "db/support/random.hpp"
#include "tests/support/model.hpp"

namespace gspdb {

void PrintTo(const NodeId& id, std::ostream* out);
void PrintTo(const Edge& edge, std::ostream* out);
void PrintTo(const EdgeInfo& edge, std::ostream* out);

}  // namespace gspdb

namespace gspdb::test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

inline constexpr std::array kStrategies{Strategy::automatic, Strategy::scc, Strategy::cc,
                                        Strategy::none};

inline const IndexOptions kEveryIndex{.reachability_labels = IndexChoice::always,
                                      .landmarks = IndexChoice::always,
                                      .distance_labels = IndexChoice::always,
                                      .hierarchy = IndexChoice::always,
                                      .hub_distances = IndexChoice::always,
                                      .reachability_hubs = IndexChoice::always};

enum class Shape { random, acyclic, hubs, grid, islands };
inline constexpr std::array kShapes{Shape::random, Shape::acyclic, Shape::hubs, Shape::grid,
                                    Shape::islands};

// An edge that fits the shape, among nodes numbered below `nodes`.
std::pair<unsigned, unsigned> random_edge(Shape shape, unsigned nodes, Random& random);
std::vector<Edge> random_graph(Shape shape, unsigned nodes, unsigned edges, std::uint64_t seed);

// Any of them but `max`, about the model's nodes and edges. A third of the time there are none.
PathOptions random_path_options(const Model& model, Random& random);

std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, const std::string& bytes);

// The message of the Error with `code` that `call` throws. Anything else fails the test.
std::string error_of(ErrorCode code, const std::function<void()>& call);

std::vector<Edge> edges_of(const View& view);
std::vector<EdgeInfo> edge_infos_of(const View& view);
// Such as "a b road 17 2.5", with what it has.
std::string text_of(const EdgeInfo& edge);
std::uint64_t settled_by(const RunReport& report, std::string_view stage);

class DatabaseTest : public testing::Test {
 protected:
  DatabaseTest();
  ~DatabaseTest() override;

  Database open(bool read_only = false);
  // Replaces the database, and indexes it.
  Database make(const std::vector<Edge>& edges, const IndexOptions& options = {});
  // The answers. The report is left in `report`.
  std::string run(Database& database, const std::string& workload, const RunOptions& options = {});

  std::filesystem::path scratch;
  std::filesystem::path path;
  // Of the databases from open() and make().
  std::optional<Upkeep> upkeep;
  std::vector<std::string> notices;
  RunReport report;
};

}  // namespace gspdb::test
