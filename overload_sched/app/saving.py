"""A piece of work as a file: the plan, the question, the schedule and the scenarios."""

import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, NonNegativeInt, ValidationError

from overload_sched import __version__
from overload_sched.app.question import from_page
from overload_sched.app.stage import Bound, Origin, Source, Stage
from overload_sched.errors import InputError, printable
from overload_sched.plans.model.question import Question
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model import limits
from overload_sched.problem.result import fields_of

SUFFIX = ".overload"
PLAN, RECORD = "plan", "work.json"  # the two members of the archive


class Work(NamedTuple):
    stage: Stage
    scenarios: Mapping[str, Stage]


class _Schedule(BaseModel):
    starts: dict[str, int]
    modes: dict[str, int]
    chosen: dict[str, list[list[str]]]
    skipped: list[str]
    pieces: dict[str, list[list[int]]]
    efforts: dict[str, dict[str, Any]]


class _State(BaseModel):
    question: dict[str, Any]
    origin: Origin
    schedule: _Schedule | None  # with all its moves
    cost: int | float | None  # and the bound, if it was solved
    bound: int | float | None
    was_solved: bool
    accepted: list[NonNegativeInt] | None


class Record(BaseModel):
    format: Literal[1]
    version: str
    name: str
    state: _State
    scenarios: dict[str, _State]


def record_of(work: Work) -> bytes:
    data = {
        "format": 1,
        "version": __version__,
        "name": work.stage.source.name,
        "state": _state(work.stage),
        "scenarios": {name: _state(each) for name, each in work.scenarios.items()},
    }
    return json.dumps(data, default=float).encode()


def _state(stage: Stage) -> dict[str, Any]:
    whole = stage.whole
    answer = whole.answer if whole.origin == "solved" else None
    return {
        "question": stage.question.to_data(),
        "origin": whole.origin,
        "schedule": None if whole.origin == "present" else fields_of(whole.placement),
        "cost": answer and answer.cost,
        "bound": answer and answer.lower_bound,
        "was_solved": stage.bound is not None,
        "accepted": list(stage.accepted) if stage.proposal else None,
    }


def write(work: Work, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(RECORD, record_of(work))
        archive.write(work.stage.source.copy, PLAN)


def members(path: Path) -> tuple[bytes, bytes]:
    """The record and the plan."""
    try:
        with zipfile.ZipFile(path) as archive:
            if any(archive.getinfo(name).file_size > limits.FILE_BYTES for name in (RECORD, PLAN)):
                raise InputError(f"it holds more than the limit of {limits.FILE_BYTES:,} bytes", file=path.name)
            return archive.read(RECORD), archive.read(PLAN)
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, EOFError, RuntimeError):
        raise InputError("this is not work that the page saved, or it is damaged", file=path.name) from None


def parsed(record: bytes) -> Record:
    try:
        return Record.model_validate_json(record)
    except ValidationError as error:
        is_newer = error.errors()[0]["loc"] == ("format",)
        raise InputError(f"this saved work is {'from a newer release' if is_newer else 'damaged'}") from None


def restored(record: bytes, plan: bytes, place_for: Callable[[str], Path], id: str | None = None) -> Work:
    """Every schedule is checked again. A proof is kept only if this release made it, and the cost is the same."""
    saved = parsed(record)
    source = Source(printable(saved.name), place_for(saved.name))
    source.copy.write_bytes(plan)
    source, is_ours = replace(source, id=id or source.id), saved.version == __version__
    scenarios = {name: _stage(source, each, is_ours) for name, each in saved.scenarios.items()}
    return Work(_stage(source, saved.state, is_ours), scenarios)


def _stage(source: Source, state: _State, is_ours: bool) -> Stage:
    present = Stage.opened(source, from_page(state.question, Question()))
    if state.schedule is None:
        return present
    bound = Bound(present.problem, 0) if state.was_solved else None
    stage = replace(present, placement=Placement(**dict(state.schedule)), origin="edited", bound=bound)
    if (cost := stage.verdict.cost) is None:
        return replace(present, remarks=("The saved schedule does not fit the plan as it is read now.",))
    if stage.verdict.valid and cost == state.cost:
        least = state.bound if is_ours and state.bound and state.bound <= cost else 0
        stage = stage.answered(replace(stage, bound=Bound(stage.problem, least)).result)
    if state.accepted is not None and stage.moves:
        stage = stage.accepting(stage.moves.that_stand({k for k in state.accepted if k < len(stage.moves.all)}))
    return stage
