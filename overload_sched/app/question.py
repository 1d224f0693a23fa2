"""The question as the page sends it and shows it. Nothing in it may name a path."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from overload_sched import formats
from overload_sched.errors import InputError
from overload_sched.formats.sheets.columns.roles import ColumnRole
from overload_sched.formats.sheets.reading import survey
from overload_sched.options import OPTIONS
from overload_sched.plans.model.question import Question
from overload_sched.problem.model import limits
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.model.rules import parse_rules
from overload_sched.problem.numeric.timing import critical_path

_TRIAL_HORIZON = limits.HORIZON // 50  # long enough to read a file that has no deadline, and then find its length


def from_page(data: Mapping[str, Any], old: Question) -> Question:
    """Pins and cures stay unless they are given."""
    if (rules := data.get("rules")) is not None:
        if not isinstance(rules, list):
            raise InputError("must be a list of rules", "rules")
        rules = parse_rules(rules)
    goal = None if data.get("goal") == "overload" else data.get("goal")
    return Question.of({"pins": old.pins, "cures": old.cures, **data, "rules": rules, "goal": goal})


def for_page(question: Question) -> dict[str, Any]:
    empty: dict[str, Any] = {name: {} if each.form == "named" else None for name, each in OPTIONS.items()}
    return empty | {"goal": "overload"} | question.to_data()


def in_force(question: Question) -> Question:
    """The earliest finish has no deadline, but the planner's is kept for when they come back to another goal."""
    return question.but(horizon=None) if question.goal == "finish" else question


def columns_of(path: Path, question: Question) -> list[ColumnRole]:
    """How each column of a task list is read. Nothing for another kind of file, or for one with no table."""
    return (
        _surveyed(path, question.sheet, tuple((question.columns or {}).items())) if formats.is_task_list(path) else []
    )


@lru_cache(maxsize=2)
def _surveyed(path: Path, sheet: str | None, columns: tuple[tuple[str, str], ...]) -> list[ColumnRole]:
    try:
        return survey(path, Question(sheet=sheet, columns=dict(columns)))
    except InputError:  # reading it says the same
        return []


def answerable(path: Path, question: Question) -> tuple[Problem, Question, list[str]]:
    """Reads a file. A crew or a deadline that it lacks is filled in, as the page has fields for both, and is said."""
    try:
        return formats.read_with(path, in_force(question)), question, []
    except InputError as error:
        lacking = error.location[-1] if error.location and error.cause.startswith("is missing") else None
        if lacking == "ideal" and None not in (question.ideal or {}):
            problem, question, said = answerable(path, question.but(ideal={None: 1, **(question.ideal or {})}))
            return (
                problem,
                question,
                [*said, "The file does not say how many people you have, so there is one of each."],
            )
        if lacking == "horizon" and question.horizon is None:
            problem, question, said = answerable(path, question.but(horizon=_TRIAL_HORIZON))
            problem, question, _ = answerable(path, question.but(horizon=max(1, critical_path(problem))))
            return problem, question, [*said, "The file has no deadline, so it is the earliest that the links allow."]
        raise
