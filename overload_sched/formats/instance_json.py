"""The instance file, format 1."""

import json
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.files import read_bytes, write_text
from overload_sched.formats.options import ReadOptions
from overload_sched.problem.fields import as_data, place_of, spelled
from overload_sched.problem.model import Problem
from overload_sched.problem.result import FORMAT
from overload_sched.problem.rule import Rule
from overload_sched.problem.rules import BUILT_IN, parse_rules


def load_json(path: Path) -> Any:
    try:
        return json.loads(read_bytes(path))
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", f"line {error.lineno}, column {error.colno}") from None


def read(path: Path, options: ReadOptions) -> Draft:
    data = load_json(path)
    if not isinstance(data, dict):
        raise InputError(f"an instance must be an object with named fields, not {spelled(data)}")
    if (version := data.pop("format", FORMAT)) != FORMAT:
        raise InputError(f"this release reads format {FORMAT}, not {quoted(version)}. Upgrade overload-sched", "format")
    return Draft(data, counts_slots=True)


def read_rules(path: Path) -> tuple[Rule, ...]:
    """A list of rules, or an object with one under "rules"."""
    data = None
    try:
        data = load_json(path)
        return parse_rules(data.get("rules", [data]) if isinstance(data, dict) else data)
    except InputError as error:
        raise InputError(error.cause, error.place or place_of(error.location, data), str(path)) from None


def to_data(problem: Problem) -> dict[str, Any]:
    for rule in problem.rules:
        if type(rule) not in BUILT_IN.values():
            raise InputError(f"the rule {type(rule).__name__} is Python code, which a file cannot hold")
    data = as_data(problem)
    return {"format": FORMAT, **({"name": data.pop("name")} if problem.name else {}), **data}


def write(problem: Problem, path: Path) -> None:
    write_text(path, json.dumps(to_data(problem), indent=1, ensure_ascii=False) + "\n")
