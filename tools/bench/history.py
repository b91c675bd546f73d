"""Times a history from a file of rows "source target seconds", and races Raphtory on it."""

import importlib.util
import json
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median
from typing import Any

import numpy as np
from graphs import Array
from race import Run, timed
from workloads import as_text, read_numbers, write_whole

QUESTIONS = 20
MONTH = 30 * 86400


@dataclass
class History:
    """Seconds. Those of questions are means, and all but the last two are of a whole process."""

    rows: int
    expires: bool
    versions: int
    bytes_a_version: float
    load: float
    history: float
    query_at: float
    python: float
    raphtory: float | None


def scaled(rows: Array, copies: int) -> Array:
    """Each copy comes a second after the last, and has its own nodes for the odd ids."""
    parts = []
    for copy in range(copies):
        ends = rows[:, :2] + rows[:, :2] % 2 * copy * (rows[:, :2].max() + 1)
        parts.append(np.column_stack([ends, rows[:, 2] + copy]))
    joined = np.concatenate(parts)
    return joined[np.argsort(joined[:, 2], kind="stable")]


def draw_questions(rows: Array, seed: int) -> Array:
    """Each has the ends of random rows from the month before a random time, and that time."""
    rng = np.random.default_rng(seed)
    times = rng.integers(rows[0, 2] + MONTH, rows[-1, 2], QUESTIONS)
    first, last = np.searchsorted(rows[:, 2], [times - MONTH, times])
    sources, targets = (rows[rng.integers(first, last), end] for end in (0, 1))
    return np.column_stack([sources, targets, times])


def write_rows(file: Path, download: Path, copies: int) -> None:
    write_whole(file, as_text(scaled(np.loadtxt(download, np.int64), copies)))


def time_python(db: Path, questions: Array, expected: list[int]) -> float:
    """The database is open, and goes from each date to the next."""
    import gspdb

    with gspdb.open(db) as database:
        start = time.perf_counter()
        found = [database.view(f"@{t}").distance(u, v) for u, v, t in questions.tolist()]
        seconds = time.perf_counter() - start
    if [-1 if hops is None else hops for hops in found] != expected:
        raise SystemExit("the tool and the Python package differ on a history")
    return seconds / len(questions)


def time_raphtory(graph: Any, questions: Array, expected: list[int], expires: bool) -> float:
    import raphtory

    start = time.perf_counter()
    for (source, target, moment), hops in zip(questions.tolist(), expected, strict=True):
        view = graph.window(moment - MONTH + 1 if expires else 0, moment + 1)
        # Its functions for paths are no quicker, and in 0.17 their results cannot be read.
        reached: Any = raphtory.algorithms.out_component(view.node(source)).get(target)
        if source != target and hops != (reached["distance"] if reached else -1):
            raise SystemExit(f"gspdb and Raphtory differ from {source} to {target} at {moment}")
    return (time.perf_counter() - start) / len(questions)


def raphtory_graph(rows: Array) -> Any:
    import pandas
    import raphtory

    graph = raphtory.Graph()
    graph.load_edges(pandas.DataFrame(rows, columns=["u", "v", "t"]), "t", "u", "v")
    return graph


def compare(tool: Path, file: Path, db: Path, seed: int) -> list[History]:
    """Measure the history whose edges stay, and the one whose edges expire after a month."""

    def run(*words: object, stdin: str = "") -> Run:
        return timed(tool, "--quiet", *words, stdin=stdin.encode())

    rows = read_numbers(file).reshape(-1, 3)
    questions = draw_questions(rows, seed)
    peer = raphtory_graph(rows) if importlib.util.find_spec("raphtory") else None
    load = ["load", file, "--db", db, "--replace"]
    run(*load)
    plain_bytes = json.loads(run("info", db, "--json").output)["store_bytes"]
    results = []
    for expires in (False, True):
        options = ["--time-column", "3", *(["--expire", "30d"] if expires else [])]
        seconds = median(run(*load, *options).seconds for _ in range(3))
        run("index", db)
        info = json.loads(run("info", db, "--json").output)
        answers = [run("query", db, "--at", f"@{t}", stdin=f"{u} {v}") for u, v, t in questions]
        hops = [int(answer.output) for answer in answers]
        results.append(
            History(
                rows=len(rows),
                expires=expires,
                versions=info["version"],
                bytes_a_version=(info["store_bytes"] - plain_bytes) / info["version"],
                load=seconds,
                history=mean(run("history", db, u, v).seconds for u, v, _ in questions),
                query_at=mean(answer.seconds for answer in answers),
                python=time_python(db, questions, hops),
                raphtory=None if peer is None else time_raphtory(peer, questions, hops, expires),
            )
        )
    return results
