import pytest
from harness import run


@pytest.fixture(autouse=True)
def own_prompt_history(tmp_path, monkeypatch):
    monkeypatch.setenv("GSPDB_HISTORY", str(tmp_path / "history"))


@pytest.fixture
def db(tmp_path):
    """An indexed database of the path 1 -> 2 -> 3."""
    path = tmp_path / "g.lmdb"
    run("load", "-", "--db", path, stdin="1 2\n2 3\n")
    run("index", path)
    return path
