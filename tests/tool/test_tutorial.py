"""Runs the commands of the docs, and compares what they print with what is shown."""

import os
import re
import subprocess

import pytest
from harness import ROOT, TOOL


def steps(page):
    """Each command of the console blocks, with the lines that follow it."""
    text = (ROOT / "docs" / page).read_text()
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        yield from re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE)


@pytest.mark.parametrize(
    "page", ["tutorial.md", "questions.md", "time.md", "input.md", "types.md", "../README.md"]
)
def test_page(tmp_path, page):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    environment = {**os.environ, "PATH": f"{TOOL.parent}:{os.environ['PATH']}"}
    commands = list(steps(page))
    assert len(commands) >= 2
    for command, shown in commands:
        printed = subprocess.check_output(
            command, shell=True, cwd=tmp_path, env=environment, stderr=subprocess.STDOUT, text=True
        )
        # "..." stands for a time or a size.
        pattern = re.escape(shown).replace(re.escape("..."), ".+")
        assert re.fullmatch(pattern, printed), f"$ {command}\n{printed}"
