// Files that could be read as another graph than the one that they state.
#include "tests/load/graph_reader.hpp"

namespace gspdb::test {
namespace {

using Edges = std::set<Edge>;

class Misreading : public GraphReader {
 protected:
  const Edges towns{{"Ely", "Rye"}, {"Rye", "Hay"}, {"Hay", "Ely"}, {"Ely", "Wem"}};
  const Edges numbers{{70, 80}, {80, 90}, {90, 70}, {70, 60}};

  // The edges of `towns` or `numbers`, with S and T in `row` for their ends and N for a counter.
  static std::string rows(const std::string& row, bool named = true) {
    const std::array<std::string, 4> ids =
        named ? std::array<std::string, 4>{"Ely", "Rye", "Hay", "Wem"}
              : std::array<std::string, 4>{"70", "80", "90", "60"};
    std::string text;
    for (std::size_t index = 0; index < 4; ++index) {
      for (const char byte : row) {
        text += byte == 'S'   ? ids[index % 3]
                : byte == 'T' ? ids[index == 2 ? 0 : std::min<std::size_t>(index + 1, 3)]
                : byte == 'N' ? std::to_string(index + 1)
                              : std::string{byte};
      }
      text += '\n';
    }
    return text;
  }
};

TEST_F(Misreading, EachRowMayStateItsDirection) {
  expect_sure({{1, 2}, {2, 1}, {2, 3}},
              {"Source,Target,Type,Weight\n1,2,Undirected,4\n2,3,Directed,5\n",
               "Type;Source;Target\nmutual;1;2\ndirected;2;3\n", "u,v,oneway\n1,2,no\n3,2,-1\n",
               "from,to,directed\n1,2,False\n2,3,True\n", "from,to,bidirectional\n1,2,1\n2,3,0\n",
               "1 -- 2\n2 -> 3\n", "1 <-> 2\n3 <- 2\n", "p mixed 3 2\ne 1 2\na 2 3\n",
               "id,source,target,cost,reverse_cost\n1,1,2,1.5,1.5\n2,3,2,-1,2\n"});
  expect_warned({{1, 2}, {2, 1}, {2, 3}},
                {{"source,target,cost,reverse_cost\n1,2,1,1\n2,3,1,-1\n3,4,-1,-1\n", "closed"}});
  std::string late = "Source,Target,Type\n";
  for (int row = 0; row < 1100; ++row) late += "2,3,\n";
  expect_sure({{1, 2}, {2, 1}, {2, 3}}, {late + "1,2,Undirected\n"});
  read("Source,Target,Type\na,b,Undirected\n");
  EXPECT_TRUE(loaded.files[0].undirected);
  EXPECT_EQ(read("u,v,oneway\n1,2,no\n", {.format = GraphFormat::edge_list}), (Edges{{1, 2}}));
  EXPECT_THAT(loaded.files[0].warnings, ElementsAre(HasSubstr("oneway")));
}

TEST_F(Misreading, RemovalsApplyInTheOrderOfTime) {
  expect_sure({{2, 3}, {3, 2}}, {"% sym dynamic\n1 2 +1 10\n2 3 +1 11\n2 1 -1 12\n"});
  expect_sure({{2, 3}}, {"% asym dynamic\n1 2 -1 12\n2 3 -1 10\n1 2 +1 10\n2 3 +1 11\n",
                         "op,source,target\nA,1,2\nA,2,3\nD,1,2\n", "+ 1 2\n+ 2 3\n- 1 2\n",
                         "1,2,add\n2,3,add\n1,2,remove\n"});
  expect_sure({{2, 3}}, {"date,action,from,to\n2024-02-01,unfollow,1,2\n"
                         "2024-01-01,follow,1,2\n2024-01-01,follow,2,3\n"});
  expect_sure({{1, 2}, {2, 3}},
              {"% asym signed\n1 2 -1 10\n2 3 +1 11\n", "from,to,sign\n1,2,-\n2,3,+\n"});
  EXPECT_EQ(read_files({{"a", "op,from,to\nadd,1,2\nadd,2,3\n"}, {"b", "delete,1,2\n"}}),
            (Edges{{2, 3}}));
  expect_refused({{"op,source,target\nA,1,2\nQ,2,3\n", "workload"}});
}

TEST_F(Misreading, DimacsAndItsKin) {
  expect_sure(
      {{1, 2}, {2, 1}, {2, 3}, {3, 2}},
      {"c x\np edges 3 2\ne 1 2\ne 2 3\n", "p tw 3 2\n1 2\nc x\n2 3\n", "p ocr 2 1 2\n1 2\n2 3\n",
       "p edge 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", "t # 0\nv 1 7\nv 2 7\ne 1 2 0\ne 2 3 0\n"});
  expect_warned({{1, 2}, {2, 1}}, {{"p edge 2 2\ne 1 2\n", "counted twice"}});
  expect_sure({{0, 1}, {1, 2}, {2, 0}}, {"a 0 1 31\na 1 2 8\na 2 0 5\n"});
  expect_refused({{"p tw 3 3\n1 2\n2 3\n", "truncated"},
                  {"p cnf 3 1\n1 2 0\n", "g.txt:2: '1' does not start"}});
}

TEST_F(Misreading, ColumnsAreJudgedByTheirNames) {
  expect_sure(towns, {"Trip Id,Duration,Start Time,End Time,Start Station,End Station\n" +
                          rows("N,60,2020-01-0N 10:00,2020-01-0N 11:00,S,T"),
                      "subject,predicate,object\n" + rows("S,near,T"),
                      ":START_ID(Town),note,:END_ID(Town)\n" + rows("S,x,T"),
                      "a,b,from,to\n" + rows("S,T,2020-01-0N,2021-01-0N")});
  expect_sure({{"b", "i"}}, {":START_ID(Buyer),note,:END_ID(Item)\nb,gift,i\n"});
  expect_warned({{1, 7}}, {{":START_ID(Buyer),:END_ID(Item)\n1,7\n", "id spaces"}});
  expect_refused({{":START_ID(Buyer),:END_ID(Item)\n1,2\n2,3\n", "id spaces"}});
}

TEST_F(Misreading, ColumnsAreJudgedByTheirValues) {
  const std::string chosen = "were taken for the ends of the edges, as they fit better";
  expect_all(towns, {rows("S relN T"), rows("S\tisN\tT")});
  EXPECT_THAT(loaded.files.at(0).warnings, ElementsAre(HasSubstr(chosen), HasSubstr("--typed")));
  expect_warned(towns, {{rows("S\tpp\tT"), chosen},
                        {rows("S 0.N T"), chosen},
                        {rows("Z1,7,S,N,T,\\N,,0"), chosen},
                        {rows("2020-01-0N 10:00 S T"), chosen},
                        {"match,season,team1,team2\n" + rows("xN,yN,S,T"), chosen}});
  expect_warned(numbers,
                {{"created|Person1Id|Person2Id\n" + rows("2010-03-1N 07:37|S|T", false), chosen},
                 {"id,user_id,friend_id\n" + rows("N,S,T", false), chosen},
                 {rows("N,S,T", false), chosen},
                 {rows("edge S T", false), chosen},
                 {"70 is 80\n80 is 90\n90 is 70\n70 is 60\n", chosen},
                 {rows("160000000N S T", false), chosen}});
  expect_refused(
      {{"#Interaction ID\tGene A\tGene B\tName A\tName B\n" + rows("10N\tS\tT\tgS\tgT", false),
        "--source-column 2 --target-column 3 for column 2 (Gene A) and column 3 (Gene B), or "
        "--source-column 4"},
       {"id,user,pal\n1,1,2\n2,2,3\n3,3,1\n4,1,3\n", "--source-column 2 --target-column 3"},
       {"2020-01-01,ann,pen\n2020-01-02,bob,ink\n", "--source-column 2 --target-column 3"}});
  EXPECT_EQ(read("ann\tbuys\tpen\n", {}, "g.sif"), (Edges{{"ann", "pen"}}));
}

TEST_F(Misreading, StarsTreesAndBipartiteGraphsKeepTheirColumns) {
  expect_sure({{0, 1}, {0, 2}, {0, 3}}, {"0 1 1\n0 2 1\n0 3 2\n", "0 1 2 3\n0 2 3 2\n0 3 2 3\n"});
  expect_sure({{1, 101}, {2, 102}, {3, 101}},
              {"1 101 3\n2 102 1\n3 101 2\n",
               "user,item,score1,score2\n1,101,3,2\n2,102,1,3\n3,101,2,1\n"});
  expect_sure({{1, 0}, {2, 0}, {3, 1}},
              {"1 0 1\n2 0 3\n3 1 0\n", "id,parent,depth\n1,0,1\n2,0,1\n3,1,2\n"});
  expect_sure({{"1", "pop"}, {"2", "folk"}, {"2", "pop"}}, {"1 pop 2\n2 folk 1\n2 pop 1\n"});
  expect_sure({{"a", "hub"}, {"b", "hub"}, {"c", "hub"}, {"d", "hub"}},
              {"a hub red blue\nb hub blue red\nc hub red red\nd hub red blue\n"});
}

TEST_F(Misreading, AttributesAndSmallWeightsDisplaceNoIds) {
  expect_sure({{11, 22}, {33, 44}, {55, 66}},
              {"user_id,item_id,tag1,tag2\n11,22,x,y\n33,44,y,x\n55,66,x,x\n"});
  expect_warned(
      {{11, 22}, {33, 44}, {55, 66}},
      {{"source,target,type\n11,22,mutual\n33,44,mutual\n55,66,friend\n", "seems to hold types"},
       {"id_a,id_b,land_a,land_b\n11,22,US,DE\n33,44,DE,FR\n55,66,FR,US\n", "--source-column 3"}});
  expect_sure({{1, 4}, {2, 5}, {3, 4}}, {"1 4 5\n2 5 4\n3 4 2\n"});
  expect_sure({{0, 1}, {1, 0}, {1, 2}}, {"0 1 4\n1 0 4\n1 2 0\n"});
  expect_sure({{"1:db8::", "fe80::1"}}, {"1:db8:: fe80::1\n"});
}

TEST_F(Misreading, AnEmptyCellShiftsNoColumn) {
  expect_refused({{"1\t2\t5\n2\t\t7\n3\t1\t9\n", "g.txt:2: expected two tab-separated"},
                  {"a  b  w\n-  -  -\n1  2  5\n2     7\n", "g.txt:4: the line has 2"}});
  expect_sure({{1, 2}, {2, 3}}, {"1\t\t2\n2\t\t3\n"});
}

TEST_F(Misreading, LaterFilesFollowTheFirst) {
  EXPECT_EQ(read_files({{"xaa", "id,target,source\n1,2,1\n"}, {"empty", ""}, {"xab", "2,3,2\n"}}),
            (Edges{{1, 2}, {2, 3}}));
  EXPECT_EQ(read_files({{"xaa", "p,q\na,b\n"}, {"xab", "b,c\nc,d\n"}}, {.header = true}).size(),
            3U);
  EXPECT_EQ(read_files({{"xaa", "p,q,r\na,x,b\n"}, {"xab", "b,x,c\n"}},
                       {.source_column = "r", .target_column = "p"}),
            (Edges{{"b", "a"}, {"c", "b"}}));
  EXPECT_EQ(read_files({{"a", "to,from\n2,1\n"}, {"b", "from,to\n2,3\n"}, {"c", "3 4\n"}}),
            (Edges{{1, 2}, {2, 3}, {3, 4}}));
  EXPECT_THAT(loaded.files[2].warnings, ElementsAre(HasSubstr("does not follow")));
}

TEST_F(Misreading, AFolderOfPartsIsOneTable) {
  const std::filesystem::path folder = scratch / "parts";
  create_directories(folder / "day=2");
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { load(path, folder); }), HasSubstr("no files"));
  for (const char* mark : {"_SUCCESS", ".part-2-x.csv.crc"}) write_file(folder / mark, "junk\n");
  write_file(folder / "part-2-x.csv", "dst,src\n2,1\n");
  write_file(folder / "part-10-x.csv", "3,2\n");
  write_file(folder / "day=2/part-0-y.csv", "dst,src\n");
  EXPECT_EQ(load(path, folder).files.size(), 3U);
  EXPECT_THAT(edges_of(open().view()), ElementsAre(Edge{1, 2}, Edge{2, 3}));
  write_file(folder / "nodes.csv", "1,7\n");
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { load(scratch / "other", folder); }),
              HasSubstr("'nodes.csv'"));
}

TEST_F(Misreading, AMissingValueIsNoNode) {
  expect_warned(
      {{"a", "NULL"}, {"NULL", "b"}},
      {{"source\ttarget\na\tNULL\nNULL\tb\n",
        "2 line(s) have what looks like a missing value, the first being line 2 with 'NULL'"}});
  expect_sure({{"NA", "ZA"}}, {"\"NA\",ZA\n"});
  for (const char* text : {"1\t\\N\n2\t1\n", "NA,NA\n2,1\n", "2.0,1.0\n3.0,nan\n", "2,1\n3,\n",
                           "2 1\n3 -1\n", "a,b\n2,1\n#N/A,3\n"}) {
    EXPECT_EQ(read(text, {.skip_missing = true}), (Edges{{2, 1}})) << text;
    EXPECT_EQ(loaded.skipped_missing, 1U) << text;
  }
  for (const char* text :
       {"1\t\\N\n2\t\\N\n3\t1\n", "NA,NA\n2,1\n", "2,1\n3,\n", "1,1.23457E+15\n"}) {
    const std::string message = error_of(ErrorCode::bad_input, [&] { read(text); });
    EXPECT_THAT(message, testing::AnyOf(HasSubstr("--skip-missing"), HasSubstr("in full")));
    EXPECT_THAT(message, testing::Not(HasSubstr("--ids name")));
  }
}

TEST_F(Misreading, RulesFootersAndMadeUpHeadersAreNoEdges) {
  expect_sure(towns, {"column_0,column_1\n" + rows("S,T"), "protein1 protein2\n" + rows("S T"),
                      "here  there\n----  -----\n" + rows("S   T "),
                      " here | there \n------+-------\n" + rows(" S  | T") + "(4 rows)\n\n",
                      "+---+---+\n| a | b |\n+---+---+\n" + rows("| S | T |") +
                          "+---+---+\n4 rows in set (0.00 sec)\n",
                      "| a | b |\n|:--|--:|\n" + rows("| S | T |")});
  expect_warned(towns,
                {{"0,1\n" + rows("S,T"), "line 1 was taken for a header"},
                 {"Nodes: 4\n" + rows("S T") + "4 edges\n", "2 line(s) were taken for counts"},
                 {rows("S,T") + "Total,4\n", "line 5 with 'Total'"},
                 {"a | b\n--+--\n" + rows("S | T") + "(9 rows)\n", "declares 9"}});
  expect_warned(numbers, {{"4\n" + rows("S T", false), "taken for a count"}});
  expect_refused({{"┌───┬───┐\n│ a │ b │\n", "drawn for a screen"},
                  {"a         b\n--------  ---\nNew York  Rye\n", "g.txt:3: the line has 3"}});
}

TEST_F(Misreading, ALineThatMayBeEitherIsNamed) {
  expect_warned({{3, 2}, {0, 1}, {1, 2}}, {{"3 2\n0 1\n1 2\n", "counts of its nodes and edges"}});
  expect_warned({{"go", "from"}, {"from", "to"}, {"to", "bed"}},
                {{"from,to\ngo,from\nto,bed\nfrom,to\n", "header are nodes too"}});
  expect_warned({{"user", "friend"}, {"ann", "bob"}},
                {{"user,friend\nann,bob\n", "pass --header"}});
  expect_warned({{"b", "c"}}, {{"#a,b\nb,c\n", "look like edges"}});
  expect_warned({{"drug", "cure"}, {"D1", "C1"}, {"D2", "C2"}, {"D3", "C2"}},
                {{"drug,cure\nD1,C1\nD2,C2\nD3,C2\n", "pass --header"}});
  expect_warned({{"user3", "user4"}}, {{"user1,user2\nuser3,user4\n", "pass --no-header"}});
  expect_warned({{"1", "2,3"}, {"2", "3,1"}}, {{"1\t2,3\n2\t3,1\n", "lists of ids"}});
  expect_warned({{1, 2}}, {{"source,target,action\n1,2,add\n3,4,remove\n", "never adds"}});
  EXPECT_EQ(read("4 2\n1 2 7\n2 3 8\n", {.header = true}), (Edges{{1, 2}, {2, 3}}));
  expect_sure({{"c1", "c2"}, {"c3", "c4"}}, {"c1,c2\nc3,c4\n"});
}

TEST_F(Misreading, AdjacencyListsAreReadWhenTheyAreKnownToBe) {
  EXPECT_EQ(read("70 80 60\n80 90\n60\n90 70\n", {}, "g.adjlist.gz"), numbers);
  expect_sure(towns,
              {"#x.py\n# GMT Sun Jan  1 00:00:00 2023\n# \nEly Rye Wem\nRye Hay\nHay Ely\nWem\n"});
  for (const char* text :
       {"Ely: Rye Wem\nRye: Hay\nHay: Ely\nWem:\n", "Ely,Rye,Wem\nRye,Hay\nHay,Ely\n",
        "Ely\tRye,Wem\nRye\tHay\nHay\tEly\n", "Ely : Rye, Wem, # x\nRye : Hay\nHay : Ely\n"}) {
    EXPECT_EQ(read(text, {.format = GraphFormat::adjacency_list}), towns) << text;
  }
  expect_warned({{1, 2}, {2, 3}, {3, 1}}, {{"1 2 3\n2 3\n3 1\n", "--format adjacency-list"}});
  expect_refused({{"app: lib util\nlib: base util\n", "--format adjacency-list"},
                  {"#x\n# GMT \n0 1\n1 {}\n1 0\n", "g.txt:4: '{}' is no neighbour"}});
}

TEST_F(Misreading, OtherShapesAreRefusedByName) {
  expect_refused({{"# a\nb 1.5\nc 1.5\n# b\nc 2\n", "LGL"},
                  {"nodedef>name VARCHAR\nn1\n", "GDF"},
                  {"70 80 90 70\n80 90 70 60\n", "transpose"},
                  {"0,2,5\n2,0,3\n5,3,0\n", "matrix"},
                  {"a,b,c\n0,2,5\n2,0,3\n5,3,0\n", "matrix"},
                  {"%%MatrixMarket matrix coordinate pattern symmetric\n% 3 3 2\n2 1\n3 2\n",
                   "g.txt:3: expected the size line"}});
  expect_sure({{1, 2}, {2, 3}}, {"# 1\n1 2\n# 2\n2 3\n"});
  expect_sure({{0, 1}, {1, 2}, {2, 3}}, {"0 1 2\n1 2 3\n2 3 4\n"});
  EXPECT_EQ(read("3 3 1\n2 1\n", {.format = GraphFormat::matrix_market}, "g.mtx"), (Edges{{2, 1}}));
  EXPECT_EQ(read("3 3\n2 3\n1 3\n1 2\n", {.format = GraphFormat::metis}).size(), 6U);
}

TEST_F(Misreading, ACodePageCanBeNamed) {
  EXPECT_EQ(read("\xEC\xE8\xF0 a\n", {.encoding = "cp1251"}), (Edges{{"мир", "a"}}));
  EXPECT_EQ(read("a\t\x95\x5C\n", {.encoding = "shift_jis"}), (Edges{{"a", "表"}}));
  EXPECT_EQ(read("a \xE0\xE1", {.encoding = "windows-1255"}), (Edges{{"a", "אב"}}));
  EXPECT_EQ(read("\uFEFFé a\n", {.encoding = "latin-1"}), (Edges{{"é", "a"}}));
  expect_warned({{"ìèð", "a"}}, {{"\xEC\xE8\xF0 a\n", "--encoding"}});
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { read("a b\nb \xFF\n", {.encoding = "utf-8"}); }),
              HasSubstr("g.txt:2: the text is not valid utf-8"));
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { read("a b\n", {.encoding = "runes"}); }),
              HasSubstr("no encoding 'runes'"));
}

TEST_F(Misreading, APreviewStoresNothing) {
  Input input = Input::from_text("w,to,from\n9,2,1\n9,3,2\n9,2,1\n");
  const LoadReport shown = load(path, std::span(&input, 1), {.preview = true});
  EXPECT_THAT(shown.first_edges, ElementsAre(Edge{1, 2}, Edge{2, 3}, Edge{1, 2}));
  EXPECT_THAT(shown.files[0].used_columns, ElementsAre(3, 2));
  EXPECT_EQ(shown.edges, 2U);
  EXPECT_FALSE(exists(path));
}

}  // namespace
}  // namespace gspdb::test
