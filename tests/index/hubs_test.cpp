// The two indexes that rest on hubs, on graphs with far more nodes than hubs.
#include "tests/support/fixture.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

class ParallelHubs : public DatabaseTest {
 protected:
  // Returns the work of the plain search.
  std::uint64_t expect_as_search(Database& database, const std::string& workload) {
    const std::string expected = run(database, workload, {{Strategy::none, 3}, {}, true});
    const std::uint64_t plain_work = report.work;
    EXPECT_EQ(run(database, workload, {{Strategy::automatic, 3}, {}, true}), expected);
    return plain_work;
  }

  // Low numbers have many more edges. A long tail hangs from node 0, past what four bits can count.
  static std::vector<Edge> small_world(unsigned seed) {
    Random random(seed);
    const auto skewed = [&] { return random.below(1 + random.below(1 + random.below(kNodes))); };
    std::vector<Edge> edges;
    while (edges.size() < 8 * kNodes) edges.push_back({skewed(), skewed()});
    std::vector<Edge> tail{{0, kNodes}};
    for (unsigned node = kNodes; node < kNodes + 40; ++node) tail.push_back({node, node + 1});
    return edges + both_ways(tail);
  }

  static constexpr unsigned kNodes = 2000;
  const Range nodes{0, kNodes + 60};  // Some are new.
};

TEST_F(ParallelHubs, ListsAnswerReachabilityForAsLongAsEachAnswerHolds) {
  const std::vector<Edge> edges =
      random_graph(Shape::acyclic, kNodes, 4 * kNodes, 1) + both_ways({{700, 900}, {900, 1500}});
  Database database = make(edges);
  const Range saved{0, kNodes};
  const std::string queries = lines_of('R', random_pairs(4000, saved, saved));
  expect_as_search(database, queries);
  const std::uint64_t all = settled_by(report, "reachability hubs");
  EXPECT_GT(all, 2500U);
  EXPECT_EQ(settled_by(report, "search") + settled_by(report, "pruned search"), 0U);

  for (const std::string& changes : {lines_of('A', random_pairs(50, nodes, nodes, 2)),
                                     lines_of('D', {edges.begin(), edges.begin() + 2000})}) {
    expect_as_search(database, changes + queries);
    EXPECT_GT(settled_by(report, "reachability hubs"), 0U);
    EXPECT_LT(settled_by(report, "reachability hubs"), all);
  }
}

TEST_F(ParallelHubs, DistancesShortenSearchesAndFollowInsertions) {
  for (unsigned seed = 0; seed < 3; ++seed) {
    Database database = make(small_world(seed), {.hub_distances = IndexChoice::always});
    std::string workload;
    unsigned count = 0;
    for (const Edge& pair : random_pairs(6000, nodes, nodes, seed)) {
      // A query of the new edge's ends comes just before it, and just after.
      if (++count % 40 == 0) workload += line_of('Q', pair) + line_of('A', pair);
      workload += line_of(count % 7 == 0 ? 'R' : 'Q', pair);
    }
    const std::uint64_t plain_work = expect_as_search(database, workload);
    EXPECT_GT(settled_by(report, "pruned search"), 1000U);
    EXPECT_LT(report.work, plain_work);
    expect_as_search(database, "D 0 2000\n" + workload);
    EXPECT_EQ(settled_by(report, "hub distances"), 0U);
  }
}

TEST_F(ParallelHubs, ANewNodeOfATinyGraphIsNoHub) {
  Database database = make({{1, 2}}, {.hub_distances = IndexChoice::always});
  EXPECT_EQ(run(database, "A 10 11\nA 10 1\nA 2 11\nF\nQ 10 11\nQ 10 2\n"), "1\n2\n");
}

}  // namespace
}  // namespace gspdb::test
