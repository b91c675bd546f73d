#include "db/load/edge_sorting.hpp"

#include "db/io/fields.hpp"
#include "db/load/edge_sink.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

TEST(EdgeSorting, AgreesWithTheStandardSort) {
  Random random(1);
  for (const unsigned nodes : {1U, 3U, 256U, 70'000U, 2'000'000'000U}) {
    for (const unsigned count : {0U, 300U, 150'000U}) {
      Buffer<storage::EdgeKey> edges;
      // Half leave one hub, so that a bucket has to be dealt again.
      while (edges.size() < count) {
        edges.push_back(
            storage::edge_key(random.below(2) * random.below(nodes), random.below(nodes)));
      }
      std::vector expected(edges.begin(), edges.end());
      std::ranges::sort(expected);
      expected.erase(std::unique(expected.begin(), expected.end()), expected.end());
      Executor executor;
      Team team(executor);
      io::sort_and_drop_repeats(edges, nodes, team, {});
      EXPECT_TRUE(std::ranges::equal(edges, expected)) << nodes << " " << count;
    }
  }
}

TEST(EdgeSink, DropsRepeatsWhileItReadsAndCountsThem) {
  constexpr std::uint64_t kRows = 2'500'000;
  Team team;
  io::EdgeSink sink(IdKind::integer, team);
  for (std::uint64_t row = 0; row < kRows; ++row) {
    sink.add_end(row % 100);
    sink.add_end(row % 100 + (std::uint64_t{1} << 40U));
  }
  const io::EdgeList list = std::move(sink).finish();
  EXPECT_EQ(list.nodes.size(), 200U);
  EXPECT_LT(list.edges.size(), kRows / 2);
  EXPECT_EQ(list.edges.size() + list.dropped_repeats, kRows);
}

TEST(Row, KeepsFewFieldsOfAVeryWideLineButAllUpToItsIds) {
  std::string line;
  for (int field = 0; field < 200'000; ++field) line += std::to_string(field) + ",";
  line += "\"two\nlines\"\nnext\n";
  io::Row row;
  ASSERT_EQ(row.split(line, ','), io::Row::Outcome::whole);
  EXPECT_EQ(row.size(), io::Row::kMostFields);
  EXPECT_EQ(line.substr(row.bytes()), "next\n");
  row.split(line, ',', 150'000);
  EXPECT_EQ(row.text(149'999), "149999");
}

}  // namespace
}  // namespace gspdb::test
