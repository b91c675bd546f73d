#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

class WeightReading : public DatabaseTest {
 protected:
  // The export, with spaces for tabs, and without its opening comment.
  std::string read(const std::string& text, LoadOptions options = {}) {
    Input input = Input::from_text(text, "g.txt");
    options.weighted = options.mode != LoadMode::append;
    if (options.weighted) options.mode = LoadMode::replace;
    loaded = load(path, {&input, 1}, options);
    exported.clear();
    open(true).view().export_edges([&](std::string_view piece) { exported += piece; });
    std::string edges = exported.substr(exported.starts_with('#') ? exported.find('\n') + 1 : 0);
    std::ranges::replace(edges, '\t', ' ');
    return edges;
  }

  void expect_sure(const std::string& expected, const std::vector<std::string>& texts) {
    for (const std::string& text : texts) {
      SCOPED_TRACE(text);
      EXPECT_EQ(read(text), expected);
      EXPECT_THAT(loaded.files.at(0).warnings, IsEmpty());
    }
  }

  LoadReport loaded;
  std::string exported;
};

TEST_F(WeightReading, EveryFormatGivesItsWeights) {
  expect_sure(
      "1 2 0.5\n2 3 1200\n",
      {"1 2 0.5\n2 3 1200\n", "1\t2\t.5\r\n2\t3\t1.2E+3", "1 2 0,5\n2 3 +1200\n",
       "1;2;0,5\n2;3;1,2e3\n", "1,2,\"0,5\"\n2,3,1200\n", "weight,to,from\n5e-1,2,1\n1200,3,2\n",
       "from,to,road,length_km\n1,2,A1,0.5\n2,3,A2,1200\n",
       "from,to,km,Weight\n1,2,9,0.5\n2,3,9,1200\n", "from,to,toll\n1,2,0.5\n2,3,1200\n",
       "1 2 {'weight': 0.5}\n2 3 {'via': {'weight': 9}, 'weight': np.int64(1200), 'n': 1}\n",
       "% asym posweighted\n1 2 0.5 1200000000\n2 3 1200 1200000001\n",
       "p sp 3 2\na 1 2 0.5\na 2 3 1200\n", "p min 3 2\na 1 2 0 9 0.5\na 2 3 0 9 1200\n",
       "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.5\n2 3 1.2e3\n",
       "op,from,to,w\nadd,1,2,0.1\nadd,2,3,1200\nadd,3,1,4\ndelete,3,1,\nadd,1,2,0.5\n"});
  EXPECT_EQ(read("3 2 011\n7 2 4\n7 1 4 3 9\n7 2 9\n", {.read = {.format = GraphFormat::metis}}),
            "1 2 4\n2 1 4\n2 3 9\n3 2 9\n");
  expect_sure("1 2 4\n2 1 6\n3 2 9\n", {"source,target,cost,reverse_cost\n1,2,4,6\n2,3,-1,9\n"});
  expect_sure("a b 0.5\nb c 2\n", {"a\tb\t0,5\nb\tc\t2\n", "a;b;0,5\nb;c;2\n", "a b 0,5\nb c 2,0\n",
                                   "von;nach;Dauer\na;b;0,5\nb;c;2,0\n"});
  EXPECT_EQ(read("source,target,cost,reverse_cost,s,reverse_s\n1,2,4,6,7,8\n",
                 {.read = {.weight_column = "s"}}),
            "1 2 7\n2 1 8\n");
  EXPECT_EQ(read("5 1 2\n6 2 3\n", {.read = {.weight_column = "1"}}), "1 2 5\n2 3 6\n");
  EXPECT_EQ(read("from,to,weight,b\n1,2,3,4\n", {.read = {.weight_column = "b"}}), "1 2 4\n");
}

TEST_F(WeightReading, ADoubtIsAWarning) {
  for (const char* text :
       {"from,to,km,minutes\n1,2,1.25,4\n", "from,to,lanes,speed\n1,2,1.25,4\n", "1,2,\"1,250\"\n",
        "1;2;1.250\n", "from,to,time,toll_cost\n1,2,9,1.25\n"}) {
    EXPECT_EQ(read(text), "1 2 1.25\n");
    EXPECT_EQ(loaded.files.at(0).warnings.size(), 1U) << text;
  }
}

TEST_F(WeightReading, TheLightestOfRepeatedEdgesIsKept) {
  EXPECT_EQ(read("1 2 5\n1 2 3\n2 1 4\n1 2 9\n"), "1 2 3\n2 1 4\n");
  EXPECT_EQ(loaded.duplicates, 2U);
  EXPECT_EQ(read("1 2 5\n2 1 4\n", {.keep_undirected = true}), "1 2 4\n2 1 4\n");
  EXPECT_EQ(read("2 1 8\n2 1 7\n2 3 1\n", {.mode = LoadMode::append}),
            "1 2 7\n2 1 7\n2 3 1\n3 2 1\n");
  EXPECT_EQ(std::pair(loaded.edges_added, loaded.edges_reweighted), std::pair(2UL, 2UL));
}

TEST_F(WeightReading, AnExportLoadsBackExactly) {
  for (const char* text : {"1 2 0.30000000000000004\n2 3 1e-300\n3 1 9007199254740992\n",
                           "a,\"#b c\",-0\n\"#b c\",NULL,1e22\n"}) {
    const std::string edges = read(text);
    EXPECT_EQ(read(std::string(exported)), edges);
  }
  EXPECT_EQ(open(true).view().weight("#b c", "NULL"), 1e22);
}

TEST_F(WeightReading, ABadWeightIsRefusedWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"1 2 5\n2 3 -1\n", "g.txt:2: the weight '-1' is negative"},
      {"1 2 5\n2 3\n", "g.txt:2: the weight is missing"},
      {"1 2 5\n2 3 # 4\n", "g.txt:2: the weight is missing"},
      {"1 2 {'weight': 1}\n2 3 {}\n", "g.txt:2: the weight is missing"},
      {"a,b,NA\nc,d,5\n", "g.txt:1: the weight 'NA' marks a missing value"},
      {"a,b,5\nb,c,\n", "g.txt:2: the weight is missing"},
      {"1,2,5\n2,3,NaN\n", "g.txt:2: the weight 'NaN' marks a missing value"},
      {"1,2,5\n2,3,inf\n", "g.txt:2: the weight 'inf' is out of range"},
      {"1,2,5\n2,3,1e999\n", "g.txt:2: the weight '1e999' is out of range"},
      {"1,2,5\n2,3,5km\n", "g.txt:2: the weight '5km' is not a number"},
      {"1;2;5\n2;3;1.234,5\n", "g.txt:2: the weight '1.234,5' has separators of thousands"},
      {"from,to,km\na,b,1,5\nb,c,2,25\n", "g.txt:2: the line has 4 fields"},
      {"1 2 980\n2 3 1 250\n", "g.txt:2: the line has 4 fields"},
      {"1,2,5\n2,3,#DIV/0!\n", "g.txt:2: the weight '#DIV/0!' is not a number"},
      {"1,2,5\n2,3,0,5\n", "g.txt:2: the line has 4 fields"},
      {"1\t2\t0.5\n2\t3\t1,250\n", "g.txt:2: some weights have a point"},
      {"p sp 3 2\na 1 2 5\na 2 3\n", "g.txt:3: the weight is missing"},
      {"from,to\n1,2\n", "no column follows"},
      {"%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", "pattern matrix has none"},
      {"%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 4\n", "cannot be weights"},
      {"% asym dynamic\n1 2 +1 10\n", "only adds or removes"}};
  read("7 8 9\n");
  for (const auto& entry : cases) {
    SCOPED_TRACE(entry.first);
    EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { read(entry.first); }),
                HasSubstr(entry.second));
  }
  EXPECT_EQ(open(true).view().weight(7, 8), 9);
}

TEST_F(WeightReading, AWorkloadSetsWeightsInEveryDialect) {
  for (const char* first : {"1 2 9\n", "1 x 9\n"}) {
    read(first);
    Database database = open();
    for (const char* line :
         {"A 1 2 0.5", "a\t1\t2\t5e-1", "A 1 2 0,5 # x", "A,1,2,\"0,5\"", "A;1;2;0,5"}) {
      EXPECT_EQ(run(database, std::string(line) + "\nQ 1 2\n", {.dry_run = true}), "0.5\n") << line;
    }
    EXPECT_EQ(run(database, "op,weight,from,to\nA,0.5,1,2\nQ,,1,2\n", {.dry_run = true}), "0.5\n");
    for (const char* line :
         {"A 1 2", "A 1 2 -1", "A 1 2 x", "A 1 2 nan", "A,1,2,0,5", "A 1 2 1 250", "A 1 2 # 5"}) {
      const std::string workload = "A 1 2 4\nF\nA 1 2 3\n" + std::string(line) + '\n';
      EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { run(database, workload); }),
                  testing::ContainsRegex("w.txt:4: .*weight.*at version 2"));
    }
    EXPECT_EQ(run(database, "Q 1 2"), "4\n");
  }
}

TEST_F(WeightReading, AWorkloadWarnsOnceOfAMarkThatMaySeparateThousands) {
  read("1 2 9\n");
  Database database = open();
  database.index();
  const auto notices_of = [&](const std::string& lines) {
    notices.clear();
    EXPECT_EQ(run(database, lines + "\nQ 1 2\n", {.dry_run = true}), "1.25\n") << lines;
    return notices;
  };
  for (const char* lines : {"A 1 2 1,250\nF\nA 2 1 2,500", "A;1;2;1.250", "A,1,2,\"1,250\"",
                            "op from to weight\nA 1 2 1,250"}) {
    EXPECT_THAT(notices_of(lines), ElementsAre(HasSubstr("if it separates thousands"))) << lines;
  }
  for (const char* lines : {"A 1 2 1.250", "A 1 2 1,25", "A 1 2 1,2500"})
    EXPECT_THAT(notices_of(lines), IsEmpty()) << lines;

  // An unknown node cuts the block into parts, as each line at the prompt does.
  notices.clear();
  const RunOptions strict{
      .query = {.strict = true}, .dry_run = true, .on_bad_line = [](const Error&) {}};
  EXPECT_EQ(run(database, "Q 1 7\nF\nA 1 2 1,250\nQ 1 2\nF\n", strict), "1.25\n");
  EXPECT_THAT(notices, ElementsAre(HasSubstr("if it separates thousands")));
}

}  // namespace
}  // namespace gspdb::test
