#!/usr/bin/env python3
"""Fails if a folder includes one that stands above it in the table of CONTRIBUTING.md."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PUBLIC_HEADERS = "db/include/gspdb/"
OUTSIDE_THE_TABLE = ("examples/", "tests/")


def rows_of_folders() -> dict[str, int]:
    """The row of each folder, counted from the top."""
    cells = re.findall(r"^\| (`[^|]*/`) \|", (ROOT / "CONTRIBUTING.md").read_text(), re.MULTILINE)
    return {name: row for row, cell in enumerate(cells) for name in re.findall("`(.*?)`", cell)}


def sources() -> list[str]:
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.cpp", "*.hpp"]
    listed = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    return [name for name in listed if (ROOT / name).exists()]


def includes_of(source: str) -> Iterator[tuple[int, str]]:
    """Each header of ours that it includes, as a line number and a path from the root."""
    for number, line in enumerate((ROOT / source).read_text().splitlines(), 1):
        if not (found := re.match(r'\s*#\s*include\s*([<"])(.*?)[>"]', line)):
            continue
        bracket, name = found.groups()
        for base in (Path(source).parent, "db/include"):
            if (ROOT / base / name).is_file():
                name = os.path.normpath(Path(base, name))
                break
        if bracket == '"' or (ROOT / name).is_file():
            yield number, name


def folder_of(path: str, rows: dict[str, int]) -> str | None:
    return max((folder for folder in rows if path.startswith(folder)), key=len, default=None)


def may_include(folder: str, other: str | None, rows: dict[str, int]) -> bool:
    # Every folder may use the public headers, so those can use nothing else.
    if PUBLIC_HEADERS in (folder, other):
        return other == PUBLIC_HEADERS
    return other is not None and rows[other] >= rows[folder]


def violations(rows: dict[str, int]) -> Iterator[str]:
    for listed in rows:
        if not (ROOT / listed).is_dir():
            yield f"CONTRIBUTING.md: the table lists {listed}, which does not exist"
    for source in sources():
        if source.startswith(OUTSIDE_THE_TABLE):
            continue
        if (folder := folder_of(source, rows)) is None:
            yield f"{source}: its folder is not in the table of CONTRIBUTING.md"
            continue
        for number, header in includes_of(source):
            if not may_include(folder, folder_of(header, rows), rows):
                yield f"{source}:{number}: {folder} may not include {header}"


if __name__ == "__main__":
    sys.exit("\n".join(violations(rows_of_folders())) or 0)
