"""What the planner asks of a file: the reading options that the page offers, none of which names a path."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from overload_sched import formats
from overload_sched.errors import InputError
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets.columns.roles import ColumnRole
from overload_sched.formats.sheets.reading import survey
from overload_sched.problem import limits
from overload_sched.problem.model import Goal, Problem
from overload_sched.problem.rules import parse_rules
from overload_sched.problem.timing import critical_path
from overload_sched.spelling import flag

RULES_FILE = "rules.json"
_TRIAL_HORIZON = limits.HORIZON // 50  # long enough to read a file that has no deadline, and then find its length


class Question(BaseModel):
    """What is None, or missing from a mapping, is left to the file. In `ideal`, the name "" stands for all others."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    goal: Goal = "overload"
    horizon: int | str | None = None
    ideal: dict[str, int | float] = {}
    maximum: dict[str, int | float] = {}
    rules: list[dict[str, Any]] | None = None
    columns: dict[str, str] = {}
    per: Literal["slot", "day", "week"] | None = None
    today: str | None = None
    project: str | None = None
    sheet: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None

    def but(self, **fields: Any) -> "Question":
        return self.model_copy(update=fields)

    def _given(self) -> dict[str, Any]:
        """The earliest finish has no deadline, but the planner's is kept for when they come back to another goal."""
        return self.model_dump(exclude_defaults=True, exclude={"horizon"} if self.goal == "finish" else None)

    def options(self) -> dict[str, Any]:
        """The keyword arguments of `read`."""
        options = self._given()
        if self.ideal:
            options["ideal"] = {name or None: figure for name, figure in self.ideal.items()}
        if self.rules is not None:
            options["rules"] = parse_rules(self.rules)
        return options

    def flags(self) -> Iterator[str]:
        """The same on the command line."""
        for name, value in self._given().items():
            pairs = value.items() if isinstance(value, dict) else [("", RULES_FILE if name == "rules" else value)]
            for key, each in pairs:
                yield from (flag(name), f"{key}={each}" if key else str(each))


def columns_of(path: Path, question: Question) -> list[ColumnRole]:
    """How each column of a task list is read. Nothing for another kind of file, or for one with no table."""
    return _surveyed(path, question.sheet, tuple(question.columns.items())) if formats.is_task_list(path) else []


@lru_cache(maxsize=2)
def _surveyed(path: Path, sheet: str | None, columns: tuple[tuple[str, str], ...]) -> list[ColumnRole]:
    try:
        return survey(path, ReadOptions(sheet=sheet, columns=dict(columns)))
    except InputError:  # reading it says the same
        return []


def answerable(path: Path, question: Question) -> tuple[Problem, Question, list[str]]:
    """Reads a file. A crew or a deadline that it lacks is filled in, as the page has fields for both, and is said."""
    try:
        return formats.read(path, **question.options()), question, []
    except InputError as error:
        lacking = error.location[-1] if error.location and error.cause.startswith("is missing") else None
        if lacking == "ideal" and "" not in question.ideal:
            problem, question, said = answerable(path, question.but(ideal={"": 1, **question.ideal}))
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
