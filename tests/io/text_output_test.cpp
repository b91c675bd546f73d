#include "db/io/text_output.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/graphs.hpp"

namespace gspdb::test {
namespace {

TEST(AnswerText, AListOfAnyLengthIsOneLine) {
  const BaseGraph base = base_graph_of({{1}, {0}});
  const Graph graph(base);
  io::AnswerText text(3);
  text.add_path(graph, {});
  text.add_path(graph, std::array{graph.find(1), graph.find(0)});
  text.add_distance(kNoPath, true);
  EXPECT_EQ(std::move(text).take(), "\n1\t0\n-1\n");
}

}  // namespace
}  // namespace gspdb::test
