"""Each command, as a user meets it."""

import bz2
import gzip
import json
import lzma
import os
import pty
import re
import select
import shutil
import subprocess

import pytest
from harness import ROOT, TOOL, ask, edge_list, edges, info, read_until, run, start

COMMANDS = re.findall(r"^  ([a-z]+) {2,}[a-zA-Z]", run("--help").stdout, re.MULTILINE)


def zstd(data):
    if not shutil.which("zstd"):
        pytest.skip("zstd is not installed")
    return subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout


def test_load_index_query_compact(tmp_path):
    db = tmp_path / "g.lmdb"
    loaded = run("load", "-", "--db", db, stdin="1 2 0.5\n2 3 1\n1 2 7\n")
    assert re.search(
        "weights.*ignored\n.*3 nodes with integer ids, 2 edges, 1 duplicate", loaded.stderr
    )
    assert info(db)["index_version"] is None
    assert "built and saved" in run("query", db, stdin="Q 1 3\n").stderr
    second = run("query", db, "--stats", stdin="Q 1 3\nA 3 4\nP 1 4\n")
    assert second.stdout == "2\n1\t2\t3\t4\n"
    assert "index: reused" in second.stderr
    assert "now at version 2; `--at 1`" in second.stderr
    assert run("query", db, "--at", 1, stdin="Q 1 4\n").stdout == "-1\n"
    assert run("query", db, "--dry-run", stdin="D 1 2\nQ 1 4\n").stdout == "-1\n"
    assert run("compact", db, "--keep-from", 2, "--quiet").stderr == ""
    wanted = {"nodes": 4, "edges": 3, "version": 2, "oldest_version": 2, "index_version": 2}
    assert wanted.items() <= info(db).items()
    assert "up to date" in run("index", db).stderr


def test_an_existing_database_needs_append_or_replace(db, tmp_path):
    assert "--append" in run("load", "-", "--db", db, stdin="3 4\n", status=1).stderr
    for flag in ("--append", "--replace"):
        assert (
            "standard input:2"
            in run("load", "-", "--db", db, flag, stdin="3 4\n5\n", status=1).stderr
        )
    assert edges(db) == {(1, 2), (2, 3)}
    (tmp_path / "more.csv").write_text("to,from\n5,4\n")
    run("load", "-", tmp_path / "more.csv", "--db", db, "--append", stdin="3 4\n1 2\n")
    assert (info(db)["version"], edges(db)) == (2, {(1, 2), (2, 3), (3, 4), (4, 5)})
    run("load", "-", "--db", db, "--replace", "--undirected", stdin="8 9\n")
    assert (info(db)["version"], edges(db)) == (1, {(8, 9), (9, 8)})


def test_wrong_paths_are_explained_and_left_alone(db, tmp_path):
    graph = tmp_path / "g.txt"
    graph.write_text("1 2\n")
    before = sorted(tmp_path.iterdir())
    for words, cause in [
        (("load", tmp_path / "absent.txt", "--db", tmp_path / "new"), "absent.txt: No such file"),
        (("load", db, "--db", graph), "swapped"),
        (("load", db, "--db", tmp_path / "new"), "swapped"),
        (("load", graph, "--db", tmp_path, "--replace"), "not a gspdb database"),
        (("query", graph, db), "swapped"),
        (("info", tmp_path), "not a gspdb database"),
        (("info", tmp_path / "new"), "no database"),
        (("query", db, "--at", 9), "no version 9"),
        (("backup", db, graph), "already exists"),
    ]:
        assert cause in run(*words, status=1).stderr
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    "words",
    [
        "",
        "frobnicate",
        "load x",
        "query",
        "query x --threads 0",
        "query x --strategy fast",
        "query x --cc-threshold 2",
        "query x --at -1",
        "load x --db y --append --replace",
        "log x 1",
    ],
)
def test_wrong_usage_has_status_2(words):
    assert run(*words.split(), status=2).stdout == ""


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zstd])
def test_compressed_files(tmp_path, compress):
    pairs = {(node, node * 7919 % 50_021) for node in range(50_000)}
    text = edge_list(pairs).encode()
    packed = compress(text[:1001]) + compress(text[1001:])
    file = tmp_path / "graph"
    altered = packed[:-200] + bytes([packed[-200] ^ 1]) + packed[-199:]
    for damaged in (packed[: len(packed) // 2], packed[:-1]):
        file.write_bytes(damaged)
        assert "truncated" in run("load", file, "--db", tmp_path / "g", status=1).stderr
    file.write_bytes(altered)
    run("load", file, "--db", tmp_path / "g", status=1)
    file.write_bytes(packed)
    run("load", file, "--db", tmp_path / "g")
    assert edges(tmp_path / "g") == pairs


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress])
def test_text_after_compressed_data_is_ignored_with_a_warning(tmp_path, compress):
    (tmp_path / "graph").write_bytes(compress(b"1 2\n") + b"<html>3 4\n")
    done = run("load", tmp_path / "graph", "--db", tmp_path / "g", "--quiet")
    assert "warning: what follows the compressed data" in done.stderr
    assert edges(tmp_path / "g") == {(1, 2)}


@pytest.mark.parametrize("kind", [0x50, 0x57, 0x5F])
def test_zstd_may_start_with_any_skippable_frame(tmp_path, kind):
    (tmp_path / "graph").write_bytes(bytes([kind]) + b"*M\x18\2\0\0\0xy" + zstd(b"1 2\n"))
    run("load", tmp_path / "graph", "--db", tmp_path / "g")
    assert edges(tmp_path / "g") == {(1, 2)}


def test_a_preview_shows_the_decisions_and_changes_nothing(db):
    text = "to,from\nb,a\nNULL,b\n"
    for options in ((), ("--db", db, "--replace")):
        done = run("load", "-", "--preview", "--skip-missing", "--quiet", *options, stdin=text)
        assert done.stdout.splitlines() == [
            "standard input: edge list, comma-separated; column 2 (from) -> column 1 (to)",
            "  a -> b",
            "2 nodes with name ids, 1 edge, 0 duplicates dropped; nothing was stored",
        ]
        assert done.stderr == "skipped 1 edge with a missing end\n"
    assert edges(db) == {(1, 2), (2, 3)}


def test_path_says_why_there_is_no_answer(db):
    assert run("path", db, 1, 3).stdout == "1 -> 2 -> 3\n"
    assert "no route" in run("path", db, 3, 1, status=1).stderr
    assert "unknown node '9'" in run("path", db, 1, 9, status=1).stderr
    assert "unknown node 'x'" in run("path", db, "x", 1, status=1).stderr


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_dot_renders_any_names_within_its_cap(tmp_path):
    db = tmp_path / "g"
    names = ['a"b', "c\\", "\\N", "<b>&amp;", "node", "\x1b[2J", "é" * 9000]
    run("load", "-", "--db", db, stdin="".join(f"s\t{name}\n{name}\tt\n" for name in names))

    def draw(*options):
        text = run("path", db, "s", "t", "--dot", *options).stdout
        drawn = subprocess.run(
            ["dot", "-Tjson"], input=text, capture_output=True, text=True, check=True
        )
        return json.loads(drawn.stdout)

    texts = {
        step["text"] for node in draw()["objects"] for step in node["_ldraw_"] if "text" in step
    }
    assert texts == {"s", "t", *names[:5], "\\x1b[2J", "é" * 100 + "..."}
    assert len(draw("--max-edges", 5)["edges"]) == 4


def test_components_and_log(db):
    run("query", db, stdin="A 3 2\nF\nD 1 2\n")
    assert run("components", db).stdout == "2\t0\n3\t0\n1\t1\n"
    summary = run("components", db, "--weak", "--summary", "--at", 1).stdout
    assert summary == "weak components: 1\nnodes in the largest: 3\nnodes in all: 3\n"

    def rows(*ends):
        lines = run("log", db, *ends).stdout.splitlines()[1:]
        return [re.sub(r"\t\d{4}-\S+Z", "", line).split() for line in lines]

    assert rows() == [
        ["1", "2", "0", "3", "2"],
        ["2", "1", "0", "3", "3"],
        ["3", "0", "1", "3", "2"],
    ]
    assert rows(1, 2) == [["1", "added"], ["3", "removed"]]


def test_compact_gives_space_back(db):
    many = [(source, target) for source in range(10, 310) for target in range(10, 310)]
    run(
        "query",
        db,
        stdin="".join(f"{kind} {u} {v}\n" + "F\n" * (v == 10) for kind in "AD" for u, v in many),
    )
    before = info(db)
    run("compact", db, "--keep-from", before["version"])
    assert info(db)["store_bytes"] < before["store_bytes"] / 4
    assert edges(db) == {(1, 2), (2, 3)}


@pytest.mark.parametrize("keeps", [False, True])
def test_contest_answers_each_batch_before_the_next(tmp_path, keeps):
    options = ["--db", tmp_path / "g"] if keeps else []
    with start("contest", *options, env={**os.environ, "TMPDIR": str(tmp_path)}) as contest:
        assert ask(contest, "1 2\n2 3\nS\n") == ["R"]
        assert ask(contest, "Q 1 3\nA 3 4\nQ 1 4\nF\n", 2) == ["2", "3"]
        assert ask(contest, "D 1 2\nQ 1 4\nF\n") == ["-1"]
        contest.stdin.close()
        assert (contest.wait(), contest.stderr.read()) == (0, "")
    assert edges(tmp_path / "g") == {(2, 3), (3, 4)} if keeps else not list(tmp_path.iterdir())


def test_a_terminal_gets_a_prompt_and_no_raw_control_characters(tmp_path):
    db = tmp_path / "g"
    run("load", "-", "--db", db, stdin="a x\x1by\nx\x1by b\n")
    ours, theirs = pty.openpty()
    with start("query", db, stdin=theirs, stdout=theirs, stderr=theirs) as query:
        read_until(ours, b"gspdb> ")
        for line, reply in [
            (b"Z a b\n", b"not an operation"),
            (b"A b c\n", b"gspdb> "),
            (b"P a c\n", b"a\tx\\x1by\tb\tc"),
        ]:
            os.write(ours, line)
            read_until(ours, reply)
        os.write(ours, b"\x04")
        assert query.wait() == 0
    assert info(db)["version"] == 2


def test_progress_shows_on_a_terminal_only(tmp_path):
    ours, theirs = pty.openpty()
    with start("load", "-", "--db", tmp_path / "g", stderr=theirs) as load:
        while not select.select([ours], [], [], 0.05)[0]:
            ask(load, "1 2\n" * 300, 0)
        assert b"\rreading" in read_until(ours, b"/s")
    assert "\r" not in run("load", "-", "--db", tmp_path / "h", stdin="1 2\n").stderr


def options_in(text):
    """Whole ones, so that --avoid is not found in --avoid-edge."""
    return set(re.findall(r"--[a-z][a-z0-9-]*", text))


def test_help_has_examples_and_the_manuals_have_every_option():
    assert len(COMMANDS) == 17
    assert re.fullmatch(r"gspdb \d+\.\d+\.\d+\n", run("--version").stdout)
    manuals = [
        (ROOT / "docs/commands.md").read_text(),
        (ROOT / "tools/gspdb/gspdb.1").read_text().replace("\\-", "-"),
    ]
    for name in COMMANDS:
        text = run(name, "--help").stdout
        assert re.search(f"Example:\n.*gspdb {name}", text)
        for manual in manuals:
            assert options_in(text) - options_in(manual) == set(), name
        assert re.search(f"^[#| ]+`{name} ", manuals[0], re.MULTILINE), name
        assert re.search(f"^\\.TP\n\\.BI? {name}\\b", manuals[1], re.MULTILINE), name


def test_the_completion_knows_every_command_and_option():
    def complete(*words):
        script = """source "$1"; COMP_WORDS=("${@:2}"); COMP_CWORD=$(($# - 2))
                    _gspdb "$2"; echo "${COMPREPLY[@]}" """
        line = ["bash", "-c", script, "bash", ROOT / "tools/gspdb/completion.bash", TOOL, *words]
        return set(subprocess.check_output(line, text=True).split())

    files = {
        path.stem
        for path in (ROOT / "tools/gspdb").glob("*.cpp")
        if "_command() {" in path.read_text()
    }
    assert complete("help", "") == set(COMMANDS) == files
    assert complete("") == {*COMMANDS, "help", "--help", "--version"}
    for name in COMMANDS:
        options = re.findall(r"^  (?:-.,)?(--[a-z-]+)", run(name, "--help").stdout, re.MULTILINE)
        assert complete(name, "--") >= set(options) >= {"--help", "--quiet"}


def test_every_command_knows_weights(tmp_path):
    db, text = tmp_path / "g", "1 2 0.1\n2 3 0.2\n1 3 9\n1 2 4\n"
    assert "--weighted" in run("load", "-", "--db", db, stdin=text).stderr
    assert "1 -> 2, weight 0.1" in run("load", "-", "--preview", "--weighted", stdin=text).stdout
    loaded = run("load", "-", "--db", db, "--replace", "--weight-column", 3, stdin=text)
    assert "1 duplicate dropped (the lightest" in loaded.stderr
    assert "1 new weight" in run("query", db, stdin="A 2 3 20\n").stderr
    for options, nodes, summary in (
        (["--at", 1], "1 -> 2 -> 3\n", "2 hops, cost 0.3\n"),
        (["--at", 1, "--hops"], "1 -> 3\n", "1 hop, cost 9\n"),
        ([], "1 -> 3\n", "1 hop, cost 9\n"),
    ):
        done = run("path", db, 1, 3, *options)
        assert (done.stdout, done.stderr) == (nodes, summary)
    assert '[label="9"]' in run("path", db, 1, 3, "--dot").stdout
    run("compact", db)
    run("backup", db, tmp_path / "copy")
    assert run("export", tmp_path / "copy", "--at", 1).stdout == "1\t2\t0.1\n1\t3\t9\n2\t3\t0.2\n"
    events = [line.split("\t")[2:] for line in run("log", db, 2, 3).stdout.splitlines()]
    assert events == [["event", "weight"], ["added", "0.2"], ["reweighted", "20"]]


def test_a_drawing_that_is_cut_gets_out_of_free_cycles(tmp_path):
    clique = [(source, target, 0) for source in range(2, 8) for target in range(2, 8)]
    run(
        "load",
        "-",
        "--db",
        tmp_path / "g",
        "--weighted",
        stdin=edge_list([(1, 2, 1), *clique, (7, 9, 1)]),
    )
    drawing = run("path", tmp_path / "g", 1, 9, "--dot", "--max-edges", 3).stdout
    assert drawing.count("->") == 3
    assert "-> n1" in drawing


def test_only_keep_undirected_lasts(tmp_path):
    for option, back in (("--undirected", "-1"), ("--keep-undirected", "2")):
        db = tmp_path / option
        loaded = run("load", "-", "--db", db, option, stdin="3 4\n")
        assert ("later changes are one-way" in loaded.stderr) == (back == "-1")
        assert run("query", db, stdin="A 4 5\nQ 5 3\n").stdout.strip() == back
        assert info(db)["undirected"] == (back == "2")


def test_a_running_query_stays_right_when_nodes_are_dropped(db):
    with start("query", db) as running:
        assert ask(running, "A 3 4\nD 1 2\nQ 1 1\nF\n") == ["0"]
        assert (
            "dropped 1 isolated node"
            in run("compact", db, "--keep-from", 2, "--drop-isolated").stderr
        )
        assert ask(running, "Q 1 1\nA 4 5\nQ 2 5\nF\n", 2) == ["-1", "3"]
    assert edges(db) == {(2, 3), (3, 4), (4, 5)}
    run("check", db)
