#include <numeric>
#include "db/search/bidirectional_search.hpp"
#include "db/search/list_scan.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/graphs.hpp"

namespace gspdb::test {
namespace {

TEST(BidirectionalSearch, ExpandsTheSideWithFewerEdges) {
  // Node 1 has a thousand successors, which lead back to it. One of them starts a path to node 0.
  std::vector<std::vector<StoreNumber>> lists(1002, {1});
  lists[0] = {0};
  lists[1].resize(998);
  std::iota(lists[1].begin(), lists[1].end(), 2);
  lists[999] = {1000};
  lists[1000] = {1001};
  lists[1001] = {0};
  const BaseGraph base = base_graph_of(lists);
  const Graph graph(base);
  BidirectionalSearch search;
  EXPECT_EQ(search.run(graph, {graph.find(1), graph.find(0)}), 4U);
  EXPECT_LT(search.work(), 10U);
  EXPECT_EQ(search.run(graph, {graph.find(0), graph.find(1)}), kNoPath);
  EXPECT_LT(search.work(), 12U);
}

TEST(ListScan, VectorComparisonFindsWhatScalarCodeFinds) {
  const FindAmong find_among = vector_find_among();
  if (find_among == nullptr) GTEST_SKIP() << "no vector implementation on this processor";
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    Buffer<Node> nodes(48);
    for (Node& node : nodes) node = random.below(200);
    std::vector<Node> few(1 + random.below(kFewNodes));
    std::array<std::uint8_t, 200> marks{};
    for (Node& node : few) marks[node = random.below(200)] = 2;
    const std::size_t count = random.below(40);
    const auto* expected =
        std::find_first_of(nodes.begin(), nodes.begin() + count, few.begin(), few.end());
    ASSERT_EQ(find_among(nodes.data(), count, few), expected - nodes.begin());
    ASSERT_EQ(find_marked(nodes.data(), count, marks.data(), 2), expected - nodes.begin());
  }
}

}  // namespace
}  // namespace gspdb::test
