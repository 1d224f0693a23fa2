"""The instance file."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats import json_text
from overload_sched.formats.files import write_text
from overload_sched.plans.draft import Draft
from overload_sched.plans.model.question import Question
from overload_sched.problem.model.fields import as_data, place_of, spelled
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.model.rules import BUILT_IN, parse_rules

_HEADING = ["name", "horizon", "deadline", "late_cost", "parts", "calendar", "working_times"]  # above the long lists
_FIELDS = ["format", *(field.name for field in fields(Problem) if field.compare)]


def read(path: Path, options: Question) -> Draft:
    notes: list[str] = []
    data = json_text.load(path, options.encoding, notes)
    if not isinstance(data, dict):
        raise InputError(f"an instance must be an object with named fields, not {spelled(data)}")
    json_text.take_format(data)
    if "starts" in data and "activities" not in data:
        raise InputError("this is a result, not an instance. To judge it, run: overload-sched check INSTANCE RESULT")
    for key in data:
        if key not in _FIELDS:
            cure = did_you_mean(key, _FIELDS) or f" The fields are {', '.join(_FIELDS)}."
            raise InputError(f"there is no field {quoted(key)}.{cure}")
    return Draft(data, notes, counts_slots=True)


def read_rules(path: Path, notes: list[str]) -> tuple[Rule, ...]:
    """A list of rules, one rule, or an object with a list under "rules", such as an instance."""
    if not path.suffix and not path.exists():
        raise InputError(
            f'must be "paper" or a JSON file of rules, and there is no file {quoted(str(path))}', "--rules"
        )
    rules = None
    try:
        rules = json_text.load(path, None, notes)
        if isinstance(rules, dict):
            json_text.take_format(rules)
            rules = rules.get("rules", [] if "activities" in rules else [rules])
        return parse_rules(rules)
    except InputError as error:
        place = place_of(("rules", *error.location), {"rules": rules}) if error.location else error.place
        raise InputError(error.cause, place, str(path)) from None


def ensure_built_in(rules: Sequence[Rule]) -> None:
    for rule in rules:
        if type(rule) not in BUILT_IN.values():
            raise InputError(f"the rule {type(rule).__name__} is Python code, which a file cannot hold")


def dumps(problem: Problem) -> str:
    ensure_built_in(problem.rules)
    data: dict[str, Any] = as_data(problem)
    heading = {key: data.pop(key) for key in _HEADING if key in data}
    return json_text.dumps({"format": problem.format, **heading, **data})


def write(problem: Problem, path: Path) -> None:
    write_text(path, dumps(problem))
