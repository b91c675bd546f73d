#include "db/index/components/update_index.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

using ComponentIndexes = DatabaseTest;

TEST_F(ComponentIndexes, StrongComponentsAndGrailAgreeWithReachability) {
  std::size_t unreachable = 0;
  std::size_t refuted = 0;
  for (unsigned seed = 0; seed < 15; ++seed) {
    const auto edges = random_graph(kShapes[seed % kShapes.size()], 50, 90, seed);
    const Model model(edges);
    const View view = make(edges, {.grail_labels = 1 + seed % 3}).view();
    const Components components = view.components();
    for (const NodeId& from : model.nodes()) {
      for (const NodeId& to : model.nodes()) {
        const auto distance = model.distance(from, to);
        const bool together = distance && model.distance(to, from);
        const Verdict verdict = view.grail_verdict(from, to);
        ASSERT_EQ(components.component_of(from) == components.component_of(to), together);
        ASSERT_EQ(view.distance_within_component(from, to), together ? distance : std::nullopt);
        ASSERT_EQ(verdict == Verdict::yes, together);
        ASSERT_FALSE(distance && verdict == Verdict::no);
        unreachable += distance ? 0 : 1;
        refuted += verdict == Verdict::no ? 1 : 0;
      }
    }
  }
  EXPECT_GT(refuted, unreachable * 3 / 4);
}

TEST_F(ComponentIndexes, ComponentsAreListedLargestFirstAtAnyVersion) {
  Database database = make({{9, 1}, {1, 2}, {2, 3}, {3, 1}, {7, 8}});
  run(database, "D 3 1\nA 8 7\nA 8 9\n");
  const Components before = database.view(Version(1)).components();
  EXPECT_EQ(before.count(), 4U);
  EXPECT_THAT(before.nodes(0), ElementsAre(1, 2, 3));
  EXPECT_EQ(before.component_of(9), 1U);
  EXPECT_EQ(before.component_of(100), std::nullopt);
  error_of(ErrorCode::invalid_argument, [&] { (void)before.nodes(4); });
  EXPECT_THAT(database.view().components().nodes(0), ElementsAre(7, 8));
  EXPECT_EQ(database.view(Version(1)).components(Connectivity::weak).count(), 2U);
  EXPECT_EQ(database.view().components(Connectivity::weak).size(0), 6U);
}

TEST(UpdateIndex, KnowsWhenComponentsWereJoined) {
  UpdateIndex index;
  index.merge(1, 2, 10);
  index.merge(3, 4, 20);
  index.merge(2, 4, 30);
  index.merge(1, 3, 40);
  EXPECT_FALSE(index.joined(1, 2, 10));
  EXPECT_TRUE(index.joined(1, 2, 11));
  EXPECT_FALSE(index.joined(1, 3, 29));
  EXPECT_TRUE(index.joined(1, 3, 31));
  EXPECT_FALSE(index.joined(1, 5, 99));
}

TEST_F(ComponentIndexes, TheMetricDecidesRebuildsAndNoneFollowsTheLastBatch) {
  Database database = make({{1, 2}, {3, 4}, {5, 6}});
  const auto rebuilds = [&](const std::string& workload, double threshold) {
    run(database, workload, {.query = {Strategy::cc}, .dry_run = true, .cc_threshold = threshold});
    return report.component_rebuilds;
  };
  // Two of its four queries need the update index, and two are settled by the components.
  const std::string batch = "Q 1 4\nA 2 3\nA 4 7\nQ 1 4\nQ 1 7\nQ 1 6\nF\n";
  EXPECT_EQ(rebuilds(batch, 0), 0U);
  EXPECT_EQ(settled_by(report, "connected components"), 2U);
  EXPECT_EQ(rebuilds(batch + "Q 1 4\n", 0.5), 0U);
  EXPECT_EQ(rebuilds(batch + "Q 1 4\nF\nQ 1 4\n", 0.4), 1U);
  EXPECT_EQ(rebuilds("A 2 3\nQ 1 4\nF\nQ 1 4\n", 1), 0U);
  // The metric is the whole batch's, even if its last window has no query.
  std::string changes;
  for (int line = 0; line < 1000; ++line) changes += "A 5 6\n";
  EXPECT_EQ(rebuilds("A 2 3\nQ 1 4\n" + changes + "F\nQ 1 4\n", 0.5), 1U);
}

}  // namespace
}  // namespace gspdb::test
