"""The result file."""

from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats import json_text
from overload_sched.formats.edited import Entry, ListedMove, Trust
from overload_sched.formats.files import write_text
from overload_sched.plans.model.question import Question
from overload_sched.problem.model.fields import spelled
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result


def write(result: Result, path: Path) -> None:
    write_text(path, json_text.dumps(result.to_dict()))


def read_entries(path: Path, problem: Problem, options: Question, notes: list[str], trust: Trust) -> list[Entry]:
    data = json_text.load(path, None, notes)
    if not isinstance(data, dict):
        raise InputError(f'a schedule must be an object with "starts", not {spelled(data)}')
    json_text.take_format(data)
    if "starts" not in data and "dates" not in data:
        cure = " This is an instance: give it first." if "activities" in data else did_you_mean("starts", data)
        raise InputError(f'a schedule needs "starts", such as {{"starts": {{"paint": 7}}}}.{cure}')
    starts, modes, dates, chosen = (_object(data.get(key), key) for key in ("starts", "modes", "dates", "chosen"))
    pieces, efforts = (_object(data.get(key), key) for key in ("pieces", "efforts"))
    skipped = [] if data.get("skipped") is None else data["skipped"]
    if not isinstance(skipped, list) or not all(isinstance(name, str) for name in skipped):
        raise InputError('must be a list of names, such as ["polish"]', "skipped")
    left_out = dict.fromkeys(skipped)
    entries = []
    for name in {**starts, **modes, **dates, **chosen, **pieces, **efforts, **left_out}:
        place = f"dates.{quoted(name)}"
        span = _object(dates.get(name), place)
        start, finish = (_moment(span.get(key), f"{place}.{key}") for key in ("start", "finish"))
        entry = Entry(name, place, starts.get(name), modes.get(name), start, finish_date=finish)
        entry = replace(entry, chosen=chosen.get(name), skipped=name in left_out)
        entries.append(replace(entry, pieces=pieces.get(name), effort=efforts.get(name)))
    return entries


def read_moves(path: Path, options: Question) -> list[ListedMove] | None:
    data = json_text.load(path, None, [])
    if (moves := _object(_object(data, "").get("plan"), "plan").get("moves")) is None:
        return None
    try:
        return [ListedMove(list(map(str, each["tasks"])), float(each["saves_hours"])) for each in moves]
    except (KeyError, TypeError, ValueError):
        raise InputError('must be a list of moves, each with "tasks" and "saves_hours"', "plan.moves") from None


def _object(value: Any, place: str) -> dict[str, Any]:
    if value is not None and not isinstance(value, dict):
        raise InputError(f"must be an object with named fields, not {spelled(value)}", place)
    return value or {}


def _moment(text: Any, place: str) -> date | None:
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text).replace(tzinfo=None) if len(text) > 10 else date.fromisoformat(text)
    except (TypeError, ValueError):
        raise InputError(f'must be a date such as "2027-03-01 08:00", not {spelled(text)}', place) from None
    if moment.year == date.max.year:
        raise InputError(f"{quoted(text)} lies too far ahead", place)
    return moment
