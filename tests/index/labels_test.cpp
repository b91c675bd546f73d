#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

class Labels : public DatabaseTest {
 protected:
  static std::string random_queries(char kind, unsigned nodes) {
    std::string workload;
    for (const auto& [from, to] : random_graph(Shape::random, nodes, 400, 9)) {
      workload += std::string{kind, ' '} + from.to_string() + " " + to.to_string() + "\n";
    }
    return workload;
  }

  static std::vector<std::string> built(const Database& database) {
    std::vector<std::string> names;
    for (const IndexInfo& index : database.info().indexes) {
      if (index.built) names.push_back(index.name);
    }
    return {names.begin() + 3, names.end()};
  }
};

TEST_F(Labels, FiltersSettleQueries) {
  Database database = make(random_graph(Shape::acyclic, 500, 1500, 1),
                           {.reachability_labels = IndexChoice::always});
  run(database, random_queries('Q', 500), {{Strategy::scc}});
  EXPECT_GT(settled_by(report, "grail"), 250U);
  run(database, "A 400 3\nD 400 3\nA 499 498\n" + random_queries('Q', 500));
  EXPECT_GT(settled_by(report, "reachability labels"), 150U);
  EXPECT_EQ(settled_by(report, "search"), 0U);
}

TEST_F(Labels, ReachabilityIsProvedWithoutASearchUntilAnEdgeIsDeleted) {
  Database database = make({{1, 2}, {2, 3}, {3, 1}, {3, 4}});
  EXPECT_EQ(run(database, "R 1 3\nD 2 3\nR 1 3\n", {.dry_run = true}), "1\n0\n");
  EXPECT_EQ(settled_by(report, "same strong component"), 1U);
  database.index({.reachability_labels = IndexChoice::always});
  EXPECT_EQ(run(database, "R 1 4\nD 2 3\nR 1 4\n"), "1\n0\n");
  EXPECT_EQ(settled_by(report, "reachability labels"), 1U);
}

TEST_F(Labels, DistancesPastEightAndSixteenBitsAreExact) {
  for (const unsigned length : {300U, 70'000U}) {
    std::vector<Edge> ring;
    for (unsigned node = 0; node <= length; ++node)
      ring.push_back({node, node == length ? 0 : node + 1});
    Database database = make(ring, kEveryIndex);
    const std::string last = std::to_string(length);
    EXPECT_EQ(run(database, "Q 0 " + last + "\nQ 7 6\nA 1 3\nQ 0 " + last + "\nD 4 5\nQ 0 " + last),
              last + "\n" + last + "\n" + std::to_string(length - 1) + "\n-1\n");
    EXPECT_EQ(settled_by(report, "distance labels"), length == 300 ? 4U : 2U);
    EXPECT_EQ(database.view().distance(5, 4), length - 1);
    EXPECT_EQ(database.view(Version(1)).shortest_path(0, length).value().size(), length + 1);
    run(database, "A 4 5");
    database.index();
    EXPECT_EQ(database.view().distance(0, length), length - 1);
    EXPECT_EQ(database.view(Version(1)).distance(0, length), length);
  }
}

TEST_F(Labels, AnInsertionTooCostlyToRepairStillGivesRightAnswers) {
  std::vector<Edge> chain;
  for (unsigned node = 0; node < 30'000; ++node) chain.push_back({node, node + 1});
  Database database = make(chain, {.reachability_labels = IndexChoice::always,
                                   .landmarks = IndexChoice::never,
                                   .distance_labels = IndexChoice::never});
  EXPECT_EQ(run(database, "Q 9 5\nA 30000 0\nQ 9 5\n"), "-1\n29997\n");
  EXPECT_EQ(settled_by(report, "search"), 1U);
  // Enough queries pay for the repair.
  run(database, random_queries('Q', 30'000));
  EXPECT_EQ(settled_by(report, "search"), 0U);
  EXPECT_EQ(run(database, "Q 9 5\n"), "29997\n");
}

TEST_F(Labels, ThePlannerBuildsWhatPaysWithinItsBudget) {
  EXPECT_THAT(built(make(random_graph(Shape::hubs, 3000, 20'000, 1))), IsEmpty());
  EXPECT_THAT(built(make(random_graph(Shape::acyclic, 20'000, 400'000, 1))),
              ElementsAre("reachability_labels"));
  Database grid =
      make(random_graph(Shape::grid, 3600, 25'000, 1), {.distance_labels = IndexChoice::never});
  EXPECT_THAT(built(grid), ElementsAre("landmarks"));
  run(grid, "A 0 3601\n" + random_queries('Q', 3600));
  EXPECT_GT(settled_by(report, "landmark search"), 350U);
}

}  // namespace
}  // namespace gspdb::test
