#!/usr/bin/env python3
"""Measures what types cost, and what a choice of them gains. It prints the tables of the docs.

usage: tools/bench/typed.py GSPDB GRAPHS [SEED]

GRAPHS is a folder with FB15k-237.tsv.xz and bremen_time.gr.xz. Debian's relations come from
`apt-cache dumpavail`. It needs the Python package, and races Ladybug if that is installed.
"""

import importlib.util
import lzma
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import median

import gspdb

RUNS = 5
RELATIONS = [
    "Depends",
    "Pre-Depends",
    "Recommends",
    "Suggests",
    "Enhances",
    "Breaks",
    "Conflicts",
    "Replaces",
    "Provides",
]
Row = tuple[str, ...]  # The two ends, the type, and any weight.


@dataclass
class Subject:
    name: str
    rows: list[Row]
    chosen: list[str]  # The types that count.
    queries: int


def freebase(graphs: Path, rng: random.Random) -> Subject:
    """A random half of its relations count."""
    with lzma.open(graphs / "FB15k-237.tsv.xz", "rt") as lines:
        rows: list[Row] = [(head, tail, kind) for head, kind, tail in map(str.split, lines)]
    kinds = sorted({row[2] for row in rows})
    return Subject("FB15k-237", rows, rng.sample(kinds, len(kinds) // 2), 1_000_000)


def debian() -> Subject:
    rows: set[Row] = set()
    for line in subprocess.check_output(["apt-cache", "dumpavail"], text=True).splitlines():
        field, _, value = line.partition(": ")
        if field == "Package":
            package = value
        elif field in RELATIONS:
            others = re.findall(r"(?:^|[,|] *)([^ ,|:]+)", value)
            rows.update((package, other, field) for other in others)
    return Subject("Debian", sorted(rows), RELATIONS[:2], 1_000_000)


def roads(graphs: Path, scratch: Path, rng: random.Random) -> Subject:
    """The map has no classes, so the streets that most quickest routes share are its motorways."""
    gspdb.load(scratch / "map", graphs / "bremen_time.gr.xz", weighted=True)
    with gspdb.open(scratch / "map") as db:
        db.index()
        nodes, edges = db.nodes(), db.to_pandas().itertuples(index=False)
        routes = [db.shortest_path(*rng.sample(nodes, 2)) or [] for _ in range(1000)]
    uses = Counter(step for route in routes for step in pairwise(route))
    rows: list[Row] = [
        (str(u), str(v), "motorway" if uses[u, v] >= 60 else "street", str(weight))
        for u, v, weight in edges
    ]
    return Subject("Bremen, without motorways", rows, ["street"], 100_000)


def write_rows(path: Path, rows: Iterable[Sequence[str]], separator: str = "\t") -> Path:
    path.write_text("".join(separator.join(row) + "\n" for row in rows))
    return path


class Bench:
    def __init__(self, tool: str, scratch: Path, rng: random.Random) -> None:
        self.tool, self.scratch, self.rng = tool, scratch, rng

    def run(self, *words: object) -> bytes:
        return subprocess.check_output([self.tool, *map(str, words), "--quiet"])

    def load(self, name: str, rows: list[Row], *options: object) -> Path:
        """With the types if an option says so. The nodes are those of these rows."""
        is_weighted = len(rows[0]) == 4 and "--key-column" not in options
        kept = rows if options else [(*row[:2], *row[3:]) for row in rows]
        file, db = write_rows(self.scratch / "rows", kept), self.scratch / name
        weights = ("--weight-column", len(kept[0])) if is_weighted else ()
        self.run("load", file, "--db", db, "--replace", "--no-header", *options, *weights)
        self.run("index", db)
        return db

    @staticmethod
    def race(*calls: Callable[[], object], prepare: Callable[[], object] = int) -> list[float]:
        """The median seconds of each. They take turns, and must agree."""
        times: list[list[float]] = [[] for _ in calls]
        for _ in range(RUNS):
            prepare()
            results = []
            for call, own in zip(calls, times, strict=True):
                start = time.perf_counter()
                results.append(call())
                own.append(time.perf_counter() - start)
            if results.count(results[0]) != len(results):
                raise SystemExit("the answers differ")
        return [median(own) for own in times]

    def compare_queries(self, typed: Path, plain: Path, pairs: list[Row], *options: str) -> str:
        workload = write_rows(self.scratch / "queries", (("Q", *pair) for pair in pairs), " ")
        ours, theirs = self.race(
            lambda: self.run("query", typed, workload, *options),
            lambda: self.run("query", plain, workload),
        )
        return f"{ours / theirs:.2f}x ({ours * 1000:,.0f} ms)"

    def compare_changes(self, typed: Path, plain: Path, rows: list[Row], fields: list[str]) -> str:
        """Each row is added and then, a thousand rows later, deleted."""
        workloads = []
        for name, tags in (("typed", fields), ("plain", [""] * len(rows))):
            lines = []
            for first in range(0, len(rows), 1000):
                for place in range(first, min(first + 1000, len(rows))):
                    row, old = rows[place], rows[place - 1000]
                    lines.append(f"A {' '.join((*row[:2], *row[3:]))}{tags[place]}")
                    lines.append(f"D {old[0]} {old[1]}{tags[place - 1000]}")
                lines.append("F")
            workloads.append(write_rows(self.scratch / f"{name}.txt", zip(lines)))
        copies = self.scratch / "copy1", self.scratch / "copy2"

        def copy() -> None:
            for db, place in zip((typed, plain), copies, strict=True):
                shutil.rmtree(place, ignore_errors=True)
                self.run("backup", db, place)

        ours, theirs = self.race(
            lambda: self.run("query", copies[0], workloads[0]),
            lambda: self.run("query", copies[1], workloads[1]),
            prepare=copy,
        )
        return f"{ours / theirs:.2f}x"

    def measure(self, subject: Subject) -> list[str]:
        rows, chosen = subject.rows, set(subject.chosen)
        typed, plain = self.load("typed", rows, "--type-column", 3), self.load("plain", rows)
        counting = [row for row in rows if row[2] in chosen]
        alone = self.load("alone", counting)
        pairs = self.pairs(counting, subject.queries)
        options = [word for kind in subject.chosen for word in ("--type", kind)]
        sizes = [
            ((typed / name).stat().st_size - (plain / name).stat().st_size) / len(rows)
            for name in ("data.mdb", "snapshot.capnp")
        ]
        shuffled = [(*self.rng.choice(rows)[:1], *self.rng.choice(rows)[1:]) for _ in range(50_000)]
        changed = self.rng.sample(rows, 50_000) + shuffled
        self.rng.shuffle(changed)
        return [
            self.compare_queries(typed, plain, pairs),
            self.compare_queries(typed, alone, pairs, *options),
            self.compare_queries(typed, alone, pairs[:1], *options),
            self.compare_changes(typed, plain, changed, [f" type={row[2]}" for row in changed]),
            "{:.1f}, {:.1f}".format(*sizes),
        ]

    def pairs(self, rows: list[Row], count: int) -> list[Row]:
        """The source of one random edge and the target of another, so that many have a path."""
        return [(self.rng.choice(rows)[0], self.rng.choice(rows)[1]) for _ in range(count)]

    def measure_thick_pair(self) -> str:
        """Changes among 100,000 edges of one pair, against those among as many pairs."""
        keys = [str(key) for key in range(200_000)]
        typed = self.load("thick", [("0", "1", key) for key in keys[::2]], "--key-column", 3)
        plain = self.load("star", [("0", key, "") for key in keys[::2]])
        self.rng.shuffle(keys)
        ours = write_rows(self.scratch / "ours", changes_of(f"0 1 key={key}" for key in keys))
        theirs = write_rows(self.scratch / "theirs", changes_of(f"0 {key}" for key in keys))
        times = self.race(
            lambda: self.run("query", typed, ours, "--dry-run"),
            lambda: self.run("query", plain, theirs, "--dry-run"),
        )
        return f"{times[0] / times[1]:.2f}x"

    def race_ladybug(self, subject: Subject) -> str:
        """Single shortest paths with their types, from Python, on the database of measure()."""
        import ladybug

        connection = ladybug.Connection(ladybug.Database(":memory:"))
        nodes = write_rows(self.scratch / "v.csv", {(end,) for r in subject.rows for end in r[:2]})
        connection.execute("CREATE NODE TABLE V(id STRING PRIMARY KEY)")
        connection.execute(f"COPY V FROM '{nodes}' (header=false)")
        tables = {kind: f"T{n}" for n, kind in enumerate(sorted({r[2] for r in subject.rows}))}
        for kind, table in tables.items():
            edges = write_rows(
                self.scratch / "e.csv", (r[:2] for r in subject.rows if r[2] == kind), ","
            )
            connection.execute(f"CREATE REL TABLE {table}(FROM V TO V)")
            connection.execute(f"COPY {table} FROM '{edges}' (header=false)")
        edge = f"[e:{'|'.join(tables[kind] for kind in subject.chosen)}* SHORTEST 1..30]"
        text = f"MATCH (a:V {{id: $a}})-{edge}->(b:V {{id: $b}}) RETURN length(e)"
        counting = [row for row in subject.rows if row[2] in subject.chosen]
        pairs = [pair for pair in self.pairs(counting, 200) if pair[0] != pair[1]]

        def theirs() -> list[int | None]:
            results = (connection.execute(text, {"a": a, "b": b}) for a, b in pairs)
            return [rows.get_next()[0] if rows.has_next() else None for rows in results]

        def ours() -> list[int | None]:
            view = db.view().narrowed(types=subject.chosen)
            paths = (view.path_edges(a, b) for a, b in pairs)
            return [None if path is None else len(path) for path in paths]

        with gspdb.open(self.scratch / "typed") as db:
            quick, slow = self.race(ours, theirs)
        return f"{slow / quick:,.0f}x ({quick / len(pairs) * 1e6:.1f} µs)"


def changes_of(edges: Iterable[str]) -> Iterable[Row]:
    for place, edge in enumerate(edges):
        yield ("AD"[place % 2] + " " + edge + ("\nF" if place % 2000 == 1999 else ""),)


def main(tool: str, graphs: str, seed: str = "1") -> None:
    rng = random.Random(seed)
    print("| graph | no filter | filtered | one query | changes | bytes | Ladybug |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(tool, Path(scratch), rng)
        for subject in (
            freebase(Path(graphs), rng),
            debian(),
            roads(Path(graphs), Path(scratch), rng),
        ):
            cells = bench.measure(subject)
            can_race = len(subject.rows[0]) == 3 and importlib.util.find_spec("ladybug")
            cells.append(bench.race_ladybug(subject) if can_race else "")
            print(f"| {subject.name} | {' | '.join(cells)} |", flush=True)
        print(f"\nChanges on one pair with 100,000 edges: {bench.measure_thick_pair()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
