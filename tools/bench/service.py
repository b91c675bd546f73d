#!/usr/bin/env python3
"""Time readers beside a writer through several rebuilds of the index, with service.cpp."""

import argparse
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from graphs import Array, road, social
from numpy.random import Generator
from race import timed, timed_with_memory

REBUILDS = 3
CALLS = ("query", "commit")
PHASES = ("outside", "during")


@dataclass
class Latency:
    calls: float
    median: float
    p99: float
    worst: float


@dataclass
class Service:
    edges: int
    index_seconds: float
    peak_bytes: int
    allowed_bytes: int  # Two snapshots and one build.
    latencies: dict[tuple[str, str], Latency]  # By call and phase.


def social_case(rng: Generator, scale: float) -> tuple[Array, Array]:
    """Give the edges, and those that change: any of them comes and goes."""
    edges = np.unique(social(rng, scale / 4), axis=0)
    changing = rng.permutation(edges)[: len(edges) // 8]
    return edges, np.column_stack([changing, np.ones(len(changing), dtype=np.int64)])


def road_case(rng: Generator, scale: float) -> tuple[Array, Array]:
    """The same for a map with travel times, where those of one district keep changing."""
    streets = road(rng, scale)
    edges = np.column_stack([streets, rng.integers(1, 101, len(streets))])
    side = int(np.sqrt(streets.max() + 1))
    row, column = np.divmod(streets[:, 0], side)
    return edges, edges[(abs(row - side // 4) < 16) & (abs(column - side // 4) < 16)]


CASES = {"social": social_case, "weighted road": road_case}


def text_of(rows: Array) -> bytes:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows.tolist()).encode()


def measure(build: Path, name: str, seed: int, scale: float, scratch: Path) -> Service:
    edges, changing = CASES[name](np.random.default_rng(seed), scale)
    tool, db = build / "gspdb", scratch / "service.lmdb"
    weighted = ["--weighted"] if edges.shape[1] > 2 else []
    timed(tool, "load", "--quiet", "-", "--db", db, *weighted, stdin=text_of(edges))
    index = timed_with_memory(tool, "index", "--quiet", db, "--distance-labels", "never")
    snapshot_bytes = (db / "snapshot.capnp").stat().st_size
    program = build / "tools/bench/gspdb_service"
    peak, *lines = timed(program, db, REBUILDS, stdin=text_of(changing)).output.splitlines()
    rows = (Latency(*map(float, line.split())) for line in lines)
    latencies = {(call, phase): next(rows) for call in CALLS for phase in PHASES}
    allowed = 2 * snapshot_bytes + index.peak_bytes
    return Service(len(edges), index.seconds, int(peak), allowed, latencies)


def main() -> None:
    import report  # It imports this module.

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[2] / "build")
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--scale", type=float, default=1.0, help="the size of the graphs")
    options = parser.parse_args()
    targets = ["gspdb_tool", "gspdb_service"]
    subprocess.run(["cmake", "--build", options.build, "--target", *targets], check=True)
    services = {}
    for name in CASES:
        with tempfile.TemporaryDirectory() as scratch:
            services[name] = measure(
                options.build, name, options.seed, options.scale, Path(scratch)
            )
    print(report.describe_machine(options.build, options.seed))
    print("", report.service_block(services), sep="\n")


if __name__ == "__main__":
    main()
