"""Times the gspdb tool against the reference solver, checking every answer."""

import os
import re
import shutil
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from workloads import BATCH, KINDS, is_weighted, write_whole

# Workloads are short where the reference is slow. Up to this length it is timed on a prefix only.
# They change too few edges to alter the graph's character, so the prefix stands for the rest.
MOST_SAMPLED_OPERATIONS = 20_000
SAMPLED_SHARE = 0.2


@dataclass
class Run:
    seconds: float
    output: bytes
    messages: bytes = b""
    peak_bytes: int = 0


@dataclass
class Race:
    """The seconds for one workload."""

    reference: float
    gspdb: float
    one_thread: float  # gspdb's with --threads 1.
    serial: float  # The part of gspdb's in which only one thread had work.
    peak_bytes: int

    @property
    def speed_up(self) -> float:
        return self.reference / self.gspdb


@dataclass
class GraphResult:
    edges: int
    load: float
    index: float
    prepare_peak_bytes: int
    disk_bytes: int
    first_answer: float
    races: dict[str, Race] = field(default_factory=dict)


def timed(*command: object, stdin: bytes = b"") -> Run:
    """Run a whole process."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        done = subprocess.run(words, input=stdin, stdout=output, stderr=subprocess.PIPE)
        seconds = time.perf_counter() - start
        if done.returncode:
            raise SystemExit(f"{' '.join(words)} failed: {done.stderr.decode()}")
        output.seek(0)
        return Run(seconds, output.read(), done.stderr)


def timed_with_memory(*command: object) -> Run:
    """GNU time measures the peak, because a child of this process would inherit our own."""
    with tempfile.NamedTemporaryFile() as report:
        run = timed("time", "--format=%M", f"--output={report.name}", *command)
        run.peak_bytes = 1024 * int(report.read())
        return run


def run_reference(build: Path, folder: Path, operations: bytes) -> Run:
    """Time it from the first operation to the last answer, with the graph already read."""
    name = "gspdb_reference_weighted" if is_weighted(folder) else "gspdb_reference"
    program, edges = build / "tools/bench" / name, (folder / "graph.txt").read_bytes()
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
    if solver.returncode:
        raise SystemExit(f"{name} failed on {folder}")
    return Run(last_answer - ready, b"".join(chunks))


def write_answers(build: Path, folder: Path) -> None:
    """Have the reference answer every workload that has no answers beside it yet."""
    for kind in KINDS:
        if not (answers := folder / f"{kind}.expected").exists():
            operations = (folder / f"{kind}.txt").read_bytes()
            write_whole(answers, run_reference(build, folder, operations).output)


def time_reference(build: Path, workload: Path, expected: bytes) -> float:
    """Return its seconds for the whole workload, scaled up from a prefix where it is slow."""
    batches = workload.read_bytes().split(b"F\n")[:-1]
    is_sampled = len(batches) * BATCH <= MOST_SAMPLED_OPERATIONS
    count = max(1, round(len(batches) * SAMPLED_SHARE)) if is_sampled else len(batches)
    operations = b"".join(batch + b"F\n" for batch in batches[:count])
    run = run_reference(build, workload.parent, operations)
    if run.output.count(b"\n") != operations.count(b"Q") or not expected.startswith(run.output):
        raise SystemExit(f"the kept answers to {workload} are not the reference's")
    return run.seconds * len(batches) / count


def run_query(tool: Path, db: Path, workload: Path, *options: str) -> Run:
    """Query a copy, since a workload's changes are committed."""
    copy = shutil.copytree(db, db.with_name("copy.lmdb"))
    os.sync()
    timed(tool, "query", copy)  # The first opening of a copy verifies its index.
    run = timed_with_memory(tool, "query", "--stats", *options, copy, workload)
    shutil.rmtree(copy)
    return run


def serial_seconds(run: Run) -> float:
    found = re.search(rb"on one thread: (\S+) s", run.messages)
    assert found, run.messages
    return float(found[1])


def load_and_index(tool: Path, folder: Path, db: Path) -> GraphResult:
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


def race(build: Path, folder: Path, db: Path, runs: int) -> GraphResult:
    """Leave the indexed graph at `db`. gspdb's time is the median of its runs."""
    tool = build / "gspdb"
    result = load_and_index(tool, folder, db)
    for kind in KINDS:
        workload, expected = folder / f"{kind}.txt", (folder / f"{kind}.expected").read_bytes()
        ours, alone = [], []
        for _ in range(runs):  # By turns, so that the machine's noise falls on both.
            ours.append(run_query(tool, db, workload))
            alone.append(run_query(tool, db, workload, "--threads", "1"))
        if any(run.output != expected for run in ours + alone):
            raise SystemExit(f"wrong answers on {workload}")
        result.races[kind] = Race(
            reference=time_reference(build, workload, expected),
            gspdb=median(run.seconds for run in ours),
            one_thread=median(run.seconds for run in alone),
            serial=median(map(serial_seconds, ours)),
            peak_bytes=max(run.peak_bytes for run in ours),
        )
    return result
