"""What NetworkX and igraph write is read as they meant it, and they read what gspdb writes."""

import gzip
import json

import gspdb
import igraph
import networkx as nx
import pytest

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NETWORKX_WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "json": lambda graph, path: path.write_text(
        json.dumps(nx.node_link_data(graph), sort_keys=True)
    ),
}


def weighted_edges(path):
    with gspdb.open(path) as db:
        return {(*edge, db.weight(*edge)) for edge in db.edges()}


@pytest.fixture(params=[nx.Graph, nx.DiGraph])
def novel(request):
    graph = request.param()
    graph.add_edges_from(nx.les_miserables_graph().edges(data=True))
    return nx.relabel_nodes(graph, {"Eponine": "Éponine & co"})


@pytest.mark.parametrize("format", NETWORKX_WRITERS)
def test_networkx_files_load_also_when_compressed(tmp_path, novel, format):
    NETWORKX_WRITERS[format](novel, tmp_path / "plain")
    (tmp_path / "packed").write_bytes(gzip.compress((tmp_path / "plain").read_bytes()))
    for file in ("plain", "packed"):
        gspdb.load(tmp_path / "g", tmp_path / file, weighted=True, mode="replace")
        assert weighted_edges(tmp_path / "g") == set(novel.to_directed().edges(data="weight"))


@pytest.mark.parametrize("format", ["graphml", "graphmlz", "gml", "pajek", "dot"])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_igraph_files_load(tmp_path, novel, format):
    graph = igraph.Graph.TupleList(novel.edges(data="weight"), novel.is_directed(), weights=True)
    graph.write(str(tmp_path / "file"), format)
    gspdb.load(
        tmp_path / "g",
        tmp_path / "file",
        weighted=True,
        node_name="label" if format == "pajek" else "name",
    )
    assert weighted_edges(tmp_path / "g") == set(novel.to_directed().edges(data="weight"))


def test_both_open_an_export(tmp_path, novel):
    novel.add_node("nobody")
    gspdb.load(tmp_path / "g", novel, weighted=True, keep_isolated=True)
    gspdb.open(tmp_path / "g").export(tmp_path / "file", format="graphml")
    back = nx.read_graphml(tmp_path / "file")
    assert (set(back), set(back.edges(data="weight"))) == (
        set(novel),
        weighted_edges(tmp_path / "g"),
    )
    assert igraph.Graph.Read_GraphML(str(tmp_path / "file")).ecount() == len(back.edges)


def test_a_graph_in_memory_has_its_nodes_named_and_counted(tmp_path):
    graph = nx.DiGraph([(1, 2)])
    graph.add_nodes_from(
        (node, {"town": town}) for node, town in ((1, "Ely"), (2, "Rye"), (3, "Hay"))
    )
    for source in (graph, igraph.Graph.from_networkx(graph)):
        with pytest.warns(UserWarning, match="1 node.* keep_isolated=True"):
            assert gspdb.load(tmp_path / "g", source, mode="replace").nodes == 2
        gspdb.load(tmp_path / "g", source, mode="replace", node_name="town", keep_isolated=True)
        db = gspdb.open(tmp_path / "g")
        assert (db.edges(), "Hay" in db) == ([("Ely", "Rye")], True)
    graph.nodes[3]["town"] = "Ely"
    with pytest.raises(TypeError, match="share one 'town'"):
        gspdb.load(tmp_path / "h", graph, node_name="town")
