"""What leaves the page: the files, and the command that repeats the solve."""

import json
import shlex
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from overload_sched import writing
from overload_sched.app.question import in_force
from overload_sched.app.stage import Stage
from overload_sched.formats import is_task_list, question_json
from overload_sched.formats.files import write_text
from overload_sched.formats.project.sniffing import Source as ProjectFile
from overload_sched.plans.answers.amendments import Other, amendments_of, notes_on
from overload_sched.plans.origin import lowered_of, source_of

_SHEETS = {".csv": ".csv", ".tsv": ".tsv", ".txt": ".csv"}  # any other comes back as .xlsx
_PROJECTS = {"xer": ".xer", "pmxml": ".pmxml", "mspdi": ".xml"}  # any other kind comes back as MS Project's XML


class Download(NamedTuple):
    name: str
    label: str
    write: Callable[[Path], object]


_MOST_FLAGS = 16  # words. A longer question goes into a file


def _question_file(stage: Stage) -> str | None:
    question = stage.question
    needs_one = question.rules is not None or len(list(question.flags())) > _MOST_FLAGS
    return f"{stage.source.copy.stem}-question.json" if needs_one else None


def downloads(stage: Stage) -> dict[str, Download]:
    """A schedule is handed out only if the checker accepts it."""
    stem, suffix = stage.source.copy.stem, stage.source.copy.suffix.lower()
    steered = [f"{stage.facts.words.task(name)} was pinned by hand, and any proof assumes that." for name in stage.pins]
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
    question = in_force(stage.question)
    offers["question"] = Download(
        f"{stem}-question.json", "Your question, for --question", partial(question_json.write, question)
    )
    if question.rules is not None:
        text = json.dumps(question.to_data()["rules"], indent=2) + "\n"
        offers["rules"] = Download("rules.json", "The rules alone, for --rules", lambda path: write_text(path, text))
    return offers


def command(stage: Stage, limit: float) -> str:
    name, saved = stage.source.name, _question_file(stage)
    flags = ["--question", saved] if saved else list(in_force(stage.question).flags())
    file = f"./{name}" if name.startswith("-") else name
    return shlex.join(["overload-sched", "solve", file, *flags, "--time-limit", f"{limit:g}"])


def caveats(stage: Stage) -> list[str]:
    """What no file has a place for. Writing one tells what that file lacks."""
    lowered = source_of(stage.problem)
    amendments = amendments_of(stage.problem, lowered) if lowered and stage.question.cures else []
    return notes_on([], [each for each in amendments if isinstance(each, Other)])
