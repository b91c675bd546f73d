#!/usr/bin/env python3
"""Measures the SQLite extension and the NetworkX backend. It prints the table of the docs.

usage: tools/bench/embedded.py BUILD SLASHDOT [SEED]

BUILD has the targets gspdb_sqlite and gspdb_latency, and SLASHDOT is soc-Slashdot0902.txt.gz. It
needs the Python package, NetworkX, and SQLite's shell.
"""

import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import gspdb
import networkx as nx

Pair = tuple[int, int]

# A breadth-first search from both ends, which extends the smaller side until they meet. It keeps
# each side's level as one JSON array. The usual query, with a row for each node, is far slower.
RECURSIVE = """
WITH RECURSIVE search(hops, near, far) AS (
  SELECT 0, json_array({0}), json_array({1})
  UNION ALL
  SELECT hops + 1,
    iif(length(near) > length(far), near, (SELECT json_group_array(DISTINCT target)
      FROM json_each(near) CROSS JOIN edges ON source = value)),
    iif(length(near) <= length(far), far, (SELECT json_group_array(DISTINCT source)
      FROM json_each(far) CROSS JOIN edges ON target = value))
  FROM search WHERE hops < 20 AND near != '[]' AND far != '[]' AND NOT EXISTS (
    SELECT value FROM json_each(near) INTERSECT SELECT value FROM json_each(far)))
SELECT iif(near = '[]' OR far = '[]' OR hops = 20, -1, max(hops)) FROM search;
"""


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def require_equal(ours: Any, theirs: Any) -> None:
    if ours != theirs:
        raise SystemExit("the answers differ")


def row(name: str, ours: float, other: str, theirs: float) -> None:
    def spelt(seconds: float) -> str:
        unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
        return f"{float(f'{seconds * scale:.2g}'):,g} {unit}"

    ratio = float(f"{theirs / ours:.2g}")
    print(f"| {name} | {spelt(ours)} | {other}: {spelt(theirs)} | {ratio:,g}x |", flush=True)


def in_shell(build: Path, tables: Path, script: str) -> tuple[list[float], list[int]]:
    """The time of each statement, and the numbers that they print."""
    script = f".load {build}/gspdb_sqlite\nPRAGMA cache_size = -500000;\n.timer on\n{script}"
    text = subprocess.check_output(["sqlite3", "-bail", tables], input=script, text=True)
    times = [float(seconds) for seconds in re.findall(r"real ([\d.]+)", text)]
    return times, [int(line) for line in text.splitlines() if not line.startswith("Run")]


def measure_sql(build: Path, db: Path, edges: list[Any], pairs: Sequence[Pair]) -> None:
    tables = db.with_suffix(".sqlite")
    script = "BEGIN; CREATE TABLE pairs(a, b);\n"
    script += "CREATE TABLE edges(source, target, PRIMARY KEY (source, target)) WITHOUT ROWID;\n"
    for name, rows in (("edges", edges), ("pairs", pairs)):
        script += f"INSERT INTO {name} VALUES {', '.join(map(str, rows))};\n"
    in_shell(build, tables, script + "CREATE INDEX back ON edges(target); COMMIT;")

    program, lines = build / "tools/bench/gspdb_latency", "".join(f"{a} {b}\n" for a, b in pairs)
    query = f"SELECT sum(coalesce(gspdb_distance('{db}', a, b), -1)) FROM pairs;\n"
    from_cpp, from_sql = [], []
    for _ in range(5):
        printed = subprocess.check_output([program, db], input=lines, text=True).split()
        times, sums = in_shell(build, tables, 2 * query)
        answers = [int(word) for word in printed[4:]]
        require_equal(sums[1], sum(answers))
        from_cpp.append(float(printed[0]))
        from_sql.append(times[1] / len(pairs))
    row("`gspdb_distance`", median(from_sql), "C++", median(from_cpp))
    times, hops = in_shell(build, tables, "".join(RECURSIVE.format(*pair) for pair in pairs[:300]))
    require_equal(hops, answers[:300])
    row("`gspdb_distance`", median(from_sql), "a recursive query", sum(times) / len(hops))


def race_networkx(
    name: str, graph: Any, ask: Callable[[Any, Any], Any], questions: Sequence[Any], sample: int
) -> None:
    """The backend gets a new graph, so it has to copy it. NetworkX answers only a sample."""
    nx.config.backend_priority.algos = []
    theirs, expected = timed(lambda: [ask(graph, each) for each in questions[:sample]])
    graph = graph.copy()
    nx.config.backend_priority.algos = ["gspdb"]
    ours, found = timed(lambda: [ask(graph, each) for each in questions])
    require_equal(found[:sample], expected)
    row(name, ours, "NetworkX", theirs * len(questions) / sample)


def length_of(weight: str | None) -> Callable[[Any, Pair], Any]:
    def ask(graph: Any, pair: Pair) -> Any:
        try:
            return nx.shortest_path_length(graph, *pair, weight=weight)
        except nx.NetworkXNoPath:
            return None

    return ask


def measure_networkx(edges: list[Any], pairs: Sequence[Pair], rng: random.Random) -> None:
    nx.config.warnings_to_ignore.add("cache")
    graph = nx.DiGraph((u, v, {"weight": rng.randint(1, 100)}) for u, v in edges)
    race_networkx("1,000 weighted lengths", graph, length_of("weight"), pairs[:1000], 30)
    race_networkx("1,000 lengths in hops", graph, length_of(None), pairs[:1000], 1000)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(300, 300))
    race_networkx("The same on a grid", grid, length_of(None), pairs[:1000], 50)

    def closeness(graph: Any, _: None) -> list[float]:
        return [round(value, 9) for value in nx.closeness_centrality(graph).values()]

    social = nx.barabasi_albert_graph(10_000, 5, rng)
    race_networkx("Closeness of 10,000 nodes", social, closeness, [None], 1)


def main(build: str, slashdot: str, seed: str = "1") -> None:
    rng = random.Random(seed)
    print("| question | gspdb | the other | it takes |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "slashdot"
        gspdb.load(path, slashdot)
        with gspdb.open(path) as db:
            db.index()
            nodes, edges = [int(node) for node in db.nodes()], db.edges()
        pairs = [(rng.choice(nodes), rng.choice(nodes)) for _ in range(100_000)]
        measure_sql(Path(build).resolve(), path, edges, pairs)
    measure_networkx(edges, pairs, rng)


if __name__ == "__main__":
    main(*sys.argv[1:])
