// How each source gives its edges types and keys.
#include "tests/load/loading.hpp"

namespace gspdb::test {
namespace {

class TypeReading : public Loading {
 protected:
  static LoadOptions typed(const std::string& column = "") {
    return {.read = {.type_column = column}, .typed = true};
  }
  static LoadOptions keyed(const std::string& column, LoadOptions options = {}) {
    options.read.key_column = column;
    return options;
  }
  static LoadOptions with_types(LoadOptions options) {
    options.typed = true;
    return options;
  }
  std::string exported(bool as_graphml = false) {
    std::string text;
    const auto write = [&](std::string_view piece) { text += piece; };
    as_graphml ? open().view().export_graphml(write) : open().view().export_edges(write);
    return text;
  }
};

TEST_F(TypeReading, TriplesComeInAnyOrder) {
  const std::string edges = "a b knows, a b likes, b c likes";
  for (const char* text : {"a likes b\na knows b\nb likes c\n", "a b likes\na b knows\nb c likes\n",
                           "likes,a,b\nknows,a,b\nlikes,b,c\n",
                           "object,predicate,subject\nb,likes,a\nb,knows,a\nc,likes,b\n",
                           "head\ttail\trelation\na\tb\tlikes\na\tb\tknows\nb\tc\tlikes\n",
                           ":START_ID,:END_ID,:TYPE\na,b,likes\na,b,knows\nb,c,likes\n",
                           "a b {'type': 'likes'}\na b {'type': 'knows'}\nb c {'type': 'likes'}\n"})
    expect(text, typed(), edges);
  expect("1 likes 2\n3 likes 4\n", typed(), "1 2 likes, 3 4 likes");
  expect("10 20 0\n30 40 1\n50 60 0\n70 80 1\n", typed(), "10 20 0, 30 40 1, 50 60 0, 70 80 1");
  expect("1 2 5 road\n1 2 3 road\n1 2 4 rail\n", with_types(weighted()), "1 2 rail 4, 1 2 road 3");
  expect("a likes b\na knows b\n", typed(), "a b knows, a b likes",
         "column 2 was taken for the types, and not column 3");
  expect("a b likes\na b knows\n", typed("3"), "a b knows, a b likes");
}

TEST_F(TypeReading, GephisTypeIsADirection) {
  expect("Source,Target,Type,Kind\na,b,Undirected,x\nb,c,Directed,y\n", typed(),
         "a b x, b a x, b c y");
  expect("from,to,type\na,b,directed\nb,c,remove\n", typed(), "a b directed, b c remove");
  expect("from,to,type\na,b,undirected\n", typed("type"), "a b undirected");
}

TEST_F(TypeReading, DroppedTypesAreReported) {
  expect("a likes b\nb knows c\nc likes a\n",
         {.read = {.source_column = "1", .target_column = "3"}}, "a b, b c, c a",
         "column 2 seems to hold types, such as 'knows' and 'likes', which were dropped; --typed "
         "keeps them");
  expect("from,to,relation\na,b,x\na,b,y\n", {}, "a b", "column 3 (relation) seems to hold types");
  expect("from,to,relation\na,b,x\nb,c,x\n", {}, "a b, b c");
  expect("from,to,label\na,b,x\nb,c,y\n", {}, "a b, b c");
}

TEST_F(TypeReading, AMissingTypeOrKeyIsRefusedOrSkipped) {
  expect_refused("a b\nb c\n", typed(), "it has no types");
  expect_refused("from,to,type\na,b,x\nb,c,\n", typed(),
                 "g:3: the type in column 3 (type) is missing");
  expect_refused("from,to,id\n1,2,7\n2,3,NULL\n", keyed("id"),
                 "g:3: the key in column 3 (id) is 'NULL', a missing value");
  expect_refused("1 2 road\n2 3 main road\n", typed(), "g:2: the line has 4");
  expect_refused("from,to\na,b\n", keyed("id"), "there is no column 'id'");
  expect_refused("p sp 2 1\na 1 2 3\n", typed(), "this format has no types");
  expect("from,to,type\na,b,\"NULL\"\nb,c,\n", {.read = {.skip_missing = true}, .typed = true},
         "a b NULL");
  EXPECT_EQ(loaded.skipped_missing, 1U);
}

TEST_F(TypeReading, KeysAreIntegersUnlessSomeAreNames) {
  expect("id,u,v,length\n7.0,1,2,5\n8,1,2,4\n7,1,2,3\n7,2,3,1\n", keyed("id", weighted()),
         "1 2 7 3, 1 2 8 4, 2 3 7 1");
  EXPECT_EQ(loaded.duplicates, 1U);
  EXPECT_EQ(loaded.first_keys.at(0), NodeId(7));
  expect("u,v,id\n1,2,7\n1,2,007\n", keyed("id"), "1 2 007, 1 2 7");
  EXPECT_EQ(open().view().edges_between(1, 2).at(1).key, NodeId("7"));
}

TEST_F(TypeReading, ALaterLoadFindsTheSameColumns) {
  read("from,to,way,class\n1,2,7,x\n", keyed("way", typed("class")));
  expect("class,way,from,to,type\ny,7,1,2,z\n", {.mode = LoadMode::append}, "1 2 x 7, 1 2 y 7");
  expect("from,to,class,way\n1,2,y,7\n1,2,y,8\n", {.mode = LoadMode::sync}, "1 2 y 7, 1 2 y 8");
  EXPECT_THAT(error_of(ErrorCode::bad_input,
                       [&] { read("from,to,class\n1,2,x\n", {.mode = LoadMode::append}); }),
              HasSubstr("--key-column"));
  read("1 2\n");
  EXPECT_THAT(error_of(ErrorCode::invalid_argument,
                       [&] { read("1 2 x\n", with_types({.mode = LoadMode::append})); }),
              HasSubstr("has no types"));
}

TEST_F(TypeReading, EachEdgeHasItsOwnHistory) {
  expect("from,to,type,start,end\na,b,x,2020-01-01,2020-01-03\na,b,y,2020-01-02,\n",
         with_types(timed("start", "end")),
         "2020-01-01: a b x | 2020-01-02: a b x, a b y | 2020-01-03: a b y");
  LoadOptions expiring = with_types(timed("time"));
  expiring.expire = std::chrono::days(2);
  read(
      "from,to,type,time,op\na,b,y,2020-01-02,add\na,b,x,2020-01-01,add\na,b,z,2020-01-02,remove\n",
      expiring);
  open().compact({.drop_isolated = true});
  expiring.mode = LoadMode::append;
  expect("from,to,type,time\na,b,z,2020-01-04\n", expiring,
         "2020-01-01: a b x | 2020-01-02: a b x, a b y | 2020-01-03: a b y | 2020-01-04: a b z");
  EXPECT_THAT(open().check(), IsEmpty());
  expect("from,to,type,op\na,b,x,add\na,b,y,add\na,b,x,remove\n", typed(), "a b y");
}

TEST_F(TypeReading, AnExportLoadsBackWithNoOption) {
  const std::string edges = read(
      "from,to,type,key,weight\n1,2,\"{x\",\"#\",0.1\n1,2,\"NULL\",7,2\n2,3,\"a\tb\n\",\" "
      "\"\"\",3\n3,4,undirected,8,4\n",
      keyed("key", with_types(weighted())));
  const std::string text = exported();
  expect(text, {}, edges);
  EXPECT_EQ(exported(), text);
  expect(text, keyed("4", with_types(weighted())), edges);
  const std::string plain = read("from,to,type,key\na,b,<x>,1\na,b,<x>,2\n", keyed("key", typed()));
  expect(exported(true), keyed("key", typed()), plain);
}

TEST_F(TypeReading, TheFormatsHaveThemAsAttributes) {
  const std::string edges = "a b knows, a b likes";
  expect("digraph { a -> b [label=likes]; a -> b [label=knows] }", typed(), edges);
  expect("digraph { edge [color=likes]; a -> b; a -> b [color=knows] }", typed("color"), edges);
  expect(
      R"({"directed": true, "links": [{"source": "a", "target": "b", "type": "likes", "key": 0}, {"source": "a", "target": "b", "type": "likes", "key": 1}]})",
      keyed("key", typed()), "a b likes 0, a b likes 1");
  expect(
      R"(graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 interaction "pp" ] ])",
      typed(), "1 2 pp");
  expect(
      R"(<graphml><graph edgedefault="directed"><node id="a"/><node id="b"/><edge id="e1" source="a" target="b"/><edge id="e2" source="a" target="b"/></graph></graphml>)",
      keyed("id"), "a b e1, a b e2");
  expect(
      R"(<gexf><graph defaultedgetype="directed"><node id="a"/><node id="b"/><edge id="4" source="a" target="b" kind="likes" label="x"/></graph></gexf>)",
      keyed("id", typed()), "a b likes 4");
  expect("*Vertices 2\n*Arcs :1 \"likes well\"\n1 2\n*Arcs :2\n1 2\n1: 2 1\n", typed(),
         "1 2 2, 1 2 likes well, 2 1 likes well");
  expect_refused("digraph { a -> b }", typed(), "it has no types");
}

TEST_F(TypeReading, RdfStatementsAreEdgesUnlessTheyEndInALiteral) {
  const std::string triples =
      "# c\n<x:a> <x:p> <x:b> .\n<x:a> <x:name> \"a <x:c> .\"@en .\n_:b1 <x:q> <x:\\u00E9> .\n";
  expect(triples, typed(), "_:b1 x:é x:q, x:a x:b x:p", "1 statement(s) have a literal");
  expect("@prefix x: <http://x/> .\nBASE <http://y/>\nx:a x:p x:b, <c> ;\n  a _:b1 .\n", typed(),
         "http://x/a _:b1 http://www.w3.org/1999/02/22-rdf-syntax-ns#type, http://x/a http://x/b "
         "http://x/p, http://x/a http://y/c http://x/p");
  expect("<x:a> <x:p> <x:b> .\n<x:a> <x:q> <x:b> .\n", {}, "x:a x:b", "seems to hold types");
  expect("<x:a> <x:p> <x:b> .\n", {.read = {.source_column = "1", .target_column = "3"}},
         "<x:a> <x:b>");
}

TEST_F(TypeReading, NodesWithNoLabelStayApartFromThoseOfOtherFiles) {
  read("@prefix : <x:> .\n:a :p [ :p :b ] .\n", typed());
  read("@prefix : <x:> .\n:c :p [ :p :d ] .\n", {.mode = LoadMode::append});
  EXPECT_EQ(open().view().distance("x:a", "x:b"), 2U);
  EXPECT_EQ(open().view().distance("x:a", "x:d"), std::nullopt);
}

TEST_F(TypeReading, FaultyRdfIsRefusedAtItsLine) {
  expect_refused("<x:a> <x:p> <x:b> .\n<x:a> <x:p> <x:b c> .\n", {},
                 "g:2: the N-Triples is faulty");
  expect_refused("<x:a> <x:p> <x:b> .\n<x:a> <x:p> <x:c", {}, "g:2: ");
  expect_refused("@prefix x: <x:> .\nx:a x:p x:b ;\n", {}, "g:2: ");
  expect_refused("@prefix x: <x:> .\n\nx:a y:p x:b .\n", {},
                 "g:3: the prefix of 'y:p' is not declared");
  expect_refused("@prefix x: <x:> .\nx:a x:p " + std::string(100'000, '('), {}, "nested too deeply",
                 ErrorCode::limit);
  expect_refused("<x:a> <x:p> <x:b> .\n", weighted(), "N-Triples has none");
}

}  // namespace
}  // namespace gspdb::test
