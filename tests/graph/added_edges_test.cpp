#include "db/graph/added_edges.hpp"
#include <set>
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

// The lists swell and empty in turn, so that they pass through every form.
TEST(AddedEdges, BehavesLikeASetOfPairs) {
  AddedEdges edges;
  edges.cover(3);
  std::array<std::set<Node>, 3> expected;
  Random random(1);
  for (unsigned step = 0; step < 60'000; ++step) {
    const Node node = random.below(3);
    const Node neighbour = random.below(150);
    ASSERT_EQ(edges.contains(node, neighbour), expected[node].contains(neighbour));
    if (step / 5000 % 2 == 0 && random.below(4) != 0) {
      if (expected[node].insert(neighbour).second) edges.insert(node, neighbour);
    } else {
      ASSERT_EQ(edges.erase(node, neighbour), expected[node].erase(neighbour) == 1);
    }
    ASSERT_EQ(edges.any(node), !expected[node].empty());
    ASSERT_EQ(edges.of(node).size(), expected[node].size());
    if (step % 50 == 0) {
      ASSERT_EQ(std::set(edges.of(node).begin(), edges.of(node).end()), expected[node]);
    }
  }
}

}  // namespace
}  // namespace gspdb::test
