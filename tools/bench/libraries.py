"""Single queries, in gspdb and in the other libraries that are installed."""

import importlib.util
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
from graphs import Array
from race import timed
from workloads import as_text, is_weighted, read_edges, read_numbers

Query = Callable[[int, int], int]  # Gives -1 for no path.

SAMPLE = 2000
SAMPLE_SECONDS = 1.5
MOST_NETWORKX_EDGES = 4_000_000  # It takes about 400 bytes an edge.
MOST_KUZU_HOPS = 255  # Its limit on the length of a path.


def whole_length(length: float | None) -> int:
    return -1 if length is None or length > 1e18 else int(length)


def networkx_query(edges: Array, nodes: int) -> Query:
    import networkx

    graph = networkx.DiGraph(edges.tolist())
    graph.add_nodes_from(range(nodes))

    def query(source: int, target: int) -> int:
        try:
            return len(networkx.bidirectional_shortest_path(graph, source, target)) - 1
        except networkx.NetworkXNoPath:
            return -1

    return query


def igraph_query(edges: Array, nodes: int) -> Query:
    import igraph

    graph = igraph.Graph(nodes, edges, directed=True)

    def query(source: int, target: int) -> int:
        hops = graph.distances(source, target)[0][0]
        return -1 if hops > nodes else int(hops)

    return query


def networkit_graph(edges: Array, nodes: int) -> Any:
    import networkit

    weighted = edges.shape[1] == 3
    graph = networkit.Graph(nodes, weighted=weighted, directed=True)
    ends = tuple(np.ascontiguousarray(edges[:, :2].T, dtype=np.uint64))
    graph.addEdges((edges[:, 2].astype(float), ends) if weighted else ends)
    return graph


def networkit_query(edges: Array, nodes: int) -> Query:
    import networkit

    graph, weighted = networkit_graph(edges, nodes), edges.shape[1] == 3
    solvers = networkit.distance
    solver = solvers.BidirectionalDijkstra if weighted else solvers.BidirectionalBFS

    def query(source: int, target: int) -> int:
        # A new one each time: in NetworKit 11.3, one that is used again gives wrong distances.
        # Its Dijkstra crashes unless it stores the path.
        search = solver(graph, source, target, weighted)
        search.run()
        return whole_length(search.getDistance())

    return query


def scipy_query(edges: Array, nodes: int) -> Query:
    """SciPy has no search between two nodes, so this one goes on to all the others."""
    from scipy.sparse import csgraph, csr_matrix

    graph = csr_matrix((edges[:, 2].astype(float), (edges[:, 0], edges[:, 1])), (nodes, nodes))
    return lambda source, target: whole_length(csgraph.dijkstra(graph, indices=source)[target])


def kuzu_query(edges: Array, nodes: int) -> Query:
    import kuzu

    connection = kuzu.Connection(kuzu.Database(":memory:", buffer_pool_size=8 << 30))
    connection.execute("CREATE NODE TABLE V(id INT64, PRIMARY KEY(id))")
    connection.execute("CREATE REL TABLE E(FROM V TO V)")
    for table, rows in (("V", np.arange(nodes)[:, None]), ("E", edges)):
        with tempfile.NamedTemporaryFile(suffix=".csv") as file:
            file.write(as_text(rows, ","))
            file.flush()
            connection.execute(f"COPY {table} FROM '{file.name}' (header=false)")
    connection.execute(f"CALL var_length_extend_max_depth={MOST_KUZU_HOPS}")
    edge = f"[e:E* SHORTEST 1..{MOST_KUZU_HOPS}]"
    text = f"MATCH (a:V {{id: $a}})-{edge}->(b:V {{id: $b}}) RETURN length(e)"

    def query(source: int, target: int) -> int:
        rows = connection.execute(text, {"a": source, "b": target})
        return int(rows.get_next()[0]) if rows.has_next() else -1

    return query


def time_singles(name: str, query: Query, pairs: Array, expected: Array) -> float:
    """Return the mean over the first SAMPLE pairs, or as many as SAMPLE_SECONDS allows."""
    times: list[float] = []
    deadline = time.perf_counter() + SAMPLE_SECONDS
    for (source, target), hops in zip(pairs[:SAMPLE].tolist(), expected.tolist(), strict=False):
        if source == target:
            continue  # Libraries differ on whether a node is at 0 from itself.
        start = time.perf_counter()
        found = query(source, target)
        times.append(time.perf_counter() - start)
        if found != hops:
            raise SystemExit(f"{name} gives {found} for {source} -> {target}, not {hops}")
        if start > deadline and len(times) >= 10:
            break
    return mean(times)


def time_cpp(build: Path, db: Path, pairs: Array, expected: Array) -> dict[str, float]:
    words = timed(build / "tools/bench/gspdb_latency", db, stdin=as_text(pairs)).output.split()
    if list(map(int, words[4:])) != expected.tolist():
        raise SystemExit("the C++ library gives wrong answers")
    single, _, p99, batch = map(float, words[:4])
    return {"C++": single, "p99": p99, "batch": batch / len(pairs)}


def time_python(db: Path, pairs: Array, expected: Array) -> float:
    import gspdb

    with gspdb.open(db) as database:
        view = database.view()
        sources, targets = np.ascontiguousarray(pairs.T)
        found = view.costs(sources, targets)  # It also warms up.
        if not np.array_equal(np.where(found == np.inf, -1, found), expected):
            raise SystemExit("the Python package gives wrong answers")
        length = view.cost if view.weighted else view.distance
        return time_singles(
            "gspdb", lambda source, target: whole_length(length(source, target)), pairs, expected
        )


def compare(build: Path, folder: Path, db: Path) -> dict[str, float]:
    """Run the static workload's pairs through every library, and return the seconds a pair."""
    weighted, edges = is_weighted(folder), read_edges(folder)
    pairs = read_numbers(folder / "static.txt", b"STATICQF").reshape(-1, 2)
    expected = read_numbers(folder / "static.expected")
    nodes = int(max(edges[:, :2].max(), pairs.max())) + 1
    results = time_cpp(build, db, pairs, expected)
    results["Python"] = time_python(db, pairs, expected)
    for name, make_query, can_run in [
        ("NetworKit", networkit_query, True),
        ("NetworkX", networkx_query, not weighted and len(edges) <= MOST_NETWORKX_EDGES),
        ("SciPy", scipy_query, weighted),
        ("igraph", igraph_query, not weighted),
        ("Kuzu", kuzu_query, not weighted and expected.max() <= MOST_KUZU_HOPS),
    ]:
        if can_run and importlib.util.find_spec(name.lower()):
            results[name] = time_singles(name, make_query(edges, nodes), pairs, expected)
    return results
