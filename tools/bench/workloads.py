"""Writes and reads a graph's file and its three workloads."""

from pathlib import Path

import numpy as np
from graphs import Array
from numpy.random import Generator

KINDS = ("static", "insert", "mixed")
BATCH = 1000


def is_weighted(folder: Path) -> bool:
    with (folder / "graph.txt").open() as lines:
        return len(lines.readline().split()) == 3


def write_whole(file: Path, data: bytes) -> None:
    """Files are kept between runs, so an interrupted one must not leave half of one."""
    partial = file.with_suffix(".partial")
    partial.write_bytes(data)
    partial.replace(file)


def as_text(rows: Array, separator: str = " ") -> bytes:
    row = separator.join(["%d"] * rows.shape[1]) + "\n"
    parts = np.array_split(rows, 1 + len(rows) // 1_000_000)
    return b"".join((row * len(part) % tuple(part.ravel().tolist())).encode() for part in parts)


def read_numbers(file: Path, letters: bytes = b"") -> Array:
    return np.fromstring(file.read_bytes().translate(None, letters), dtype=np.int64, sep=" ")


def read_edges(folder: Path) -> Array:
    return read_numbers(folder / "graph.txt", b"S").reshape(-1, 3 if is_weighted(folder) else 2)


def write_case(folder: Path, edges: Array, operations: int, rng: Generator) -> None:
    """Insertions are edges held out of graph.txt, so that the graph keeps its character."""
    order = rng.permutation(len(edges))
    held = min(operations // 4, len(edges) // 20)
    held_out, initial = edges[order[:held]], edges[np.sort(order[held:])]
    folder.mkdir(parents=True, exist_ok=True)
    share = held / operations
    mixes = [(1, 0, 0), (1 - share, share, 0), (0.6, 0.2, 0.2)]
    for kind, mix in zip(KINDS, mixes, strict=True):
        letters = rng.choice(list("QAD"), operations, p=mix).tolist()
        lines = workload_lines(letters, int(edges[:, :2].max()) + 1, initial, held_out, rng)
        first = "STATIC" if kind == "static" else "DYNAMIC"
        (folder / f"{kind}.txt").write_text("\n".join([first, *lines, ""]))
    write_whole(folder / "graph.txt", as_text(initial) + b"S\n")


def workload_lines(
    letters: list[str], nodes: int, initial: Array, held_out: Array, rng: Generator
) -> list[str]:
    """A deleted edge may come back. With no absent edge left, an insertion is a random pair.

    With weights it is a new weight instead, and so is every other insertion among deletions.
    """
    has_weights, has_deletions = initial.shape[1] == 3, "D" in letters
    pairs = rng.integers(0, nodes, (len(letters), 2)).tolist()
    victims = initial[rng.integers(0, len(initial), len(letters))].tolist()
    picks = rng.random(len(letters)).tolist()
    absent = held_out.tolist()
    lines = []
    for step, (letter, pair) in enumerate(zip(letters, pairs, strict=True)):
        if letter == "D":
            pair = victims[step]
            absent.append(pair)
            pair = pair[:2]
        elif letter == "A" and has_weights and (not absent or (has_deletions and step % 2 == 0)):
            source, target, weight = victims[step]
            pair = [source, target, round(weight * (0.5 + 2 * picks[step]))]
        elif letter == "A" and absent:
            at = int(picks[step] * len(absent))
            pair, absent[at] = absent[at], absent[-1]
            absent.pop()
        lines.append(" ".join([letter, *map(str, pair)]))
        if (step + 1) % BATCH == 0 or step + 1 == len(letters):
            lines.append("F")
    return lines
