#!/usr/bin/env python3
"""Measure every figure of docs/performance.md and of the README, checking every answer.

Needs gspdb[bench], GNU time and a configured build directory. Prints Markdown tables.
"""

import argparse
import importlib.util
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import history
import libraries
import numpy as np
import report
import service
from graphs import COMPARED, DOWNLOADS, OPERATIONS, make_graph
from race import race, write_answers
from workloads import write_case, write_whole

TIMED = "mathoverflow"  # Its file has times, and makes the histories.


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("suite", type=Path, help="where the inputs and their answers are written, or found again")
    add("graphs", nargs="*", help=f"any of {', '.join(OPERATIONS)} (default: all that are at hand)")
    add("--build", type=Path, default=Path(__file__).resolve().parents[2] / "build")
    add(
        "--snap",
        type=Path,
        default=Path(),
        help=f"the folder of {', '.join(dict.fromkeys(DOWNLOADS.values()))}",
    )
    add("--seed", type=int, default=2, help="for the graphs, workloads and questions")
    add("--scale", type=float, default=1.0, help="the size of the generated graphs")
    add("--copies", type=int, nargs="+", default=[1, 10], help="of the rows of a history")
    add("--runs", type=int, default=3, help="report the median of so many runs of a workload")
    add("--prepare", action="store_true", help="write the inputs and answers, and time nothing")
    add("--resume", action="store_true", help="keep what the last run measured, and do the rest")
    add("--no-build", action="store_true", help="take the programs in the build as they are")
    add("--no-libraries", action="store_true", help="only workloads and loading; needs only NumPy")
    add("--write", type=Path, metavar="CHECKOUT", help="fill in its pages, and draw its chart")
    options = parser.parse_intermixed_args()
    if unknown := set(options.graphs) - set(OPERATIONS):
        parser.error(f"unknown graph {unknown.pop()}")
    if options.write and options.no_libraries:
        parser.error("--write needs the figures that --no-libraries leaves out")
    options.suite /= f"seed-{options.seed}-scale-{options.scale:g}"
    missing = [
        name
        for name, file in DOWNLOADS.items()
        if not (options.suite / name / "graph.txt").exists() and not (options.snap / file).exists()
    ]
    # The pages must not lose a graph unnoticed, since it may be the worst case.
    skipped = [] if options.write else missing
    options.graphs = options.graphs or [name for name in OPERATIONS if name not in skipped]
    if lacking := [DOWNLOADS[name] for name in options.graphs if name in missing]:
        parser.error(f"{options.snap / lacking[0]} is missing; name its folder with --snap")
    needed = [] if options.no_libraries else ["gspdb", "igraph", "networkit", "scipy"]
    for package in needed + (["matplotlib"] if options.write else []):
        if not options.prepare and not importlib.util.find_spec(package):
            parser.error(f"{package} is not installed; gspdb[bench] has all that is needed")
    if options.no_libraries or TIMED not in options.graphs:
        options.copies = []
    return options


def rows_file(suite: Path, copies: int) -> Path:
    return suite / TIMED / f"rows-{copies}.txt"


def prepare(options: argparse.Namespace) -> None:
    """Write whatever the suite does not have yet."""
    for name in options.graphs:
        folder = options.suite / name
        if not (folder / "graph.txt").exists():
            print(f"writing {name}", file=sys.stderr)
            rng = np.random.default_rng(options.seed)
            edges = make_graph(name, rng, options.scale, options.snap)
            write_case(folder, edges, OPERATIONS[name], rng)
        write_answers(options.build, folder)
    for copies in options.copies:
        if not (file := rows_file(options.suite, copies)).exists():
            history.write_rows(file, options.snap / DOWNLOADS[TIMED], copies)


def measure_graph(options: argparse.Namespace, name: str, db: Path, into: report.Results) -> None:
    folder = options.suite / name
    into.graphs[name] = race(options.build, folder, db, options.runs)
    if name in COMPARED and not options.no_libraries:
        import questions  # It imports the other libraries.

        into.singles[name] = libraries.compare(options.build, folder, db)
        into.one_to_all[name], into.matrices[name] = questions.compare(folder, db, options.seed)


def measure(options: argparse.Namespace) -> report.Results:
    """The results are saved after each graph, history and service, for --resume."""
    saved, start = options.suite / "results.pickle", time.monotonic()
    results = report.Results(report.describe_machine(options.build, options.seed))
    if options.resume and saved.exists():
        results = pickle.loads(saved.read_bytes())

    def save(next_step: str) -> None:
        write_whole(saved, pickle.dumps(results))
        print(f"{time.monotonic() - start:4.0f} s  {next_step}", file=sys.stderr)

    for name in options.graphs:
        if name not in results.graphs:
            save(name)
            with tempfile.TemporaryDirectory(dir=options.suite) as scratch:
                measure_graph(options, name, Path(scratch) / "graph.lmdb", results)
    for copies in options.copies:
        if copies not in results.histories:
            save(f"the history of {copies} x {TIMED}")
            with tempfile.TemporaryDirectory(dir=options.suite) as scratch:
                file, db = rows_file(options.suite, copies), Path(scratch) / "history.lmdb"
                tool = options.build / "gspdb"
                results.histories[copies] = history.compare(tool, file, db, options.seed)
    for name in [] if options.no_libraries else service.CASES:
        if name not in results.services:
            save(f"a service on {name}")
            with tempfile.TemporaryDirectory(dir=options.suite) as scratch:
                results.services[name] = service.measure(
                    options.build, name, options.seed, options.scale, Path(scratch)
                )
    save("done")
    return results


def main() -> None:
    options = parse_options()
    if not options.no_build:
        programs = ["tool", "reference", "reference_weighted", "latency", "service"]
        targets = [f"gspdb_{name}" for name in programs]
        subprocess.run(
            ["cmake", "--build", options.build, "--target", *targets], stdout=sys.stderr, check=True
        )
    prepare(options)
    if options.prepare:
        return
    results = measure(options)
    page, readme = report.page_blocks(results), {"headline": report.headline(results)}
    print(*filter(None, (page | readme).values()), sep="\n\n")
    if options.write:
        report.fill_in(options.write / "docs/performance.md", page)
        report.fill_in(options.write / "README.md", readme)
        report.draw_chart(results.graphs, options.write / "docs/speed-up.svg")


if __name__ == "__main__":
    main()
