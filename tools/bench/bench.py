#!/usr/bin/env python3
"""Benchmark gspdb against a reference solver and other libraries, checking every answer.

Needs NumPy, GNU time and a configured build directory. Prints Markdown tables.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import libraries
import numpy as np
import report
from graphs import DOWNLOADS, GENERATED, OPERATIONS, make_graph
from race import race
from workloads import write_case


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("suite", type=Path, help="where the graphs and workloads are written, or found again")
    add("graphs", nargs="*", help=f"any of {', '.join(OPERATIONS)} (default: all that are at hand)")
    add("--build", type=Path, default=Path(__file__).resolve().parents[2] / "build")
    add(
        "--snap",
        type=Path,
        default=Path(),
        help=f"the folder of {', '.join(dict.fromkeys(DOWNLOADS.values()))}",
    )
    add("--seed", type=int, default=1, help="for graphs that the suite does not have yet")
    add("--scale", type=float, default=1.0, help="their size")
    add("--runs", type=int, default=3, help="report the median of this many runs")
    add("--patience", type=float, default=15, help="repeat no reference run longer than this, in s")
    add("--no-libraries", action="store_true", help="skip single queries and other libraries")
    add("--chart", type=Path, help="draw the speed-ups into this file; needs Matplotlib")
    options = parser.parse_intermixed_args()
    if unknown := set(options.graphs) - set(OPERATIONS):
        parser.error(f"unknown graph {unknown.pop()}")
    options.graphs = options.graphs or [
        name
        for name in OPERATIONS
        if name in GENERATED
        or (options.suite / name).exists()
        or (options.snap / DOWNLOADS[name]).exists()
    ]
    return options


def main() -> None:
    options = parse_options()
    targets = ["gspdb_tool", "gspdb_reference", "gspdb_reference_weighted", "gspdb_latency"]
    subprocess.run(
        ["cmake", "--build", options.build, "--target", *targets], stdout=sys.stderr, check=True
    )
    results, latencies = {}, {}
    for name in options.graphs:
        print(f"{name} ...", file=sys.stderr)
        folder = options.suite / name
        if not (folder / "graph.txt").exists():
            rng = np.random.default_rng(options.seed)
            write_case(
                folder, make_graph(name, rng, options.scale, options.snap), OPERATIONS[name], rng
            )
        with tempfile.TemporaryDirectory(dir=options.suite) as scratch:
            db = Path(scratch) / "graph.lmdb"
            results[name] = race(options.build, folder, db, options.runs, options.patience)
            if not options.no_libraries:
                latencies[name] = libraries.compare(options.build, folder, db)
    print(report.race_table(results), report.prepare_table(results), sep="\n")
    if latencies:
        print(report.latency_table(latencies))
    if options.chart:
        report.draw_chart(results, options.chart)


if __name__ == "__main__":
    main()
