"""Times the gspdb tool against the reference solver, checking every answer."""

import os
import shutil
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from workloads import KINDS, is_weighted


@dataclass
class Run:
    seconds: float
    output: bytes
    peak_bytes: int = 0


@dataclass
class Race:
    """The medians for one workload."""

    operations: int
    reference: float
    gspdb: float
    one_thread: float
    speed_up: float
    peak_bytes: int


@dataclass
class GraphResult:
    edges: int
    load: float
    index: float
    prepare_peak_bytes: int
    disk_bytes: int
    first_answer: float
    reference_prepare: float = 0.0
    races: dict[str, Race] = field(default_factory=dict)


def timed(*command: object, stdin: bytes = b"") -> Run:
    """Run a whole process."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        subprocess.run([str(word) for word in command], input=stdin, stdout=output, check=True)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Run(seconds, output.read())


def timed_with_memory(*command: object) -> Run:
    """GNU time measures the peak, because a child of this process would inherit our own."""
    with tempfile.NamedTemporaryFile() as report:
        run = timed("time", "--format=%M", f"--output={report.name}", *command)
        run.peak_bytes = 1024 * int(report.read())
        return run


def run_reference(program: Path, graph: Path, workload: Path) -> tuple[float, Run]:
    """Return the time to read the graph, and the run from first operation to last answer."""
    edges, operations = graph.read_bytes(), workload.read_bytes()
    start = time.perf_counter()
    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as solver:
        assert solver.stdin and solver.stdout
        stdin = solver.stdin

        def send_operations() -> None:
            stdin.write(operations)
            stdin.close()

        stdin.write(edges)
        stdin.flush()
        solver.stdout.readline()
        ready = last_answer = time.perf_counter()
        threading.Thread(target=send_operations).start()
        chunks = []
        while chunk := os.read(solver.stdout.fileno(), 1 << 20):
            chunks.append(chunk)
            last_answer = time.perf_counter()
    return ready - start, Run(last_answer - ready, b"".join(chunks))


def run_query(tool: Path, db: Path, workload: Path, *options: object) -> Run:
    """Query a copy, since a workload's changes are committed."""
    copy = shutil.copytree(db, db.with_name("copy.lmdb"))
    os.sync()
    timed(tool, "query", copy)  # The first opening of a copy verifies its index.
    run = timed_with_memory(tool, "query", "--quiet", copy, workload, *options)
    shutil.rmtree(copy)
    return run


def prepare(tool: Path, folder: Path, db: Path) -> GraphResult:
    options = ["--weighted"] if is_weighted(folder) else []
    load = timed_with_memory(tool, "load", "--quiet", folder / "graph.txt", "--db", db, *options)
    index = timed_with_memory(tool, "index", "--quiet", db)
    queries = (folder / "static.txt").read_bytes().split(b"\n", 22)[1:22]
    return GraphResult(
        edges=(folder / "graph.txt").read_bytes().count(b"\n") - 1,
        load=load.seconds,
        index=index.seconds,
        prepare_peak_bytes=max(load.peak_bytes, index.peak_bytes),
        disk_bytes=sum(file.stat().st_size for file in db.iterdir()),
        first_answer=median(timed(tool, "query", db, stdin=query).seconds for query in queries),
    )


def race(build: Path, folder: Path, db: Path, runs: int, patience: float) -> GraphResult:
    """Leave the indexed graph at `db`, and the right answers beside each workload."""
    name = "gspdb_reference_weighted" if is_weighted(folder) else "gspdb_reference"
    tool, reference = build / "gspdb", build / "tools/bench" / name
    result = prepare(tool, folder, db)
    prepare_times: list[float] = []
    for kind in KINDS:
        workload = folder / f"{kind}.txt"
        theirs: list[Run] = []
        ours, alone = [], []
        for _ in range(runs):
            if not theirs or prepare_times[-1] + theirs[-1].seconds < patience:
                seconds, run = run_reference(reference, folder / "graph.txt", workload)
                prepare_times.append(seconds)
                theirs.append(run)
            ours.append(run_query(tool, db, workload))
            alone.append(run_query(tool, db, workload, "--threads", 1))
        if any(run.output != theirs[0].output for run in ours + alone):
            raise SystemExit(f"wrong answers on {workload}")
        workload.with_suffix(".expected").write_bytes(theirs[0].output)
        times = [median(run.seconds for run in group) for group in (theirs, ours, alone)]
        operations = sum(b" " in line for line in workload.read_bytes().splitlines())
        peak = max(run.peak_bytes for run in ours)
        result.races[kind] = Race(
            operations, times[0], times[1], times[2], times[0] / times[1], peak
        )
    result.reference_prepare = median(prepare_times)
    return result
