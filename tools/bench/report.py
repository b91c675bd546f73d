"""The results, as blocks of Markdown for the pages and as a chart."""

import importlib.metadata
import importlib.util
import os
import platform
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from graphs import FAMILIES, OPERATIONS, SHORT_PATHS
from history import History
from race import GraphResult, Race
from service import CALLS, PHASES, Service
from workloads import KINDS

LIBRARIES = ("igraph", "NetworKit", "NetworkX", "SciPy", "Kuzu", "Raphtory")

Seconds = dict[str, dict[str, float]]  # By graph, and then by library.


@dataclass
class Results:
    machine: str
    graphs: dict[str, GraphResult] = field(default_factory=dict)
    singles: Seconds = field(default_factory=dict)
    one_to_all: Seconds = field(default_factory=dict)
    matrices: Seconds = field(default_factory=dict)
    histories: dict[int, list[History]] = field(default_factory=dict)  # By the copies of the rows.
    services: dict[str, Service] = field(default_factory=dict)


def describe_machine(build: Path, seed: int) -> str:
    def setting(pattern: str, files: Iterable[Path]) -> str | None:
        found = re.search(pattern, "".join(file.read_text() for file in files))
        return found[1] if found else None

    processor = setting(r"model name\s*: (.+)", [Path("/proc/cpuinfo")]) or platform.machine()
    if family := setting(r"cpu family\s*: (.+)", [Path("/proc/cpuinfo")]):
        processor += f" (family {family})"  # A virtual machine often names only the brand.
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    compilers = list(build.glob("CMakeFiles/*/CMakeCXXCompiler.cmake"))
    compiler, version = (
        setting(rf'set\(CMAKE_CXX_COMPILER_{key} "(.+)"', compilers) or "unknown"
        for key in ("ID", "VERSION")
    )
    software = [
        platform.freedesktop_os_release()["PRETTY_NAME"],
        f"{'GCC' if compiler == 'GNU' else compiler} {version}",
        f"Python {platform.python_version()}",
        *(
            f"{name} {importlib.metadata.version(name)}"
            for name in LIBRARIES
            if importlib.util.find_spec(name.lower())
        ),
    ]
    return paragraph(
        f"Seed {seed}, on {len(os.sched_getaffinity(0))} cores of {processor} with "
        f"{memory:.0f} GiB: {', '.join(software)}."
    )


def rounded(value: float) -> str:
    """Two significant digits, since runs differ by more than the third."""
    value = float(f"{value:.2g}")
    return f"{value:,.0f}" if value >= 10 else f"{value:#.2g}"


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    seconds = float(f"{seconds:.2g}")
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{rounded(seconds / size)} {unit}"
    return f"{rounded(seconds * 1e9)} ns"


def ratio(value: float) -> str:
    return f"{rounded(value)}x"


def megabytes(count: int) -> str:
    return f"{count / 1e6:,.0f} MB"


def span(least: str, most: str) -> str:
    return least if least == most else f"{least} to {most}"


def ratio_span(values: Sequence[float]) -> str:
    return span(ratio(min(values)), ratio(max(values)))


def paragraph(text: str) -> str:
    return textwrap.fill(text, 120, break_on_hyphens=False)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    if not rows:
        return ""
    first, *rest = (f"| {' | '.join(line)} |" for line in (header, *rows))
    return "\n".join([first, "|---" * len(header) + "|", *rest])


def workload_table(graphs: dict[str, GraphResult]) -> str:
    rows = [
        [
            name,
            f"{OPERATIONS[name]:,}",
            *(f"{duration(race.gspdb)}, {ratio(race.speed_up)}" for race in graph.races.values()),
            megabytes(max(race.peak_bytes for race in graph.races.values())),
        ]
        for name, graph in graphs.items()
    ]
    return table(["graph", "operations", *KINDS, "peak memory"], rows)


def threads_table(graphs: dict[str, GraphResult]) -> str:
    def cell(race: Race) -> str:
        share = race.serial / race.one_thread
        return f"{ratio(race.one_thread / race.gspdb)}, {rounded(100 * share)}%"

    rows = [
        [name, *map(cell, graph.races.values())]
        for name, graph in graphs.items()
        if name in SHORT_PATHS
    ]
    return table(["graph", *KINDS], rows)


def loading_table(graphs: dict[str, GraphResult]) -> str:
    rows = [
        [
            name,
            f"{graph.edges:,}",
            *map(duration, (graph.load, graph.index, graph.first_answer)),
            *map(megabytes, (graph.prepare_peak_bytes, graph.disk_bytes)),
        ]
        for name, graph in graphs.items()
    ]
    return table(["graph", "edges", "load", "index", "first answer", "peak memory", "disk"], rows)


def singles_table(singles: Seconds) -> str:
    columns = ["C++", "p99", "batch", "Python", "NetworKit", "NetworkX", "igraph", "SciPy", "Kuzu"]
    rows = [
        [name, *(duration(times.get(column)) for column in columns)]
        for name, times in singles.items()
    ]
    return table(["graph", *columns], rows)


def questions_block(one_to_all: Seconds, matrices: Seconds) -> str:
    def cells(times: dict[str, float], others: Sequence[str]) -> list[str]:
        return [duration(times["gspdb"]), *(ratio(times[name] / times["gspdb"]) for name in others)]

    others = ["igraph", "NetworKit", "SciPy"]
    rows = [
        [
            name,
            *cells(times, ["igraph", "igraph, targets", *others[1:]]),
            *cells(matrices[name], others),
        ]
        for name, times in one_to_all.items()
    ]
    header = ["graph", "one to all", "igraph, all", "igraph, 1,000", *others[1:], "matrix", *others]
    leads = [times["igraph, targets"] / times["gspdb"] for times in one_to_all.values()]
    if not leads:
        return ""
    summary = f"Asked for 1,000 targets, igraph takes {ratio_span(leads)} as long as gspdb for all."
    return f"{table(header, rows)}\n\n{summary}"


def history_table(histories: Iterable[History]) -> str:
    rows = [
        [
            f"{each.rows:,}" + (", `--expire 30d`" if each.expires else ""),
            f"{each.versions:,}",
            f"{each.bytes_a_version:.0f}",
            *map(duration, (each.load, each.history, each.query_at, each.python, each.raphtory)),
        ]
        for each in histories
    ]
    commands = ["`load`", "`history`", "`query --at`"]
    return table(["rows", "versions", "bytes each", *commands, "Python", "Raphtory"], rows)


def service_block(services: dict[str, Service]) -> str:
    def cell(service: Service, call: str, phase: str) -> str:
        latency = service.latencies[call, phase]
        return ", ".join(map(duration, (latency.median, latency.p99, latency.worst)))

    rows = [
        [
            f"{name}, {service.edges:,} edges",
            *(cell(service, call, phase) for call in CALLS for phase in PHASES),
            duration(service.index_seconds),
            f"{megabytes(service.peak_bytes)} of {megabytes(service.allowed_bytes)}",
        ]
        for name, service in services.items()
    ]
    times = (f"{call}, {phase}" for call in CALLS for phase in PHASES)
    return table(["graph", *times, "`index`", "peak memory"], rows)


def page_blocks(results: Results) -> dict[str, str]:
    return {
        "machine": results.machine,
        "workloads": workload_table(results.graphs),
        "threads": threads_table(results.graphs),
        "loading": loading_table(results.graphs),
        "singles": singles_table(results.singles),
        "questions": questions_block(results.one_to_all, results.matrices),
        "service": service_block(results.services),
        "histories": history_table(each for pair in results.histories.values() for each in pair),
    }


def headline(results: Results) -> str:
    """The README's figures: the whole range for each family of graphs, and the worst case."""
    graphs, rows = results.graphs, []
    for family, names in FAMILIES.items():
        if races := [graphs[name].races for name in names if name in graphs]:
            spans = (ratio_span([each[kind].speed_up for each in races]) for kind in KINDS)
            rows.append([family, *spans])
    header = ["graph", "queries only", "with insertions", "with 40% changes"]
    least, name, kind = min(
        (race.speed_up, name, kind)
        for name, graph in graphs.items()
        for kind, race in graph.races.items()
    )
    firsts = [graph.first_answer for graph in graphs.values()]
    text = (
        f"The worst case is {ratio(least)}, on `{name}` ({header[1 + KINDS.index(kind)]}). "
        "A new process gives its first answer in "
        f"{span(duration(min(firsts)), duration(max(firsts)))}."
    )
    if results.histories:
        history = results.histories[min(results.histories)][0]
        text += (
            f" In a history of {rounded(history.versions)} versions, it answers as of a random "
            f"date in {duration(history.query_at)} on average."
        )
    return f"{table(header, rows)}\n\n{paragraph(text)}"


def fill_in(page: Path, blocks: dict[str, str]) -> None:
    """Replace what stands between `<!-- bench: NAME -->` and the next `<!-- end -->`."""
    text = page.read_text(encoding="utf-8")
    for name, block in blocks.items():
        before, start, rest = text.partition(f"<!-- bench: {name} -->\n")
        old, end, after = rest.partition("<!-- end -->")
        if not end or "<!--" in old:
            raise SystemExit(f"{page} has no pair of markers for {name}")
        text = f"{before}{start}{block or 'Not measured.'}\n{end}{after}"
    page.write_text(text, encoding="utf-8")


def draw_chart(graphs: dict[str, GraphResult], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.6), layout="constrained")
    axes = figure.subplots()
    for place, kind in enumerate(KINDS):
        speed_ups = [graph.races[kind].speed_up for graph in graphs.values()]
        positions = [index + (place - 1) * 0.27 for index in range(len(graphs))]
        # From 1x, so that a loss would point down.
        axes.bar(positions, [value - 1 for value in speed_ups], 0.26, bottom=1, label=kind)
    axes.set_xticks(range(len(graphs)), list(graphs), fontsize=8.5)
    axes.set(
        yscale="log",
        axisbelow=True,
        ylabel="speed-up over the reference",
        title="Whole gspdb query process, durable commits included",
    )
    axes.yaxis.set_major_formatter("{x:,g}x")
    axes.grid(axis="y", color="0.85")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(file, metadata={"Date": None})
