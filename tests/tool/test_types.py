"""Types and keys in each command."""

import json
import shutil

import pytest
from harness import ROOT, info, run

WAYS = (
    "from,to,class,way,km\na,b,road,7,5\na,b,ferry,8,3\nb,c,road,7,1\n"
    'a,c,"air, ""fast""",9,9\nd,c,road,10,1\n'
)


@pytest.fixture
def ways(tmp_path):
    options = ("--type-column", "class", "--key-column", "way", "--weighted")
    run("load", "-", "--db", tmp_path / "g", *options, stdin=WAYS)
    return tmp_path / "g"


def out(*words, **options):
    return run(*words, **options).stdout


def test_a_path_names_its_edges(ways):
    assert out("path", ways, "a", "c") == "a -[ferry]-> b -[road]-> c\n"
    assert out("path", ways, "c", "a", "--reverse") == "c <-[road]- b <-[ferry]- a\n"
    assert out("path", ways, "b", "d", "--ignore-direction") == "b -[road]-> c <-[road]- d\n"
    by_road = ("path", ways, "a", "c", "--type", "road")
    assert out(*by_road, "--edges") == "a\tb\troad\t7\t5\nb\tc\troad\t7\t1\n"
    assert out(*by_road, "--edges", "--csv").startswith(
        "source,target,type,key,weight\na,b,road,7,5"
    )
    first = {"source": "a", "target": "b", "type": "road", "key": 7, "weight": 5}
    assert json.loads(out(*by_road, "--edges", "--json"))[0] == first
    whole = {"distance": 6, "nodes": ["a", "b", "c"], "types": ["road", "road"], "keys": [7, 7]}
    assert json.loads(out(*by_road, "--json")) == whole
    assert out("path", ways, "a", "c", "--best", 2, "--edges").endswith(
        '2\ta\tc\tair, "fast"\t9\t9\n'
    )
    assert 'label="air, \\"fast\\", 9"' in out("path", ways, "a", "c", "--best", 2, "--dot")
    assert (
        "along those types, though"
        in run("path", ways, "a", "c", "--type", "ferry", status=1).stderr
    )


def test_every_question_takes_types(ways, tmp_path):
    nodes = tmp_path / "nodes"
    nodes.write_text("a\nc\n")
    for words, expected in {
        ("reach", "a"): "a\t0\nb\t5\nc\t6\n",
        ("nodes", "a"): "a\t1\t0\n",
        ("components", "--weak", "--summary"): "weak components: 1\n",
        ("export", "--csv"): "a,b,road,7,5\nb,c,road,7,1\nd,c,road,10,1\n",
        ("history", "a", "c", "--csv"): ",6\n",
        ("query",): "6\n",
    }.items():
        command = (words[0], ways, *words[1:])
        assert expected in out(*command, "--type", "road", stdin="Q a c\n"), words
        others = ("--avoid-type", "ferry", "--avoid-type", 'air, "fast"')
        assert expected in out(*command, *others, stdin="Q a c\n"), words
        assert "did you mean 'road'?" in run(*command, "--type", "raod", status=1).stderr
    assert "weak components: 3" in out("components", ways, "--weak", "--summary", "--type", "ferry")
    assert (
        "6" in out("matrix", ways, "--sources", nodes, "--targets", nodes, "--type", "road").split()
    )


def test_these_options_need_a_database_with_types(db):
    for words in (("path", db, 1, 2), ("export", db), ("history", db, 1, 2), ("query", db)):
        assert "has no types" in run(*words, "--avoid-type", "x", status=1).stderr
    assert (info(db)["keyed"], info(db)["types"]) == (False, {})


def test_info_log_and_diff_count_every_edge(ways, tmp_path):
    run("backup", ways, tmp_path / "copy")
    run(
        "query",
        ways,
        stdin='D a b type=ferry\nA a b 4 type=road key=7\nA a b 1 type="x y" key="k 1"\n',
    )
    facts = info(ways)
    assert (facts["edges"], facts["typed"], facts["keyed"]) == (5, True, True)
    assert facts["types"] == {"road": 3, 'air, "fast"': 1, "x y": 1}
    events = [tuple(row.values())[2:] for row in json.loads(out("log", ways, "a", "b", "--json"))]
    assert events == [
        ("added", "road", 7, 5),
        ("added", "ferry", 8, 3),
        ("reweighted", "road", 7, 4),
        ("removed", "ferry", 8, 3),
        ("added", "x y", "k 1", 1),
    ]
    run("query", tmp_path / "copy", stdin=out("diff", ways, 1, 2))
    assert out("export", tmp_path / "copy") == out("export", ways)


def test_the_stored_fixture_opens_whole(tmp_path):
    db = shutil.copytree(ROOT / "tests/fixtures/typed.lmdb", tmp_path / "g")
    run("check", db)
    assert run("query", db, "--avoid-type", "ferry", stdin="Q Ash Café\n").stdout == "5.5\n"
    assert info(db)["index_version"] == 4
    assert out("export", db, "--at", "2020-05-03").splitlines()[1:] == [
        "Ash\tBay\tferry\t7\t1",
        "Ash\tBay\troad\t8\t2",
        "Ash\tBay\troad\t7\t2.5",
    ]
    late = "from,to,type,way,km,day\nAsh,Dell,road,1,1,2020-05-12\n"
    run("load", "-", "--db", db, "--append", "--time-column", "day", "--expire", "1d", stdin=late)
    assert info(db)["types"] == {"cycle path": 1, "rail": 1, "road": 1}
