#include "db/graph/added_edges.hpp"
#include <map>
#include <set>
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

using WeightByNode = std::map<Node, Weight>;  // By neighbour.

// With weights, a walk that stops at each heavy edge must still find all the light ones.
void expect_list(const AddedEdges& edges, Node node, WeightByNode expected, bool weighted) {
  const std::set<Node> listed(edges.of(node).begin(), edges.of(node).end());
  ASSERT_EQ(listed.size(), expected.size());
  for (const Node neighbour : listed) ASSERT_TRUE(expected.contains(neighbour));
  if (!weighted) return;
  constexpr Weight kHeaviest = 20;
  WeightByNode light;
  edges.for_each_up_to(node, kHeaviest, [&](Node next, Weight weight) { light[next] = weight; });
  std::erase_if(expected, [](const auto& edge) { return edge.second > kHeaviest; });
  ASSERT_EQ(light, expected);
}

// The lists swell and empty in turn, so that they pass through every form.
void expect_to_behave_like_a_map(bool weighted) {
  AddedEdges edges(weighted);
  edges.cover(3);
  std::array<WeightByNode, 3> expected;
  Random random(1);
  for (unsigned step = 0; step < 60'000; ++step) {
    if (step % 200 == 0) edges.make_room(200);
    const Node node = random.below(3);
    const Node neighbour = random.below(150);
    const Weight weight = weighted ? random.below(50) : 1;
    const auto known = expected[node].find(neighbour);
    ASSERT_EQ(edges.weight(node, neighbour),
              known == expected[node].end() ? kAbsent : known->second);
    if (step / 5000 % 2 == 0 && random.below(4) != 0) {
      if (expected[node].emplace(neighbour, weight).second) edges.insert(node, neighbour, weight);
    } else if (expected[node].erase(neighbour) == 1) {
      edges.erase(node, edges.index_of(node, neighbour));
    }
    ASSERT_EQ(edges.any(node), !expected[node].empty());
    ASSERT_EQ(edges.of(node).size(), expected[node].size());
    if (step % 50 == 0) expect_list(edges, node, expected[node], weighted);
  }
}

TEST(AddedEdges, BehavesLikeASetOfPairs) { expect_to_behave_like_a_map(false); }
TEST(AddedEdges, KeepsItsWeightsAsAHeap) { expect_to_behave_like_a_map(true); }

}  // namespace
}  // namespace gspdb::test
