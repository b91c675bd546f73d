#!/usr/bin/env python3
"""Cuts copies of the releases' tests down to the cases that are worth running again.

usage: released_cases.py api|tool|python COPY...

A case goes if it is about the internals, or if the present tests or an earlier COPY repeat it: they
have the same case, with the same helpers. A file goes with its last case.
"""

import ast
import re
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# What the releases' C++ tests take from internal headers. A name missing here is a compile error.
INTERNAL_NAMES = re.compile(
    r"storage::|\bSnapshot\b|SharedMutex|cpu_quota|most_edges|usable_memory"
    r"|forced_matrix_method|most_changes_in_a_window"
)
# These guard against recursion, which is no matter of compatibility, and take minutes.
TOO_SLOW = re.compile("FiveMillionNodes")
# A case that names one of these tests the checkout's documents, which change with each release.
DOCUMENTS = re.compile(r"\.md'|'tools/gspdb")

CPP_CASE = re.compile(r"^TEST(?:_F|_P)?\((?:.*\}$|(?s:.*?)^\}$)", re.MULTILINE)
INTERNAL_INCLUDE = re.compile(r'^#include "(?!tests/|db/support/random\.hpp).*', re.MULTILINE)


@dataclass
class Case:
    lines: range  # Counted from 0.
    code: str  # With that of its helpers.
    is_promised: bool


def cpp_code(text):
    """What is left without comments, includes and layout."""
    return " ".join(re.sub(r"(^|\s)// .*|^#include.*", "", text, flags=re.MULTILINE).split())


def support_of(file):
    """The files of tests/support/ that it includes, directly or not, with their sources."""
    folder, files = file.parents[1] / "support", [file]
    for each in files:  # The list grows meanwhile.
        for stem in re.findall(r'#include "tests/support/(\w+)', each.read_text()):
            files += [other for other in sorted(folder.glob(f"{stem}.?pp")) if other not in files]
    return files[1:]


def cpp_cases(file):
    text = file.read_text()
    helpers = CPP_CASE.sub("", text)
    support = "\n".join(each.read_text() for each in support_of(file))
    shared = cpp_code(helpers + support)
    for found in CPP_CASE.finditer(text):
        first = text.count("\n", 0, found.start())
        code = cpp_code(found[0]) + shared
        yield Case(
            range(first, first + found[0].count("\n") + 1),
            code,
            not INTERNAL_NAMES.search(code) and not TOO_SLOW.search(found[0]),
        )


def names_in(node):
    """Those of arguments too, since they name fixtures."""
    for each in ast.walk(node):
        if isinstance(each, ast.Name | ast.arg):
            yield each.id if isinstance(each, ast.Name) else each.arg


def definitions_in(files):
    """The functions, classes and constants at the top level, by name."""
    definitions = {}
    for file in filter(Path.exists, files):
        for node in ast.parse(file.read_text()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                definitions[node.name] = node
            elif isinstance(node, ast.Assign):
                definitions |= {name: node for each in node.targets for name in names_in(each)}
    return definitions


def code_reached_from(start, definitions):
    reached, waiting = {}, [start]
    while waiting:
        name = waiting.pop()
        if name in definitions and name not in reached:
            reached[name] = ast.unparse(definitions[name])
            waiting += names_in(definitions[name])
    return "\n".join(reached[name] for name in sorted(reached))


def python_cases(file):
    definitions = definitions_in([file.parent / "harness.py", file.parent / "conftest.py", file])
    for name, node in definitions.items():
        if name.startswith("test_"):
            first = min(each.lineno for each in [node, *node.decorator_list])
            code = code_reached_from(name, definitions)
            yield Case(range(first - 1, node.end_lineno), code, not DOCUMENTS.search(code))


def cases_by_file(folder):
    return {
        **{file: list(cpp_cases(file)) for file in folder.glob("*_test.cpp")},
        **{file: list(python_cases(file)) for file in folder.glob("test_*.py")},
    }


def remove_cases(file, cases):
    """Leaves their lines blank, so that a failure names the line that the release has."""
    lines = INTERNAL_INCLUDE.sub("", file.read_text()).split("\n")
    removed = {number for case in cases for number in case.lines}
    file.write_text("\n".join("" if at in removed else line for at, line in enumerate(lines)))


def cut_down(folder, known):
    """Adds the code of the cases that stay to `known`, and returns a line that counts them."""
    total = promised = kept = 0
    for file, cases in cases_by_file(folder).items():
        unwanted = [case for case in cases if not case.is_promised or case.code in known]
        if len(unwanted) == len(cases):
            file.unlink()
        else:
            remove_cases(file, unwanted)
        known.update(case.code for case in cases if case.is_promised)
        total += len(cases)
        promised += sum(case.is_promised for case in cases)
        kept += len(cases) - len(unwanted)
    if total == 0:
        sys.exit(f"found no cases in {folder}")
    return f"{kept} cases to run, {promised - kept} repeated, {total - promised} not promised"


def main(kind, *copies):
    present = cases_by_file(ROOT / "tests" / kind)
    known = {case.code for cases in present.values() for case in cases}
    for copy in map(Path, copies):
        print(f"{copy.name}, tests/{kind}: {cut_down(copy / 'tests' / kind, known)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
