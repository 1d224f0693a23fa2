"""A suite's report as Markdown, and its place in docs/benchmarks.md."""

import os
import platform
import re
from collections import defaultdict
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from benchmarks.suite import Report, Settings
from overload_sched import __version__

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"


def conditions(settings: Settings) -> str:
    """The hardware, the versions and the settings, in a sentence."""
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else None
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    libraries = ", ".join(f"{name} {version(name)}" for name in ("ortools", "numba", "pychoco", "pyjobshop"))
    return (
        f"Measured on {settings.workers} cores of {model[1] if model else platform.machine()}, {memory:.0f} GB, "
        f"{platform.system()}, with Python {platform.python_version()}, overload-sched {__version__}, {libraries}. "
        f"The limit is {settings.limit:g} s unless a row gives another."
    )


def markdown(report: Report) -> str:
    words = {True: "yes", False: "**no**", None: ""}
    rows = [(*target[:3], words[None if target.met is None else bool(target.met)]) for target in report.targets]
    targets = [pd.DataFrame(rows, columns=["", "target", "measured", "met"])] if rows else []
    return "\n\n".join(map(_table, [*targets, *report.tables]))


def publish(suite: str, report: Report, results: Path, page: Path = PAGE) -> None:
    """Rewrites the suite's own block of the page, its plot, and its table of cases among the `results`."""
    parts = [markdown(report)]
    if report.draw is not None:
        image = f"images/benchmark-{suite}.png"
        _plot(report, page.parent / image)
        parts.append(f"![{report.caption}]({image})")
    if report.cases is not None:
        (results / f"{suite}.md").write_text(_table(report.cases) + "\n", encoding="utf-8")
        parts.append(f"[Each case](../benchmarks/results/{suite}.md).")
    _fill(page, suite, parts)
    _fill(page, "machine", _machines(results))


def _machines(results: Path) -> list[str]:
    """The usual conditions, and then those of the suites that were measured under others."""
    suites = defaultdict(list)
    for path in sorted(results.glob("*.txt")):
        suites[path.read_text(encoding="utf-8").strip()].append(f"`{path.stem}`")
    ranked = sorted(suites, key=lambda each: -len(suites[each]))
    return [*ranked[:1], *(f"For {', '.join(suites[each])}: {each}" for each in ranked[1:])]


def _fill(page: Path, block: str, parts: Sequence[str]) -> None:
    opening, closing = f"<!-- {block}: begin -->", f"<!-- {block}: end -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(opening)
    _, found, after = rest.partition(closing)
    if not found:
        raise ValueError(f"{page} has no block from {opening} to {closing}")
    page.write_text("\n\n".join([before + opening, *parts, closing + after]), encoding="utf-8")


def _table(frame: pd.DataFrame) -> str:
    lines = [list(frame.columns), *frame.astype(str).fillna("").to_numpy().tolist()]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def _plot(report: Report, path: Path) -> None:
    from matplotlib.figure import Figure

    assert report.draw is not None
    figure = Figure(figsize=(9, 4), layout="constrained")
    report.draw(figure)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=90, pil_kwargs={"optimize": True})
