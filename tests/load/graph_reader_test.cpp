#include "tests/load/graph_reader.hpp"

namespace gspdb::test {
namespace {

using namespace std::string_literals;

TEST_F(GraphReader, IntegerEdgeListsAsTheyAreSaved) {
  expect_all({{1, 2}, {2, 30}}, {"1 2\n2 30\n",
                                 "1 2\n2 30",
                                 "1\t2\r\n2\t30\r\n",
                                 "1 2\r2 30\r",
                                 "  1   2  \n\n2\t 30\n",
                                 "1,2\n2,30\n",
                                 "1;2\n;\n2;30\n",
                                 "1|2\n2|30\n",
                                 "1, 2\n2, 30\n",
                                 "\"1\",\"2\"\n\"2\",\"30\"\n",
                                 "1\t2\n2 30\n",
                                 "# c\n% c\n1 2 # c\n%20 c\n2 30\nS\nQ 1 2\n",
                                 "STATIC GRAPH\n1 2\n2 30\n",
                                 "dynamic\n1 2\n2 30\ns\n",
                                 "1 2 0.5 17\n2 30 1e3 18\n",
                                 "1;2;0,5\n2;30;1,5\n",
                                 "1 2 0,5\n2 30 1,5\n",
                                 "1 2 {'w': 1, 'c': \"x\"}\n2 30 {}\n",
                                 "1.0 2.0\n2.000000000000000000e+00 3.0e+01\n",
                                 "source,target\n1,2\n2,30\n",
                                 "weight,Target,Source\n9,2,1\n9,30,2\n",
                                 "a b\n1 2\n2 30\n",
                                 "My graph\n\nfrom;to\n1;2\n2;30\n",
                                 "Edges of 2024\nx y\n1 2\n2 30\n",
                                 "Title,,\n,,\nx,y,w\n1,2,5\n2,30,5\n",
                                 ",a,b\n0,1,2\n1,2,30\n",
                                 ",0,1\n0,1,2\n1,2,30\n",
                                 "\"\",\"a\",\"b\"\n\"1\",1,2\n\"2\",2,30\n",
                                 "\"a\" \"b\"\n\"1\" 1 2\n\"2\" 2 30\n",
                                 "\tto\tfrom\n0\t2\t1\n1\t30\t2\n",
                                 "# target source\n2 1\n30 2\n",
                                 "sep=;\nu;v\n1;2\n2;30\n",
                                 "src,dst\n1,2\nsrc,dst\n2,30\n",
                                 "u,v,note\n1,2,\"two\nlines\"\n2,30,x\n",
                                 "\uFEFF1 2\n2 30\n",
                                 "\xFF\xFE" + utf16("1 2\r\n2 30\r\n", true),
                                 "\xFE\xFF" + utf16("1 2\n2 30", false),
                                 utf16("1 2\n2 30\n", true)});
  EXPECT_EQ(read("0 18446744073709551615\n"), (std::set<Edge>{{0, UINT64_MAX}}));
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { read("# nothing\n"); }),
              HasSubstr("not replaced"));
  std::filesystem::remove_all(path);
  EXPECT_THAT(read("# nothing\n"), IsEmpty());
}

TEST_F(GraphReader, NamesAsTheyAreSaved) {
  expect_all({{"New York", "C#"}, {"C#", "café"}},
             {"New York\tC#\nC#\tcafé\n", "New York,C#\nC#,café\n",
              "\"New York\" C#\nC# café # note\n", "New York,C#\nC#,caf\xE9\n",
              "to|from\nC#|New York\ncafé|C#\n", ",a,b\n0,New York,C#\n1,C#,café\n",
              "0,New York,C#\n1,C#,café\n", "x,y,weight\nNew York,C#,1\nC#,café,2\n",
              "Links\nsource_page;target_page\nNew York;C#\nC#;café\n"});
  EXPECT_EQ(read("7 8\n007 7\n"), (std::set<Edge>{{"7", "8"}, {"007", "7"}}));
  EXPECT_EQ(read("u v\nv w\n"), (std::set<Edge>{{"u", "v"}, {"v", "w"}}));
  EXPECT_EQ(read("a #b\n%C3%81 a\n% note here\n"), (std::set<Edge>{{"a", "#b"}, {"%C3%81", "a"}}));
  EXPECT_EQ(read("\"a,\"\"b\"\"\",c\n"), (std::set<Edge>{{"a,\"b\"", "c"}}));
  EXPECT_EQ(read("\"Weird_Al\"_Y\tb\n"), (std::set<Edge>{{"\"Weird_Al\"_Y", "b"}}));
  EXPECT_EQ(read("a b {'w': 1, 'c': 2}\nb c {'w': 1, 'c': 2}\n"),
            (std::set<Edge>{{"a", "b"}, {"b", "c"}}));
}

TEST_F(GraphReader, OptionsSettleTheRest) {
  EXPECT_EQ(read("1 2\n", {.ids = IdKind::name}), (std::set<Edge>{{"1", "2"}}));
  EXPECT_EQ(read("007 8\n", {.ids = IdKind::integer}), (std::set<Edge>{{7, 8}}));
  EXPECT_EQ(read("a:b c\n", {.delimiter = ':'}), (std::set<Edge>{{"a", "b c"}}));
  EXPECT_EQ(read("x y\na b\n", {.header = true}), (std::set<Edge>{{"a", "b"}}));
  EXPECT_EQ(read("from to\n", {.header = false}), (std::set<Edge>{{"from", "to"}}));
  EXPECT_EQ(read("p,q,r\na,b,c\n", {.source_column = "R", .target_column = "p"}),
            (std::set<Edge>{{"c", "a"}}));
  EXPECT_EQ(read("1 2 3\n", {.source_column = "3", .target_column = "2"}),
            (std::set<Edge>{{3, 2}}));
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { read("p,q\n1,2\n", {.source_column = "z"}); }),
              HasSubstr("no column 'z'"));
}

TEST_F(GraphReader, EachFormatHasItsRuleForSymmetry) {
  expect_all({{1, 2}, {2, 3}},
             {"%%MatrixMarket matrix coordinate real general\n% c\n3 3 2\n1 2 .5\n2 3 1\n",
              "% asym unweighted\n% 2 3 3\n1 2\n2 3\n", "c x\np sp 3 2\na 1 2 9\na 2 3 9\n",
              "# Directed graph (each unordered pair of nodes is saved once): x\n1\t2\n2\t3\n"});
  expect_all({{1, 2}, {2, 1}, {2, 3}, {3, 2}},
             {"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
              "% sym unweighted\n1 2\n2 3\n", "p edge 3 2\ne 1 2\ne 2 3\n",
              "# Undirected graph: x\n1\t2\n2\t3\n", "% c\n4 2\n2\n1 3\n2\n\n",
              "3 2 011\n7 2 9\n7 1 9 3 9\n7 2 9\n"});
  EXPECT_EQ(read("3 3\n2 3\n1 3\n1 2\n", {}, "ring.graph").size(), 6U);
  EXPECT_EQ(read("3 3\n2 3\n1 3\n1 2\n").size(), 4U);
  EXPECT_EQ(read("1 2\n2 3\n", {}, "list.graph").size(), 2U);
}

TEST_F(GraphReader, TheReportSaysWhatWasDecided) {
  read("w;to;from\n5;b;a\n6;b;a\n7;\xE9;b\n");
  EXPECT_EQ(loaded.files[0].format, "edge list, semicolon-separated, read as Windows-1252");
  EXPECT_EQ(loaded.files[0].columns, "column 3 (from) -> column 2 (to)");
  EXPECT_TRUE(loaded.files[0].ignored_columns);
  EXPECT_EQ(loaded.ids, IdKind::name);
  EXPECT_EQ(loaded.edges, 2U);
  EXPECT_EQ(loaded.duplicates, 1U);
}

TEST_F(GraphReader, TablesThatAreEasilyMisread) {
  expect_all({{10, 20}, {20, 30}},
             {",Unnamed: 0,a,b\n0,0,10,20\n1,1,20,30\n", "X,a,b\n1,10,20\n2,20,30\n",
              "10 -> 20\n20 -> 30\n",
              "source_name,source_id,target_id,target_name\na,10,20,b\nb,20,30,c\n",
              "src_port,dst_port,src_ip,dst_ip\n1,2,10,20\n1,2,20,30\n",
              "c x\np min 30 2\nn 1 5\na 10 20 0 4 1\na 20 30 0 4 1\n"});
  expect_all({{"a", "to"}, {"to", "c"}},
             {"from,to\na,to\nto,c\n", "a to 0,5\nto c 1,5\n",
              "head\trelation\ttail\na\tr\tto\nto\tr\tc\n", "a to\nto c 0.5\n"});
  expect_refused({{"0,1,1\n1,0,0\n1,0,0\n", "adjacency matrix"},
                  {",a,b\na,0,1\nb,1,0\n", "adjacency matrix"},
                  {"1: 2 3\n2: 3 4\n", "adjacency list"},
                  {"1 2 3 4\n2 3\n3 4 5\n", "adjacency list"},
                  {"(1, 2)\n(2, 3)\n", "tuples"},
                  {"a b\nb c\nc Apollo 11\n", "g.txt:3: the line has 3"},
                  {"1;2\n999;1.000\n", "thousands"}});
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { read("3 3 2\n2 1\n3 2\n", {}, "a.mtx"); }),
              HasSubstr("lacks its first line"));
}

TEST_F(GraphReader, SignsOfLostEdgesAreReported) {
  const auto warnings = [&](const std::string& text) {
    return read(text), loaded.files[0].warnings;
  };
  EXPECT_THAT(warnings("# Nodes: 9 Edges: 8\n1 2\n"),
              ElementsAre(HasSubstr("declares 8 edges and has 1")));
  EXPECT_THAT(warnings("% asym x\n% 5 3 3\n1 2\n"), ElementsAre(HasSubstr("declares 5")));
  EXPECT_THAT(warnings("from,to\n1,2\n#N/A,3\n"), ElementsAre(HasSubstr("line 3")));
  EXPECT_THAT(warnings("1 2\nS\n4 5\n"), ElementsAre(HasSubstr("line 2 is `S`")));
  EXPECT_THAT(warnings("# Nodes: 2 Edges: 1\n1 2\n# note\nS\nQ 1 2\n"), IsEmpty());
}

TEST_F(GraphReader, BadLinesAreNamedWithTheirCause) {
  expect_refused(
      {{"1 2\n3\n", "g.txt:2: expected two"},
       {"1,2\n\r\n3,\n", "g.txt:3: expected two"},
       {"1 2\n2 3\n4 x\n",
        "g.txt:3: 'x' is not an integer; if the ids are names, load them all with --ids name"},
       {"1 -2\n", "g.txt:1: '-2' is negative"},
       {"1 2.5\n", "not a whole number"},
       {"1 18446744073709551616\n", "larger than the largest id"},
       {"1,1.23457E+15\n", "rounded"},
       {"a b\nNew York Boston\n", "g.txt:2: the line has 3"},
       {"a,b\n\"c,d\ne,f\n", "g.txt:2: a quote"},
       {"é a\n\xE9 b\n", "g.txt:2: '\\xe9' is not UTF-8"},
       {"a \x81\n", "neither UTF-8 nor Windows-1252"},
       {"%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "truncated"},
       {"%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 4\n", "g.txt:3: node 4"},
       {"p sp 3 2\na 1 2 9\n", "truncated"}});
}

TEST_F(GraphReader, OtherKindsOfFileAreRefusedByName) {
  expect_refused({{"<!DOCTYPE html>\n<html>", "web page"},
                  {"version https://git-lfs.github.com/spec/v1\noid sha256:1\n", "Git LFS"},
                  {"<?xml version=\"1.0\"?>\n<svg>", "neither GraphML nor GEXF"},
                  {"[{\"source\": 1}]", "JSON"},
                  {"PK\x03\x04\x14\0"s, "workbook"},
                  {"\x7F"
                   "ELF\2\1\1\0"s,
                   "binary"},
                  {"Q 1 2\nA 2 3\nF\n", "workload"},
                  {"% bip unweighted\n1 1\n", "bipartite"},
                  {"0 1 2 3 4\n1 2 3 4\n2 3 4\n3 4\n", "adjacency list"},
                  {"%%MatrixMarket matrix array real general\n1 1\n1\n", "dense"},
                  {"%%MatrixMarket matrix coordinate real general\n1 2 0\n", "not square"}});
}

TEST_F(GraphReader, InputPastALimitIsRefused) {
  EXPECT_THAT(
      error_of(ErrorCode::limit, [&] { read("a b\na " + std::string((1U << 20U) + 1, 'x')); }),
      HasSubstr("g.txt:2: a name"));
  EXPECT_THAT(error_of(ErrorCode::limit, [&] { read("1 2\n" + std::string(65U << 20U, '1')); }),
              HasSubstr("g.txt:2: the line"));
}

TEST_F(GraphReader, LineNumbersSurviveACrlfCutBetweenTwoReads) {
  for (std::size_t padding = 0; padding < 5; ++padding) {
    std::string text = "#" + std::string(padding, ' ') + "\r\n";
    for (int line = 0; line < 60'000; ++line) text += "1 2\r\n";
    expect_refused({{text + "x\r\n", "g.txt:60002:"}});
  }
}

}  // namespace
}  // namespace gspdb::test
