"""Reads a file for the page: what it lacks is filled in, and what no longer applies is dropped. Both are said."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from overload_sched import formats
from overload_sched.app.question import in_force
from overload_sched.app.wording import field
from overload_sched.errors import InputError, UnknownName, quoted
from overload_sched.formats.sheets.columns.roles import ColumnRole
from overload_sched.formats.sheets.reading import survey
from overload_sched.options import OPTIONS
from overload_sched.plans.model.cures import Cure
from overload_sched.plans.model.question import Question
from overload_sched.problem.model import limits
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.model.rules import parse_rules
from overload_sched.problem.numeric.timing import critical_path

_TRIAL_HORIZON = limits.HORIZON // 50  # long enough to read a file that has no deadline, and then find its length
_NAMES = {each.flag: name for name, each in OPTIONS.items()} | {"--maximum": "maximum", "horizon": "horizon"}
_OF_FILE = ("columns", "sheet", "project", "encoding", "date_order", "start_date")  # they decide what the plan is
_DATED = ("horizon", "freeze_until", "today", "holidays", "max_overtime", "rate")  # they may need a first day


class Reading(NamedTuple):
    problem: Problem
    question: Question  # the planner's own. The problem's also has what was filled in
    filled: tuple[str, ...]
    dropped: tuple[str, ...] = ()


def read(path: Path, question: Question, earlier: Question | None = None) -> Reading:
    """What `earlier` said too may be dropped. What is new is refused if it is wrong."""
    dropped: list[str] = []
    while True:
        try:
            problem, filled = _filled(path, in_force(question))
            return Reading(problem, question, filled, tuple(dropped))
        except InputError as error:
            if earlier is None or (cure := _without(error, question, earlier)) is None:
                raise
            question = cure[0]
            dropped.append(cure[1])


def _filled(path: Path, question: Question) -> tuple[Problem, tuple[str, ...]]:
    try:
        return formats.read_with(path, question), ()
    except InputError as error:
        lacking = error.location[-1] if error.location and error.cause.startswith("is missing") else None
        if lacking == "ideal" and None not in (question.ideal or {}):
            problem, said = _filled(path, question.but(ideal={None: 1, **(question.ideal or {})}))
            return problem, (*said, "The file does not say how many people you have, so there is one of each.")
        if lacking == "horizon" and question.horizon is None:
            problem, said = _filled(path, question.but(horizon=_TRIAL_HORIZON))
            problem, _ = _filled(path, question.but(horizon=max(1, critical_path(problem))))
            return problem, (*said, "The file has no deadline, so it is the earliest that the links allow.")
        raise


def _without(error: InputError, question: Question, earlier: Question) -> tuple[Question, str] | None:
    """The question less the earlier setting that an error is about, and a remark."""
    name = _NAMES.get(error.place)
    if name is None and error.location[:1] == ("rules",) and question.rules == earlier.rules:
        return _without_rule(error, question)
    if name is None or (value := getattr(question, name)) is None:
        return None
    if isinstance(error, UnknownName):
        kept = _less(value, error.name)
        if kept == value or _less(getattr(earlier, name), error.name) == getattr(earlier, name):
            return None
        remark = f"{quoted(error.name)} is not in the plan as it is read now, so it is dropped from {field(name)}."
        return question.but(**{name: kept}), remark
    is_reread = question is earlier or any(getattr(question, k) != getattr(earlier, k) for k in _OF_FILE)
    if is_reread and value == getattr(earlier, name) and name in (*_DATED, "pins", "cures", "move_projects"):
        return question.but(**{name: None}), f"{field(name)} no longer applies, and is dropped: {error.cause}."
    return None


def _without_rule(error: InputError, question: Question) -> tuple[Question, str] | None:
    rules = [] if question.rules in (None, "paper") else list(parse_rules(question.rules))
    if not (isinstance(place := [*error.location, None][1], int) and place < len(rules)):
        return None
    del rules[place]
    return question.but(rules=rules), f"One of the {field('rules')} no longer applies, and is dropped: {error.cause}."


def _less(value: Any, gone: str) -> Any:
    if isinstance(value, Mapping):
        return {name: each for name, each in value.items() if name != gone}
    if isinstance(value, tuple):
        return tuple(k for k in value if gone not in (vars(k).values() if isinstance(k, Cure) else [k])) or None
    return None if value == gone else value


def columns_of(path: Path, question: Question) -> list[ColumnRole]:
    """How each column of a task list is read. Nothing for another kind of file, or for one with no table."""
    if not formats.is_task_list(path):
        return []
    return _surveyed(path, question.sheet, question.encoding, tuple((question.columns or {}).items()))


@lru_cache(maxsize=2)
def _surveyed(
    path: Path, sheet: str | None, encoding: str | None, columns: tuple[tuple[str, str], ...]
) -> list[ColumnRole]:
    try:
        return survey(path, Question(sheet=sheet, encoding=encoding, columns=dict(columns)))
    except InputError:  # reading it says the same
        return _surveyed(path, sheet, encoding, ()) if columns else []
