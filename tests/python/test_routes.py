"""One table, written in every way, must give one database."""

import csv
import datetime as dt
import json
import random

import duckdb
import gspdb
import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

START = dt.datetime(2020, 5, 1)
NAMES = ["New York", "café", "a&b<c>", "C#", "x,y", "it's", "東京", "node", "7up"]


def random_rows(rng, named):
    def node():
        number = rng.randrange(60)
        return f"{NAMES[number % len(NAMES)]}{number // len(NAMES) or ''}" if named else number**9

    rows = []
    for _ in range(rng.choice([5, 40, 1100])):
        start = START + dt.timedelta(hours=rng.randrange(30))
        end = start + dt.timedelta(hours=rng.randrange(1, 9)) if rng.random() < 0.8 else None
        weight = rng.choice([rng.random() * 10.0 ** rng.randrange(-3, 9), float(rng.randrange(5))])
        rows.append(
            {"since": start, "source": node(), "target": node(), "weight": weight, "until": end}
        )
    rows[0]["until"] = START + dt.timedelta(days=9)
    return rows


def as_text(rows):
    def spelt(value):
        return value.isoformat() if isinstance(value, dt.datetime) else value

    return [{key: spelt(value) for key, value in row.items() if value is not None} for row in rows]


def graph_of(rows):
    graph = nx.MultiDiGraph()
    for row in rows:
        data = {key: value for key, value in row.items() if key not in ("source", "target")}
        graph.add_edge(row["source"], row["target"], **data)
    return graph


def write_table(rows, path, delimiter):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


def write_dot(rows, path):
    def line(row):
        data = ", ".join(
            f'{key}="{row[key]}"' for key in ("weight", "since", "until") if key in row
        )
        return f'"{row["source"]}" -> "{row["target"]}" [{data}]\n'

    path.write_text("digraph {\n" + "".join(map(line, rows)) + "}\n", encoding="utf-8")


def write_parts(rows, path):
    path.mkdir()
    table = pa.Table.from_pylist(rows)
    for part in range(2):
        pq.write_table(table[part * 3 : 3 + part * len(rows)], path / f"part-{part}.parquet")


FILES = {
    "csv": lambda rows, path: write_table(rows, path, ","),
    "tsv": lambda rows, path: write_table(rows, path, "\t"),
    "graphml": lambda rows, path: nx.write_graphml(graph_of(as_text(rows)), path),
    "gexf": lambda rows, path: nx.write_gexf(graph_of(as_text(rows)), path),
    "gml": lambda rows, path: nx.write_gml(graph_of(as_text(rows)), path),
    "pajek": lambda rows, path: nx.write_pajek(graph_of(as_text(rows)), path),
    "dot": lambda rows, path: write_dot(as_text(rows), path),
    "json": lambda rows, path: path.write_text(
        json.dumps(nx.node_link_data(graph_of(as_text(rows))))
    ),
    "parquet": lambda rows, path: pq.write_table(pa.Table.from_pylist(rows), path),
    "parts": write_parts,
}
IN_MEMORY = {
    "pandas": pd.DataFrame,
    "pandas, as text": lambda rows: pd.DataFrame(as_text(rows)).astype({"weight": str}),
    "pandas, with a zone": lambda rows: pd.DataFrame(rows).assign(
        since=lambda frame: frame.since.dt.tz_localize("UTC").dt.tz_convert(
            dt.timezone(dt.timedelta(hours=2))
        )
    ),
    "pandas, on Arrow": lambda rows: pa.Table.from_pylist(rows).to_pandas(
        types_mapper=pd.ArrowDtype
    ),
    "polars": pl.DataFrame,
    "arrow": lambda rows: pa.Table.from_pylist(rows).to_reader(max_chunksize=7),
    "duckdb": lambda rows: duckdb.from_arrow(pa.Table.from_pylist(rows)),
    "dictionaries": list,
    "named tuples": lambda rows: pd.DataFrame(rows).itertuples(index=False),
    "records": lambda rows: pd.DataFrame(rows).to_records(index=False),
    "networkx": graph_of,
    "igraph": lambda rows: igraph.Graph.DictList(None, rows, directed=True),
}


def history_of(path):
    with gspdb.open(path) as db:
        views = [(entry.utc_time, db.view(entry.version)) for entry in db.log()]
        return [
            (time, {(*edge, view.weight(*edge)) for edge in view.edges()}) for time, view in views
        ]


def expected_history(rows):
    history = []
    for now in sorted({row[key] for row in rows for key in ("since", "until")} - {None}):
        weights = {}
        for row in rows:
            if row["since"] <= now < (row["until"] or dt.datetime.max):
                ends = row["source"], row["target"]
                weights[ends] = min(row["weight"], weights.get(ends, row["weight"]))
        edges = {(*ends, weight) for ends, weight in weights.items()}
        if not history or history[-1][1] != edges:
            history.append((now.replace(tzinfo=dt.timezone.utc), edges))
    return history


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("route", [*FILES, *IN_MEMORY])
def test_every_route_gives_the_same_history(tmp_path, route, seed):
    rows = random_rows(random.Random(seed), named=seed % 2 == 1)
    if route in FILES:
        FILES[route](rows, tmp_path / "input")
    source = tmp_path / "input" if route in FILES else IN_MEMORY[route](rows)
    gspdb.load(tmp_path / "g", source, weighted=True, time_column="since", end_column="until")
    assert history_of(tmp_path / "g") == expected_history(rows)
