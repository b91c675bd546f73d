"""Kills and failed writes in every command that writes, and the order in which it syncs."""

import random
import shutil
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import pytest
from harness import (
    Model,
    TypedModel,
    WeightedModel,
    ask,
    edge_list,
    edges,
    info,
    run,
    start,
    temporaries,
    with_fault,
)

NODES = 400
COMMANDS = ["load", "append", "replace", "query", "index", "compact", "backup"]
WEIGHTED = ["weighted load", "weighted append", "weighted query", "weighted dropping"]
TYPED = ["typed load", "typed append", "typed query", "typed dropping"]
TIMED = ["timed load", "timed append", "sync"]


@dataclass
class Case:
    """A command, with the (version, edges) states that it may leave. The last is success."""

    folder: Path
    words: tuple
    states: list
    answers: tuple = ()  # For each batch.

    @property
    def db(self):
        return self.folder / "work" / "g"

    def reset(self):
        shutil.rmtree(self.db.parent, ignore_errors=True)
        self.db.parent.mkdir()
        if self.states[0] is not None:
            shutil.copytree(self.folder / "seed", self.db)

    def verify(self, output):
        """Return the index of the state that the database is in."""
        state = (info(self.db)["version"], edges(self.db)) if self.db.exists() else None
        assert state in self.states
        stored = self.states.index(state)
        durable = [answer for batch in self.answers[:stored] for answer in batch]
        printed = output.split("\n")[:-1]
        assert printed == durable[: len(printed)]
        if state is not None:
            run("check", self.db)
        run("load", "-", "--db", self.db, "--append", stdin="1 1 1 1\n")
        if self.words[0] != "backup":
            assert not temporaries(self.db.parent)
        return stored


def make_case(name, folder, size=2000):
    rng = random.Random(1)
    first, other = (
        [(rng.randrange(NODES), rng.randrange(NODES)) for _ in range(size)] for _ in "12"
    )
    seed, db, file = folder / "seed", folder / "work" / "g", folder / "input.txt"
    model, options = Model(first), ()
    if name in WEIGHTED:
        name, options = name.removeprefix("weighted "), ("--weighted",)
        first, other = (
            [(*edge, rng.randrange(100)) for edge in sorted(set(pairs))] for pairs in (first, other)
        )
        model = WeightedModel(first)
    is_typed = name in TYPED
    if is_typed:
        name, options = name.removeprefix("typed "), ("--type-column", 3, "--key-column", 4)
        first, other = (
            [(u % 30, v % 30, rng.randrange(3), rng.randrange(50)) for u, v in pairs]
            for pairs in (first, other)
        )
        model = TypedModel(first)
    run("load", "-", "--db", seed, *options, stdin=edge_list(first))
    run("query", seed, stdin=model.random_batch(rng, NODES, 50, 0)[0])
    before = (2, model.edges())
    if name == "query":
        states, answers, text = [before], [], ""
        for serial in range(1, 7):
            batch, batch_answers = model.random_batch(rng, NODES, 100, serial)
            # The padding puts batches in different reads.
            text += batch + "#" * 150_000 + "\n"
            answers.append(batch_answers)
            states.append((2 + serial, model.edges()))
        file.write_text(text)
        return Case(folder, ("query", db, file), states, tuple(answers))
    if name.startswith("timed"):
        return make_timed_case(name, folder, other, before)
    file.write_text(edge_list(other))
    appended = set({row[: 4 if is_typed else 2]: row for row in [*before[1], *other]}.values())
    if name == "dropping":
        run("query", seed, stdin=f"A 900 901 {'type=x key=x' if is_typed else 1}\nD 900 901\n")
    return Case(
        folder,
        *{
            "load": (("load", file, "--db", db, *options), [None, (1, set(other))]),
            "append": (
                ("load", file, "--db", db, "--append"),
                [before, (3, appended)],
            ),
            "replace": (("load", file, "--db", db, "--replace"), [before, (1, set(other))]),
            "sync": (("load", file, "--db", db, "--sync", "--force"), [before, (3, set(other))]),
            "index": (("index", db), [before]),
            "compact": (("compact", db, "--keep-from", 2), [before]),
            "dropping": (("compact", db, "--drop-isolated"), [(3, before[1])]),
            "backup": (("backup", seed, db), [None, before]),
        }[name],
    )


def make_timed_case(name, folder, pairs, before):
    """Each new edge comes a second after the last, and expires after a hundred."""
    pairs = sorted(set(pairs) - before[1])
    file = folder / "input.txt"
    first = 4_000_000_000  # An append must come after the seed's commits, which are of today.
    file.write_text(edge_list((*pair, first + tick) for tick, pair in enumerate(pairs)))
    words = ("load", file, "--db", folder / "work" / "g", "--time-column", 3, "--expire", "100s")
    if name == "timed load":
        return Case(folder, words, [None, (len(pairs), set(pairs[-100:]))])
    return Case(
        folder, (*words, "--append"), [before, (2 + len(pairs), before[1] | set(pairs[-100:]))]
    )


def run_with_fault(case, kind, at):
    """Return the finished process, and the calls that it made."""
    case.reset()
    trace, environment = with_fault(case.db.parent, kind, at)
    done = run(*case.words, status=None, env=environment)
    return done, [line.split("\t") for line in trace.read_text().splitlines()]


def test_a_commit_whose_writer_was_killed_is_not_hidden_from_the_next(db):
    environment = with_fault(db, "kill after commit")[1]
    with start("query", db) as idle:
        assert ask(idle, "Q 1 3\nF\n") == ["2"]
        run("query", db, stdin="A 3 4\n", status=-9, env=environment)
        assert ask(idle, "D 3 4\nQ 1 4\nF\n") == ["-1"]
        run("query", db, stdin="A 3 5\n", status=-9, env=environment)
        assert (info(db)["version"], edges(db)) == (4, {(1, 2), (2, 3), (3, 5)})


@pytest.mark.parametrize("commits", [1, 2])
def test_a_process_killed_while_opening_does_not_mislead_the_next(db, commits):
    for node in range(3, 3 + commits):
        run("query", db, stdin=f"A {node} {node + 1}\n")
    trace, environment = with_fault(db, "kill while opening")
    with start("info", db, env=environment) as first:
        while "opening" not in trace.read_text():
            assert first.poll() is None
            time.sleep(0.01)
        done = run("query", db, stdin=f"A {3 + commits} 9\nQ 1 9\n")
    assert done.stdout == f"{3 + commits}\n"
    run("check", db)


@pytest.mark.parametrize("kind", ["kill", "fail"])
@pytest.mark.parametrize("name", COMMANDS + WEIGHTED + TYPED + TIMED)
def test_each_write_sync_and_rename_in_turn(tmp_path, name, kind):
    case = make_case(name, tmp_path)
    for at in count(1):
        done, calls = run_with_fault(case, kind, at)
        calls = [call for call in calls if call[0] != "answer"]
        left_behind = temporaries(case.db.parent)
        stored = case.verify(done.stdout)
        if done.returncode == 0:
            assert stored == len(case.states) - 1
        if len(calls) < at:
            assert at > 3
            return
        if kind == "kill":
            assert done.returncode == -9
            continue
        call, path = calls[at - 1][:2]
        harmless = call == "resize" or path.endswith(".verified")
        assert done.returncode in ((0, 1) if harmless else (1,)), calls[at - 1]
        assert done.returncode == 0 or "cannot" in done.stderr
        assert done.returncode == 0 or name == "query" or stored == 0
        assert not left_behind


def run_and_kill(case, delay):
    """Kill the command this long after its first write, unless it ends sooner.

    Return whether it was killed, the time from that write to its end, and its output.
    """
    case.reset()
    trace, environment = with_fault(case.db.parent, "slow")
    with start(*case.words, "-q", env=environment) as process:
        while not trace.stat().st_size and process.poll() is None:
            time.sleep(0.001)
        began = time.monotonic()
        with suppress(subprocess.TimeoutExpired):
            process.wait(delay)
        process.kill()
        output = process.stdout.read()
    assert process.returncode in (0, -9)
    return process.returncode == -9, time.monotonic() - began, output


@pytest.mark.parametrize("name", [*COMMANDS, "weighted query", "typed query", "timed load", "sync"])
def test_kills_at_random_moments(tmp_path, name):
    """Most of a command's time goes to reading, when a kill proves nothing, so these come later."""
    case = make_case(name, tmp_path, size=30_000)
    _, duration, _ = run_and_kill(case, 100)
    rng = random.Random(2)
    kills = 0
    for _ in range(100):
        # One in each eighth of the time, so that no stretch of it is missed.
        killed, took, output = run_and_kill(case, (kills + rng.random()) / 8 * duration)
        case.verify(output)
        kills += killed
        if kills == 8:
            return
        if not killed:
            duration = 0.8 * min(duration, took)
    pytest.fail("the kills kept coming after the command had ended")


def test_each_answer_is_printed_after_its_own_batch_is_durable(tmp_path):
    case = make_case("query", tmp_path)
    for at in count(1):
        done, _ = run_with_fault(case, "kill after answer", at)
        assert done.stdout
        stored = case.verify(done.stdout)
        if done.returncode == 0:
            assert at > 1
            assert stored == len(case.states) - 1
            return


@pytest.mark.parametrize("name", COMMANDS + WEIGHTED + TYPED + TIMED)
def test_syncs_come_in_an_order_that_survives_a_power_cut(tmp_path, name):
    done, calls = run_with_fault(make_case(name, tmp_path), "fail", 0)
    assert done.returncode == 0
    unsynced, commits = set(), 0
    for call, path, *destination in calls:
        if call == "write" and not path.endswith(".verified"):
            unsynced.add(path)
        elif call == "sync":
            unsynced.discard(path)
        elif call == "synced write":  # LMDB's header, which commits the pages before it.
            assert path not in unsynced
            commits += 1
        elif call == "rename":
            assert not [other for other in unsynced if other.startswith(path)]
            unsynced.add(str(Path(destination[0]).parent))
            commits += 1
        elif call == "answer":
            assert commits  # Which commit is a matter for the test above.
    assert commits
    assert not unsynced


def test_an_lmdb_of_another_format_is_refused_before_it_writes(tmp_path):
    folder = tmp_path / "work"
    folder.mkdir()
    _, environment = with_fault(folder, "next LMDB")
    done = run("load", "-", "--db", folder / "g", stdin="1 2\n", status=1, env=environment)
    assert "LMDB 0.9.90 writes another file format" in done.stderr
    assert not list(folder.iterdir())
