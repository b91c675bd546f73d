"""The results, as Markdown tables and as a chart."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from libraries import Latency
from race import GraphResult
from workloads import KINDS


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def race_table(results: dict[str, GraphResult]) -> str:
    header = [
        "case",
        "reference",
        "gspdb",
        "speed-up",
        "operations/s",
        "vs one thread",
        "peak memory",
    ]
    return table(
        header,
        (
            [
                f"{name}/{kind}",
                duration(race.reference),
                duration(race.gspdb),
                f"{race.speed_up:,.1f}x",
                f"{round(race.operations / race.gspdb, -2):,.0f}",
                f"{race.one_thread / race.gspdb:.2f}x",
                f"{race.peak_bytes / 1e6:.0f} MB",
            ]
            for name, result in results.items()
            for kind, race in result.races.items()
        ),
    )


def prepare_table(results: dict[str, GraphResult]) -> str:
    def size(count: int, edges: int) -> str:
        return f"{count / 1e6:.0f} MB ({count / edges:.0f} B/edge)"

    header = [
        "graph",
        "edges",
        "reference reads it",
        "load",
        "index",
        "first answer",
        "peak memory",
        "disk",
    ]
    return table(
        header,
        (
            [
                name,
                f"{result.edges:,}",
                *map(
                    duration,
                    (result.reference_prepare, result.load, result.index, result.first_answer),
                ),
                size(result.prepare_peak_bytes, result.edges),
                size(result.disk_bytes, result.edges),
            ]
            for name, result in results.items()
        ),
    )


def latency_table(latencies: dict[str, dict[str, Latency]]) -> str:
    header = ["graph", "library", "queries", "mean", "median", "99th percentile", "batch call"]
    return table(
        header,
        (
            [
                name,
                library,
                f"{times.queries:,}",
                *map(duration, (times.mean, times.median, times.p99)),
                "" if times.batch is None else duration(times.batch),
            ]
            for name, libraries in latencies.items()
            for library, times in libraries.items()
        ),
    )


def draw_chart(results: dict[str, GraphResult], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    axes = figure.subplots()
    for place, kind in enumerate(KINDS):
        speed_ups = [result.races[kind].speed_up for result in results.values()]
        positions = [index + (place - 1) * 0.29 for index in range(len(results))]
        bars = axes.bar(positions, speed_ups, 0.28, label=kind)
        axes.bar_label(bars, [f"{value:.{int(value < 10)}f}x" for value in speed_ups], fontsize=8)
    axes.set_xticks(range(len(results)), list(results))
    axes.set(
        yscale="log",
        ylabel="speed-up over the reference",
        title="Whole gspdb query process, durable commits included",
    )
    axes.set_ylim(1, axes.get_ylim()[1] * 1.5)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(file, metadata={"Date": None} if file.suffix == ".svg" else None)
