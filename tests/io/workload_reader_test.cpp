#include "db/support/limits.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

using WorkloadReader = DatabaseTest;

TEST_F(WorkloadReader, RowNamesAreNoIdsInAnIndentedTable) {
  Database database = make({{1, 2}, {2, 3}});
  EXPECT_EQ(run(database, "\"from\" \"to\"\n \"1\" 1 3\n"), "2\n");
  EXPECT_EQ(run(database, " \"from\" \"to\"\n\"1\" 1 3\n"), "2\n");
  EXPECT_EQ(run(database, "\"from\" \"to\"\n1 3 2\n"), "2\n");  // A weight, and no row name.
}

TEST_F(WorkloadReader, IntegerWorkloadsAsTheyAreSaved) {
  Database database = make({{1, 2}, {2, 3}});
  for (const char* text :
       {"Q 1 3\nQ 3 1\n", "q 1 3\r\nf\r\n3 1", "1\t3\r3\t1\r",
        "STATIC\n# c\n\n  Q  1  3  # c\n% c\nF\nF\nQ 3 1\nF\n",
        "\uFEFFdynamic graph\nQ,1,3\nF,,\n,,\nQ,3,1\n", "1;3\n3;1\n", "Q|1|3\n\"3\",\"1\"\n",
        "Q 1.0 3.0\nQ 3e0 1 0.5\n", "source,target\n1,3\n3,1\n",
        "\"V1\" \"V2\"\n\"1\" 1 3\n\"2\" 3 1\n", ",0,1\n0,1,3\n1,3,1\n", "a,b\n1,3\n3,1\n",
        "cmd,a,b\nQ,1,3\nQ,3,1\n", "source,target,change\n3,1,D\n1,3,Q\n3,1,Q\n",
        "My queries\n,to,op,from\n0,3,Q,1\n1,,F,\n2,1,Q,3\n", "what from to\nQ 1 3\nF\nQ 3 1\n"}) {
    EXPECT_EQ(run(database, text), "2\n-1\n") << text;
  }
  EXPECT_EQ(run(database, "R 1 3\nr 3 1\nP 1 3\np 3 1\nP 1 1\nP 9 9\nQ 9 9\n"),
            "1\n0\n1\t2\t3\n-1\n1\n-1\n-1\n");
}

TEST_F(WorkloadReader, NamesWithSpacesAreQuotedOrTabSeparated) {
  Database database = make({{"New York", "A"}, {"A", "café"}, {"%C3", "a,b"}, {"a,b", "#x"}});
  for (const char* text : {"Q \"New York\" café", "Q\tNew York\tcafé", "New York\tcafé",
                           "New York,café", "Q,New York,caf\xE9", "\"New York\",\"café\"",
                           "from;to\nNew York;café", "%C3 #x", "Q %C3 #x # c"}) {
    EXPECT_EQ(run(database, text), "2\n") << text;
  }
  EXPECT_EQ(run(database, "A café\nQ a,b #x\nP \"New York\" café\n"), "1\n1\nNew York\tA\tcafé\n");
  for (const char* text : {"Q New York café", "D café", "A Tale\tcafé", "New York,x", "A A, café",
                           "A A Apollo 11", "Q \"New York café"}) {
    SCOPED_TRACE(text);
    error_of(ErrorCode::bad_input, [&] { run(database, text); });
  }
}

TEST_F(WorkloadReader, ABadLineDropsItsBatchAndKeepsTheEarlierOnes) {
  for (const char* bad :
       {"X 1 2", "Q 1", "Q 1 x", "A 1 -2", "Q 1 2 x", "F 1", "7", "A 1 99999999999999999999"}) {
    SCOPED_TRACE(bad);
    Database database = make({{1, 2}});
    Input input = Input::from_text(
        std::string("A 2 3\nQ 1 3\nF\nA 3 4\nQ 1 4\n") + bad + "\nF\nA 4 5\n", "w.txt");
    std::string answers;
    const std::string message = error_of(ErrorCode::bad_input, [&] {
      database.run_workload(input, [&](std::string_view text) { answers += text; });
    });
    EXPECT_THAT(message, testing::AllOf(HasSubstr("w.txt:6: "), HasSubstr("at version 2")));
    EXPECT_EQ(answers, "2\n");
    EXPECT_THAT(edges_of(database.view()), ElementsAre(Edge{1, 2}, Edge{2, 3}));
  }
}

TEST_F(WorkloadReader, ALongBatchIsStillAtomicAndItsBadLineIsCounted) {
  Database database = make({{"a", "b"}});
  std::string text;
  for (int line = 0; line < 100'000; ++line) text += "A a n" + std::to_string(line) + "\r\n";
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { run(database, text + "oops"); }),
              HasSubstr("w.txt:100001:"));
  EXPECT_EQ(run(database, "Q a b\nF\n" + text + "Q a n0\nQ a n99999"), "1\n1\n1\n");
  EXPECT_EQ(report.last_version, Version(2));
}

// The line that is too long is met while an earlier block is being answered.
TEST_F(WorkloadReader, AFaultThatIsReadAheadComesAfterTheAnswersBeforeIt) {
  Database database = make({{1, 2}});
  std::string text;
  std::string expected;
  for (int batch = 0; batch < 100'000; ++batch) {
    text += "Q 1 2\nF\n";
    expected += "1\n";
  }
  text.append(kMaxLineBytes + (std::size_t{1} << 20), '1');
  for (const unsigned threads : {1U, 3U}) {
    Input input = Input::from_text(text, "w.txt");
    std::string answers;
    const auto collect = [&](std::string_view more) { answers += more; };
    EXPECT_THAT(
        error_of(ErrorCode::limit,
                 [&] { database.run_workload(input, collect, {.query = {.threads = threads}}); }),
        HasSubstr("w.txt:200001: "));
    EXPECT_TRUE(answers == expected);
  }
}

TEST_F(WorkloadReader, TheCallerMayGoOnAfterABadLine) {
  Database database = make({{1, 2}});
  int errors = 0;
  EXPECT_EQ(run(database, "A 2 3\noops\nA 2 4\nF\nQ 1 3\nQ 1 4\nQ 1 2\n",
                {.on_bad_line = [&](const Error&) { ++errors; }}),
            "-1\n-1\n1\n");
  EXPECT_EQ(errors, 1);
}

}  // namespace
}  // namespace gspdb::test
