// The formats in which graphs are exchanged. tests/python/test_formats.py has what other programs
// write.
#include "tests/load/loading.hpp"

namespace gspdb::test {
namespace {

class Formats : public Loading {
 protected:
  static LoadOptions named(const std::string& attribute) {
    return {.read = {.node_name = attribute}};
  }
  static std::string graphml(const std::string& body, const std::string& keys = "",
                             const std::string& direction = "directed") {
    return "<graphml xmlns='http://graphml.graphdrawing.org/xmlns'>" + keys +
           "\n<graph edgedefault='" + direction + "'>\n" + body + "</graph></graphml>";
  }
  static std::string repeated(const std::string& text, std::size_t times) {
    std::string all;
    while (times-- != 0) all += text;
    return all;
  }

  const std::string nodes = "<node id='a'/><node id='b'/><node id='c'/>\n";
};

TEST_F(Formats, GraphmlHasDirectionsDefaultsAndGroups) {
  const std::string key = "<key id='d0' for='edge' attr.name='weight'><default>7</default></key>";
  const std::string edges =
      "<edge source='a' target='b'><data key='d0'>\n 2.5 </data></edge><edge source='b' target='c' "
      "directed='true'/>";
  expect("<?xml version='1.0'?><!-- <gexf> -->" + graphml(edges + nodes, key, "undirected"),
         weighted(), "a b 2.5, b a 2.5, b c 7");
  expect(
      graphml("<node id='g'><graph><node id='g:a'/><edge source='g' target='g:a'/></graph></node>",
              "", "undirected"),
      {}, "g g:a, g:a g");
  expect("<graphml><graph><edge source='1' target='2'/></graph></graphml>", {}, "1 2",
         "edgedefault");
  EXPECT_EQ(loaded.ids, IdKind::integer);
  expect(graphml("<node id='a'/><edge source='a' target='z'/>"), {}, "a z", "not declared");
  expect("<?xml version='1.0' encoding='windows-1252'?>" +
             graphml("<edge source='\x80' target='a&amp;b'/>"),
         {}, "€ a&b");
  expect_refused(graphml(nodes + "<edge source='a' target='b'/>",
                         "<key id='w' for='edge' attr.name='weight'/>"),
                 weighted(), "g:4: the weight is missing");
  expect_refused(graphml(nodes + "<edge source='a'/>"), {}, "g:4: this <edge> has no target");
  expect_refused(graphml(nodes + "<hyperedge/>"), {}, "hyperedge");
  expect_refused(graphml(nodes + "</graph><graph>"), {}, "second graph");
  expect_refused(graphml(nodes, "", "sideways"), {}, "'sideways'");
}

TEST_F(Formats, NodesMayBeNamedByAnAttributeOrHaveNoEdge) {
  const auto file = [](const std::string& last_name) {
    return graphml(
        "<edge source='n0' target='n1'/><node id='n0'><data key='v'>Ely</data></node>\n"
        "<node id='n1'><data key='v'>Rye</data></node><node id='n2'><data key='v'>" +
            last_name + "</data></node>",
        "<key id='v' for='node' attr.name='name'/>");
  };
  expect(file("Hay"), {}, "n0 n1", "1 node(s) have no edge");
  expect(file("Hay"), {.read = {.node_name = "name"}, .keep_isolated = true}, "Ely Rye");
  EXPECT_TRUE(open().view().has_node("Hay"));
  expect_refused(file("Ely"), named("name"), "g:4: the nodes 'n0' and 'n2' share the name 'Ely'");
  expect_refused(file("Hay"), named("title"), "they have name");
  expect("digraph { z; a -> b [t=\"2020-05-01\"] }",
         {.read = {.time_column = "t"}, .keep_isolated = true}, "2020-05-01: a b");
  EXPECT_TRUE(open().view().has_node("z"));
  EXPECT_THAT(open().check(), IsEmpty());
}

TEST_F(Formats, NoEntityIsExpanded) {
  write_file(scratch / "secret", "b");
  const std::string body = graphml("<edge source='a' target='x&e;'/>");
  expect_refused(
      "<!DOCTYPE graphml [<!ENTITY e SYSTEM '" + (scratch / "secret").string() + "'>]>" + body, {},
      "entity 'e'");
  expect_refused("<!DOCTYPE graphml [<!ENTITY e 'b'>]>" + body, {}, "entity 'e'");
  expect_refused("<!DOCTYPE graphml SYSTEM 'graphml.dtd'>" + body, {}, "entity 'e'");
  expect(
      "<!DOCTYPE graphml SYSTEM 'graphml.dtd'>" + graphml("<edge source='a' target='&lt;&#98;'/>"),
      {}, "a <b");
}

TEST_F(Formats, GexfHasTypesAttributesAndSpells) {
  const auto gexf = [&](const std::string& graph, const std::string& edges) {
    return "<gexf><graph " + graph +
           "><attributes class='edge'><attribute id='0' "
           "title='km'><default>9</default></attribute></attributes><nodes>" +
           "<node id='a' label='Ely'/><node id='b' label='Rye'/></nodes><edges>" + edges +
           "</edges></graph></gexf>";
  };
  const std::string directed = "defaultedgetype='directed'";
  const std::string edges =
      "<edge source='a' target='b' weight='3'/><edge source='b' target='a'><attvalues><attvalue "
      "for='0' value='4'/></attvalues></edge>";
  expect(gexf(directed, edges), weighted(), "a b 3, b a 1");
  expect(gexf(directed, edges), weighted("km"), "a b 9, b a 4");
  expect(gexf("", "<edge source='a' target='b'/>"), named("label"), "Ely Rye, Rye Ely");
  expect(gexf("", "<edge source='a' target='b' type='directed'/>"), {}, "a b");
  const std::string spells = gexf(directed,
                                  "<edge source='a' target='b'><spells><spell start='2020-01-01' "
                                  "end='2020-02-01'/><spell start='2020-03-01'/></spells></edge>");
  expect(spells, timed("start", "end"), "2020-01-01: a b | 2020-02-01:  | 2020-03-01: a b");
  expect(spells, {}, "a b", "--end-column end");
  expect_refused(gexf(directed,
                      "<edge source='a' target='b'><attvalue for='0' value='1'/><attvalue for='0' "
                      "value='2'/></edge>"),
                 weighted("km"), "several values");
}

TEST_F(Formats, GmlTakesLabelsIfAllDiffer) {
  const auto gml = [](const std::string& label, const std::string& rest) {
    return "# by hand\nCreator \"x [\"\ngraph\n[\n edge [ source 1 target 2 value 2.5 graphics [ x "
           "1 ] ]\n node [ id 1 label \"caf&#233; &auml;&x\" ]\n node [ " +
           label + " id 2 ]\n" + rest + "]";
  };
  expect(gml("label \"b\"", "directed 1"), weighted(), "café ä&x b 2.5");
  expect(gml("", ""), {}, "1 2, 2 1");
  expect(gml("label \"café ä&x\"", "directed 1"), {}, "1 2");
  expect(gml("label \"b\"", "directed 1"), named("id"), "1 2");
  expect_refused(gml("", "edge [ source 1 target 3 ]"), {}, "g:8: this edge has the node '3'");
  expect_refused(gml("", "node [ id 2 ]"), {}, "g:8: the node '2' was declared before");
  expect_refused("graph [ node [ id 1 ]", {}, "truncated");
}

TEST_F(Formats, PajekHasArcsEdgesListsAndMatrices) {
  expect("% drawn by hand\n*Vertices 3\n*Edges\n1 2\n2 3\n", {}, "1 2, 2 1, 2 3, 3 2");
  const std::string vertices =
      "*Network x\r\n*vertices 3\r\n1 \"New York\" 0.1 0.2 box town NY\r\n2 b 0 0 box town B\r\n3 "
      "\"c \\\"d\\\"\" town C\r\n";
  expect(vertices + "*Arcs :1 \"likes\"\r\n1 2 2.5 c Red\r\n*Edges\r\n2 3\r\n", weighted(),
         "New York b 2.5, b c \"d\" 1, c \"d\" b 1");
  expect(vertices + "*Arcslist\n1 2 -3\n*Edgeslist\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n",
         named("town"), "B C, C B, NY B, NY C");
  expect("Made by hand\n*Vertices 2\n*Matrix\n0 1.5\n0.0 0\n", weighted(), "1 2 1.5");
  expect("*Vertices 3\n1 a\n2 b\n*Arcs\n1 2\n", {}, "1 2", "1 node(s) have no edge");
  expect("*Vertices 2\n*Arcs\n1 2 1 [3-5]\n", {}, "1 2", "times in brackets");
  expect_refused("*Vertices 2\n*Arcs\n1 3\n", {}, "g:3: node 3 is outside");
  expect_refused("*Vertices 2\n*Matrix\n0 1\n", {}, "truncated");
}

TEST_F(Formats, DotHasChainsSubgraphsAndDefaults) {
  expect("/* targets */\n# 1 \"x\"\nstrict DiGraph build {\n app -> core -> util; // y\n}\n", {},
         "app core, core util");
  expect("graph { rankdir=LR a:p:n -- {b; c} }", {}, "a b, a c, b a, c a");
  expect("digraph { subgraph s { a } subgraph s { b -> a } z -> subgraph s {} }", {},
         "b a, z a, z b");
  expect("digraph { \"a \\\"b\\\"\" + \"c\\\nd\" -> <<b>e</b>>; -1.5 -> é }", {},
         "-1.5 é, a \"b\"cd <b>e</b>");
  expect(
      "digraph { a -> b; edge [weight=2]; { edge [weight=3] b -> c } c -> d; d -> e [color=red, "
      "weight=4][x=y] }",
      weighted(), "a b 1, b c 3, c d 2, d e 4");
  expect("digraph { a -> b [label=5] }", weighted(), "a b 1", "'label'");
  expect("digraph { a -> b [label=5] }", weighted("label"), "a b 5");
  expect("digraph { node [label=\"\\N\"] n0 [label=Ely] n0 -> n1 }", named("label"), "Ely n1");
  expect("digraph { a -> b [dir=back] }", {}, "a b", "'back'");
  expect("digraph { a -> b [dir=both] }", {}, "a b", "run both ways");
  expect("graph theory {'weight': 1}\n", {}, "graph theory");
  expect_refused("digraph {\n a -- b }", {}, "g:2: a digraph has ->");
  expect_refused("digraph { a -> 10.0.0.1 }", {}, "put it in quotes");
  expect_refused("digraph { a -> b", {}, "truncated");
  expect_refused("digraph { a -> b } digraph { c }", {}, "second graph");
}

TEST_F(Formats, NodeLinkJsonInAnyOrder) {
  expect(
      R"({"links": [{"target": "b", "w": 1e0, "source": "a", "x": {"source": 1}}], "graph": {"directed": 0}, "nodes": [{"id": "b"}, {"id": "a"}], "directed": true})",
      weighted(), "a b 1");
  const std::string d3 =
      R"({"nodes": [{"name": "Ely"}, {"name": "Rye"}], "links": [{"source": 1, "target": {"index": 0}}]})";
  expect(d3, {}, "1 0", "\"directed\"");
  expect("// by hand\n" + d3, {.undirected = true, .read = {.node_name = "name"}},
         "Ely Rye, Rye Ely");
  expect(
      R"({"directed": true, "nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]})",
      {}, "b a", "places");
  expect(R"({"directed": false, "edges": [{"source": [0, 1], "target": 18446744073709551615}]})",
         {}, "(0, 1) 18446744073709551615, 18446744073709551615 (0, 1)");
  expect(
      R"({"directed": true, "edges": [{"source": 1, "target": 2, "weight": Infinity}, {"source": null, "target": 2, "weight": 7},
            {"source": "NaN", "target": 3, "weight": NaN}, {"source": 2, "target": 3, "weight": 0.5}]})",
      {.read = {.skip_missing = true}, .weighted = true}, "2 3 0.5");
  expect_refused("{\"links\": [\n{\"source\": 1}]}", {}, "g:2: this link has no \"target\"");
  expect_refused(R"({"links": [{"source": 1, "target": 2})", {}, "truncated");
  expect_refused(R"({"elements": {"edges": []}})", {}, "no list of \"links\"");
}

TEST_F(Formats, AnAttributeOfDirectionIsCheckedAgainstTheGraph) {
  expect("digraph { a -> b [oneway=False]; b -> a [oneway=False]; b -> c [oneway=True] }", {},
         "a b, b a, b c");
  expect("digraph { a -> b [oneway=False] }", {}, "a b",
         "(oneway) says that 1 edge(s) run both ways");
}

TEST_F(Formats, TheLabelsAndArrowsOfYedAreRead) {
  const std::string start = R"(<graphml xmlns:y="y"><graph edgedefault="directed">
    <node id="n0"><data key="g"><y:NodeLabel>A<y:LabelModel><y:Smart/></y:LabelModel>
      </y:NodeLabel><y:NodeLabel/></data></node>
    <node id="n1"><data key="g"><y:NodeLabel>B</y:NodeLabel></data></node>
    <edge source="n0" target="n1"><data key="e">)";
  const std::string end = "</data></edge></graph></graphml>";
  const LoadOptions labelled{.read = {.node_name = "label"}};
  expect(start + R"(<y:Arrows source="none" target="standard"/>)" + end, labelled, "A B");
  expect(start + R"(<y:Arrows source="standard" target="none"/>)" + end, labelled, "A B", "arrows");
  expect(R"(graph [ directed 1 node [ id 0 ] node [ id 1 ] edge [ source 0 target 1
    graphics [ Line [ x 1 ] sourceArrow "delta" targetArrow "delta" ] ] ])",
         {}, "0 1", "both ways");
}

TEST_F(Formats, OneFormatIsNotTakenForAnother) {
  expect("digraph {\n graph [bb=\"0,0\"];\n a -> b;\n}", {}, "a b");
  expect_refused(R"({"edges": [{"tail": 0, "head": 1}]})", {.read = {.skip_missing = true}},
                 "no node-link JSON");
  expect_refused("*Vertices 1\n1 \"a \"b\" c\" 0 0\n*Arcs\n", {}, "g:2: this label has a quote");
}

TEST_F(Formats, NestingHasALimitAndALineHasNone) {
  for (const std::string& text :
       {graphml(repeated("<x>", 300)), "graph [" + repeated(" x [", 300),
        "digraph {" + repeated("{", 300), "{\"x\": " + repeated("[", 300)})
    expect_refused(text, {}, "limit of 200 levels", ErrorCode::limit);
  expect("digraph { a -> b " + repeated("/*" + std::string(1U << 20U, 'x') + "*/", 65) + "}", {},
         "a b");
}

TEST_F(Formats, GraphmlIsExportedSoThatItLoadsBack) {
  for (const char* text : {"1 2 0.30000000000000004\n", "u,v,w\n\"a <&\"\"\tb\",\"c\nd\",1e-300\n",
                           "# gspdb: tab-separated names, no header\n1\t2\t3\n"}) {
    const std::string edges = read(text, weighted());
    const IdKind kind = loaded.ids;
    std::string exported;
    open().view().export_graphml([&](std::string_view piece) { exported += piece; });
    expect(exported, weighted(), edges);
    EXPECT_EQ(loaded.ids, kind);
  }
  read("a\x01 b\n");
  EXPECT_THAT(
      error_of(ErrorCode::invalid_argument,
               [&] { open().view().export_graphml([](std::string_view) { ADD_FAILURE(); }); }),
      HasSubstr("a\\x01"));
}

}  // namespace
}  // namespace gspdb::test
