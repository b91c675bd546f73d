#!/usr/bin/env python3
"""Time a history from a file of rows "source target seconds", and race Raphtory on it.

Needs gspdb[bench]. The race is left out if raphtory is not installed. Prints Markdown.
"""

import argparse
import importlib.util
import json
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import mean, median
from typing import Any

import gspdb
import numpy as np
from graphs import Array

QUESTIONS = 20
MONTH = 30 * 86400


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


class Tool:
    def __init__(self, program: Path) -> None:
        self._program = program

    def run(self, *words: object, stdin: str = "") -> str:
        line = [str(word) for word in (self._program, "--quiet", *words)]
        return subprocess.check_output(line, input=stdin, text=True)

    def seconds(self, *words: object, stdin: str = "", runs: int = 3) -> float:
        """The median time of the whole process."""
        times = []
        for _ in range(runs):
            start = time.perf_counter()
            self.run(*words, stdin=stdin)
            times.append(time.perf_counter() - start)
        return median(times)


def time_tool(tool: Tool, file: Path, db: Path, questions: Array, options: list[str]) -> list[str]:
    plain = tool.seconds("load", file, "--db", db, "--replace", runs=5)
    plain_bytes = json.loads(tool.run("info", db, "--json"))["store_bytes"]
    timed = tool.seconds("load", file, "--db", db, "--replace", "--time-column", 3, *options)
    tool.run("index", db)
    info = json.loads(tool.run("info", db, "--json"))
    histories = [tool.seconds("history", db, u, v) for u, v, _ in questions]
    answers = [
        tool.seconds("query", db, "--at", f"@{t}", stdin=f"{u} {v}") for u, v, t in questions
    ]
    return [
        f"{info['version']:,}",
        *(f"{1000 * seconds:,.0f} ms" for seconds in (plain, timed)),
        f"{(info['store_bytes'] - plain_bytes) / info['version']:.0f}",
        *(
            f"{1000 * mean(each):,.0f} ({1000 * max(each):,.0f}) ms"
            for each in (histories, answers)
        ),
    ]


def race_raphtory(rows: Array, db: Path, questions: Array, window: int | None) -> str:
    """Both have the graph open in this process, and go from each date to the next."""
    import pandas
    import raphtory

    graph, database = raphtory.Graph(), gspdb.open(db)
    graph.load_edges(pandas.DataFrame(rows, columns=["u", "v", "t"]), "t", "u", "v")
    ours = theirs = 0.0
    for source, target, moment in questions.tolist():
        start = time.perf_counter()
        distance = database.view(f"@{moment}").distance(source, target)
        middle = time.perf_counter()
        view = graph.window(moment - window + 1 if window else 0, moment + 1)
        # Its functions for paths are no quicker, and in 0.17 their results cannot be read.
        reached: Any = raphtory.algorithms.out_component(view.node(source)).get(target)
        ours, theirs = ours + middle - start, theirs + time.perf_counter() - middle
        if source != target and distance != (reached and reached["distance"]):
            raise SystemExit(f"gspdb and Raphtory differ from {source} to {target} at {moment}")
    return f"{1000 * ours / QUESTIONS:.1f} ms against {1000 * theirs / QUESTIONS:.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--tool", type=Path, default=Path(__file__).parents[2] / "build/gspdb")
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 10], help="of the rows")
    parser.add_argument("--seed", type=int, default=1, help="for the pairs and dates")
    options = parser.parse_args()
    print(
        "| rows | versions | plain `load` | timed `load` | bytes a version | `history` "
        "| `query --at` | Raphtory |\n" + "|---" * 8 + "|"
    )
    for copies in options.copies:
        rows = scaled(np.loadtxt(options.file, np.int64), copies)
        questions = draw_questions(rows, options.seed)
        with tempfile.TemporaryDirectory() as scratch:
            file, db = Path(scratch) / "rows.txt", Path(scratch) / "db"
            np.savetxt(file, rows, "%d")
            for window in (None, MONTH):
                expiry = ["--expire", "30d"] if window else []
                cells = time_tool(Tool(options.tool), file, db, questions, expiry)
                if importlib.util.find_spec("raphtory"):
                    cells.append(race_raphtory(rows, db, questions, window))
                print(
                    f"| {' '.join([f'{len(rows):,}', *expiry])} | {' | '.join(cells)} |", flush=True
                )


if __name__ == "__main__":
    main()
