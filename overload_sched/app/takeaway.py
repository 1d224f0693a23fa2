"""What leaves the page: the files, and the command that repeats the solve."""

import json
import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from overload_sched import writing
from overload_sched.app.question import RULES_FILE
from overload_sched.app.stage import Stage
from overload_sched.formats import is_task_list
from overload_sched.formats.files import write_text
from overload_sched.formats.project.sniffing import Source as ProjectFile
from overload_sched.plans.outcome import lowered_of

_SHEETS = {".csv": ".csv", ".tsv": ".tsv", ".txt": ".csv"}  # any other comes back as .xlsx
_PROJECTS = {"xer": ".xer", "pmxml": ".pmxml", "mspdi": ".xml"}  # any other kind comes back as MS Project's XML


class Download(NamedTuple):
    name: str
    label: str
    write: Callable[[Path], object]


def _needs_instance(stage: Stage) -> bool:
    """No option states a pin, or a suggestion that changes a task."""
    return bool(stage.pins or stage.changes)


def _instance(stage: Stage) -> str:
    return f"{stage.source.copy.stem}-question.json"


def downloads(stage: Stage) -> dict[str, Download]:
    """A schedule is handed out only if the checker accepts it."""
    stem, suffix = stage.source.copy.stem, stage.source.copy.suffix.lower()
    steered = [f"{stage.facts.words.task(name)} was pinned by hand, and any proof assumes that." for name in stage.pins]
    steered += [f"The file was changed: {sentence}" for sentence in stage.changes]
    result = replace(stage.result, warnings=[*stage.result.warnings, *steered])
    source = getattr(lowered_of(result.problem), "source", None)
    offers: dict[str, Download] = {}

    def offer(kind: str, name: str, label: str, **options: bool) -> None:
        offers[kind] = Download(name, label, lambda path: writing.write(result, path, **options))

    if stage.verdict.valid:
        if isinstance(source, ProjectFile):
            label = "Your file, with the new dates" if source.kind in _PROJECTS else "The plan, for MS Project"
            offer("own", f"{stem}-levelled{_PROJECTS.get(source.kind, '.xml')}", label)
        elif is_task_list(stage.source.copy):
            offer(
                "own",
                f"{stem}-levelled{_SHEETS.get(suffix, '.xlsx')}",
                "Your file, in its own layout",
                keep_layout=True,
            )
        else:
            offer("own", f"{stem}-result.json", "The result, as JSON")
        offer("excel", f"{stem}-schedule.xlsx", "The schedule, for Excel")
        offer("report", f"{stem}-report.html", "The report")
    if _needs_instance(stage):
        label = "Your question, for the command"
        offers["question"] = Download(_instance(stage), label, lambda path: writing.write(stage.problem, path))
    elif (rules := stage.question.rules) is not None:
        text = json.dumps(rules, indent=2) + "\n"
        offers["rules"] = Download(RULES_FILE, "The rules, for the command", lambda path: write_text(path, text))
    return offers


def command(stage: Stage, limit: float) -> str:
    name = _instance(stage) if _needs_instance(stage) else stage.source.name
    flags = [] if _needs_instance(stage) else list(stage.question.flags())
    file = f"./{name}" if name.startswith("-") else name
    return shlex.join(["overload-sched", "solve", file, *flags, "--time-limit", f"{limit:g}"])
