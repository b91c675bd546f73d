#!/usr/bin/env python3
"""Kill writers, readers and maintenance at random, checking everything against a plain BFS."""

import argparse
import random
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from harness import Model, command, edge_list, edges, info, run, temporaries

NODES = 300
BATCH = 250


class Soak:
    def __init__(self, folder, seed):
        self.folder, self.db, self.random = folder, folder / "g", random.Random(seed)
        first = {(self.random.randrange(NODES), self.random.randrange(NODES)) for _ in range(900)}
        run("load", "-", "--db", self.db, stdin=edge_list(first))
        self.model, self.version = Model(first), 1
        self.known = (1, first)  # The latest version that has been verified.
        self.kills = self.operations = self.reads = 0
        self.failures, self.done = [], threading.Event()

    def kill_after(self, process, seconds):
        time.sleep(self.random.random() * seconds)
        process.kill()
        output = process.communicate()[0]
        assert process.returncode in (0, -9)
        self.kills += process.returncode == -9
        return output

    def start(self, *words):
        return subprocess.Popen(
            command(*words, "-q"), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def write_and_kill(self):
        states, texts, answers = [self.model.edges()], [], []
        for serial in range(self.version, self.version + 8):
            text, batch_answers = self.model.random_batch(self.random, NODES, BATCH, serial)
            states.append(self.model.edges())
            texts.append(text)
            answers.append(batch_answers)
        writer = self.start("query", self.db, "--busy-timeout", 60)
        for text in texts:
            writer.stdin.write(text)
            writer.stdin.flush()
            time.sleep(self.random.random() * 0.003)
        printed = self.kill_after(writer, 0.04).split("\n")[:-1]
        stored = info(self.db)["version"] - self.version
        assert 0 <= stored <= len(texts)
        assert printed == [answer for batch in answers[:stored] for answer in batch][: len(printed)]
        assert edges(self.db) == states[stored]
        self.version += stored
        self.operations += stored * BATCH
        self.known = (self.version, states[stored])
        self.model = Model(states[stored])
        for node in range(NODES):
            self.model.out.setdefault(node, set())

    def read(self, seed):
        rng = random.Random(seed)
        while not self.done.is_set():
            version, pairs = self.known
            model = Model(pairs)
            queries = [rng.sample(range(NODES), 2) for _ in range(20)]
            done = run("query", self.db, "--at", version, stdin=edge_list(queries), status=None)
            if done.stdout.split() != [str(model.distance(*query)) for query in queries]:
                self.failures.append((version, done))
            self.reads += 1

    def run(self, kills, operations):
        # Every node exists from the start, so that a rewound model needs no record of them.
        loops = "".join(f"A {node} {node}\nD {node} {node}\n" for node in range(NODES))
        run("query", self.db, stdin=loops)
        self.version = info(self.db)["version"]
        for node in range(NODES):
            self.model.out.setdefault(node, set()).discard(node)
        readers = [threading.Thread(target=self.read, args=(seed,)) for seed in range(2)]
        for reader in readers:
            reader.start()
        try:
            while (self.kills < kills or self.operations < operations) and not self.failures:
                other = self.start(
                    *self.random.choice(
                        [("index", self.db, "--force"), ("compact", self.db), ("export", self.db)]
                    )
                )
                self.kill_after(other, 0.12)
                self.write_and_kill()
        finally:
            self.done.set()
            for reader in readers:
                reader.join()
        assert not self.failures, self.failures[0]
        run("compact", self.db)
        run("check", self.db)
        assert not temporaries(self.folder)
        print(
            f"{self.kills} kills, {self.operations} operations stored in {self.version} versions, "
            f"{self.reads} reader runs: nothing lost, no wrong answer"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--operations", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        Soak(Path(scratch), options.seed).run(options.kills, options.operations)
