"""What leaves the page: the files, and the command that repeats the solve."""

import json
import os
import re
import shlex
import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from overload_sched import writing
from overload_sched.app import saving
from overload_sched.app.stage import Stage
from overload_sched.formats import is_task_list, question_json
from overload_sched.formats.files import write_text
from overload_sched.formats.project.sniffing import Source as ProjectFile
from overload_sched.plans.answers.amendments import Other, amendments_of, notes_on
from overload_sched.plans.origin import lowered_of, question_of, source_of

_SHEETS = {".csv": ".csv", ".tsv": ".tsv", ".txt": ".csv", ".xlsm": ".xlsm"}  # any other comes back as .xlsx
_PROJECTS = {"xer": ".xer", "pmxml": ".pmxml", "mspdi": ".xml"}  # any other kind comes back as MS Project's XML
_MOST_FLAGS = 16  # words. A longer question goes into a file
_UNQUOTABLE = re.compile(r'["%$`!\n]|\\$')  # for Windows' two shells, which differ on them


class Download(NamedTuple):
    name: str
    label: str
    write: Callable[[Path], object]


class Command(NamedTuple):
    text: str
    needs: list[str]  # the kinds of download that must lie in the folder where it is run


def downloads(work: saving.Work) -> dict[str, Download]:
    """A schedule is handed out only if the checker accepts it."""
    stage = work.stage
    copy, question = stage.source.copy, question_of(stage.problem)
    offers = _schedules(stage) if stage.verdict.valid else {}
    offers["work"] = Download(copy.stem + saving.SUFFIX, "Your work, to open here again", partial(saving.write, work))
    offers["question"] = Download(
        f"{copy.stem}-question.json", "Your question, for next week's file", partial(question_json.write, question)
    )
    if question.rules not in (None, "paper"):
        text = json.dumps(question.to_data()["rules"], indent=2, default=float) + "\n"
        offers["rules"] = Download("rules.json", "The rules alone", lambda path: write_text(path, text))
    offers["plan"] = Download(copy.name, "The plan as it was opened", partial(_copied, copy))
    return offers


def _copied(source: Path, target: Path) -> None:
    shutil.copyfile(source, target)


def _schedules(stage: Stage) -> dict[str, Download]:
    stem, suffix = stage.source.copy.stem, stage.source.copy.suffix.lower()
    source = getattr(lowered_of(stage.problem), "source", None)
    bends = stage.problem.bends  # Primavera's files and plain text have no place for pieces and paces

    def offer(name: str, label: str, **options: bool) -> Download:
        def write(path: Path) -> object:
            task = stage.facts.words.task
            steered = [f"{task(name)} was pinned by hand, and any proof assumes that." for name in stage.pins]
            return writing.write(replace(stage.result, warnings=[*stage.result.warnings, *steered]), path, **options)

        return Download(name, label, write)

    if isinstance(source, ProjectFile):
        is_own = source.kind == "mspdi" or (source.kind in _PROJECTS and not bends)
        label = "Your file, with the new dates" if is_own else "The plan, for MS Project"
        own = offer(f"{stem}-levelled{_PROJECTS[source.kind] if is_own else '.xml'}", label)
    elif is_task_list(stage.source.copy):
        suffix = ".xlsx" if bends and suffix != ".xlsm" else _SHEETS.get(suffix, ".xlsx")
        own = offer(f"{stem}-levelled{suffix}", "Your file, in its own layout", keep_layout=True)
    else:
        own = offer(f"{stem}-result.json", "The result, as JSON")
    return {
        "own": own,
        "excel": offer(f"{stem}-schedule.xlsx", "The schedule, for Excel"),
        "report": offer(f"{stem}-report.html", "The report"),
    }


def command(stage: Stage, limit: float, on_windows: bool = os.name == "nt") -> Command:
    """It names the plan by its path where that is known, and otherwise as it is downloaded."""
    question, source = question_of(stage.problem), stage.source
    flags, file, needs = list(question.flags()), source.name, []
    if not source.is_path or (on_windows and _UNQUOTABLE.search(file)):
        file, needs = "./" * source.copy.name.startswith("-") + source.copy.name, ["plan"]
    is_awkward = on_windows and any(map(_UNQUOTABLE.search, flags))
    if question.rules not in (None, "paper") or len(flags) > _MOST_FLAGS or is_awkward:
        flags, needs = ["--question", f"{source.copy.stem}-question.json"], [*needs, "question"]
    words = ["overload-sched", "solve", file, *flags, "--time-limit", f"{limit:g}"]
    if not on_windows:
        return Command(shlex.join(words), needs)
    return Command(" ".join(k if re.fullmatch(r"[\w.:\\/-]+", k) else f'"{k}"' for k in words), needs)


def caveats(stage: Stage) -> list[str]:
    """What no file has a place for. Writing one tells what that file lacks."""
    lowered = source_of(stage.problem)
    amendments = amendments_of(stage.problem, lowered) if lowered and stage.question.cures else []
    return notes_on([], [each for each in amendments if isinstance(each, Other)])
