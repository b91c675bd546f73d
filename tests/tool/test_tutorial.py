"""Runs the commands of docs/tutorial.md, and compares what they print with what it shows."""

import os
import re
import subprocess

from harness import ROOT, TOOL


def steps():
    """Each command of the console blocks, with the lines that follow it."""
    text = (ROOT / "docs" / "tutorial.md").read_text()
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        yield from re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE)


def test_tutorial(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    environment = {**os.environ, "PATH": f"{TOOL.parent}:{os.environ['PATH']}"}
    commands = list(steps())
    assert len(commands) > 10
    for command, shown in commands:
        printed = subprocess.check_output(
            command, shell=True, cwd=tmp_path, env=environment, stderr=subprocess.STDOUT, text=True
        )
        # "..." stands for a time or a size.
        pattern = re.escape(shown).replace(re.escape("..."), ".+")
        assert re.fullmatch(pattern, printed), f"$ {command}\n{printed}"
