"""Running the tool, and a plain model of the graph to compare it with."""

import json
import os
import select
import subprocess
import time
from collections import deque
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TOOL = Path(os.environ.get("GSPDB", ROOT / "build" / "gspdb"))
SANITIZED = bool(os.environ.get("GSPDB_SANITIZED"))


def command(*words):
    return [str(TOOL), *map(str, words)]


def run(*words, stdin="", status=0, **options):
    done = subprocess.run(
        command(*words),
        input=stdin,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
        **options,
    )
    assert status is None or done.returncode == status, done.stderr
    return done


def start(*words, inside=(), **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*inside, *command(*words)], text=True, **{**pipes, **options})


def ask(process, text, answers=1):
    process.stdin.write(text)
    process.stdin.flush()
    return [process.stdout.readline().strip() for _ in range(answers)]


def read_until(terminal, text):
    seen = b""
    while text not in seen:
        assert select.select([terminal], [], [], 60)[0], seen
        seen += os.read(terminal, 4096)
    return seen


def info(db):
    return json.loads(run("info", db, "--json").stdout)


def edges(db, *options):
    lines = run("export", db, *options).stdout.splitlines()
    return {tuple(map(int, line.split())) for line in lines if not line.startswith("#")}


def edge_list(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def temporaries(folder):
    return [path for path in folder.rglob(".*") if "gspdb-tmp" in path.name]


def with_fault(folder, kind, at=0):
    trace = folder.parent / f"{folder.name}.trace"
    trace.write_text("")
    return trace, {
        **os.environ,
        "LD_PRELOAD": str(TOOL.parent / "tests" / "libgspdb_faults.so"),
        "ASAN_OPTIONS": "verify_asan_link_order=0",
        "FAULT_DIR": str(folder),
        "FAULT_TRACE": str(trace),
        "FAULT_KIND": kind,
        "FAULT_AT": str(at),
    }


def held_at_write(prefix, *words, number=1, **options):
    """Start the tool, which waits for input before that write to a path with this prefix."""
    trace, environment = with_fault(prefix, "wait for input", number)
    process = start(*words, env=environment, **options)
    give_up = time.monotonic() + 120
    while trace.read_text().count(str(prefix)) < number:
        assert process.poll() is None, process.stderr.read()
        assert time.monotonic() < give_up
        time.sleep(0.01)
    return process


class Model:
    def __init__(self, pairs=()):
        self.out = {}
        for pair in pairs:
            self.add(*pair)

    def add(self, source, target):
        self.out.setdefault(source, set()).add(target)
        self.out.setdefault(target, set())

    def edges(self):
        return {(source, target) for source, targets in self.out.items() for target in targets}

    def distance(self, source, target):
        hops = {source: 0} if source in self.out else {}
        queue = deque(hops)
        while queue and target not in hops:
            node = queue.popleft()
            for neighbour in self.out[node]:
                if neighbour not in hops:
                    hops[neighbour] = hops[node] + 1
                    queue.append(neighbour)
        return hops.get(target, -1)

    def random_batch(self, random, nodes, size, serial):
        """Apply a batch, and return its text and answers. It always makes a version."""
        lines, answers = [f"A {nodes + serial} {nodes + serial}"], []
        self.add(nodes + serial, nodes + serial)
        for _ in range(size):
            source, target = random.randrange(nodes), random.randrange(nodes)
            kind = random.choice("AAADDDDQ")
            if kind == "A":
                self.add(source, target)
            elif kind == "D" and self.out.get(source):
                target = random.choice(sorted(self.out[source]))
                self.out[source].remove(target)
            else:
                kind = "Q"
                answers.append(str(self.distance(source, target)))
            lines.append(f"{kind} {source} {target}")
        lines.append(f"Q {nodes + serial} {nodes + serial}")
        return "\n".join([*lines, "F\n"]), [*answers, "0"]


class WeightedModel:
    """The same, with whole weights. Its edges are triples."""

    def __init__(self, triples):
        self.weights = {(source, target): weight for source, target, weight in triples}

    def edges(self):
        return {(*edge, weight) for edge, weight in self.weights.items()}

    def random_batch(self, random, nodes, size, serial):
        lines, known = [], sorted(self.weights)
        for _ in range(size):
            edge = random.choice(known)
            if random.randrange(3):
                self.weights[edge] = random.randrange(100)
                lines.append(f"A {edge[0]} {edge[1]} {self.weights[edge]}")
            else:
                self.weights.pop(edge, None)
                lines.append(f"D {edge[0]} {edge[1]}")
        # One edge has a new weight in each batch.
        self.weights[nodes, nodes + 1] = serial
        lines += [f"A {nodes} {nodes + 1} {serial}", f"Q {nodes} {nodes + 1}"]
        return "\n".join([*lines, "F\n"]), [str(serial)]


class TypedModel:
    """The same, with whole numbers for types and keys. Its edges have four parts."""

    def __init__(self, rows):
        self.rows = set(rows)

    def edges(self):
        return set(self.rows)

    def random_batch(self, random, nodes, size, serial):
        lines, known = [], sorted(self.rows)
        for _ in range(size):
            source, target, kind, _ = random.choice(known)
            if random.randrange(3):
                key = random.randrange(1000)
                self.rows.add((source, target, kind + serial, key))
                lines.append(f"A {source} {target} type={kind + serial} key={key}")
            else:
                self.rows -= {row for row in self.rows if row[:3] == (source, target, kind)}
                lines.append(f"D {source} {target} type={kind}")
        self.rows.add((nodes, nodes + 1, 0, serial))
        lines += [f"A {nodes} {nodes + 1} type=0 key={serial}", f"Q {nodes} {nodes + 1}"]
        return "\n".join([*lines, "F\n"]), ["1"]
