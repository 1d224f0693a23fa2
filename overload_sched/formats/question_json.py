"""The file of a saved question, and the question that some keywords of `read` stand for."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError
from overload_sched.formats import json_text
from overload_sched.formats.files import about, write_text
from overload_sched.formats.instance_json import ensure_built_in, read_rules
from overload_sched.plans.model.question import Question
from overload_sched.problem.model.fields import spelled
from overload_sched.problem.model.rules import parse_rules


def asked(options: Mapping[str, Any], notes: list[str]) -> Question:
    """With the files that the options name read. `save_question` is left to the caller."""
    own = {name: value for name, value in options.items() if name not in ("question", "save_question")}
    question = _with_rules(Question.of(own), Path(), notes)
    if (saved := options.get("question")) is None:
        return question
    base = _with_rules(Question.of(saved), Path(), notes) if isinstance(saved, Mapping) else read(saved, notes)
    return question.over(base.but(saved=base.names()))


def read(path: str | PathLike[str], notes: list[str]) -> Question:
    with about(path) as file:
        data = json_text.load(file, None, notes)
        if not isinstance(data, dict):
            raise InputError(f"a question must be an object of reading options, not {spelled(data)}")
        if "activities" in data or "starts" in data:
            raise InputError("this is an instance or a result. A question is written by --save-question")
        json_text.take_format(data)
        return _with_rules(Question.of(data), file.parent, notes)


def write(question: Question, path: str | PathLike[str]) -> None:
    with about(path) as file:
        if question.rules is not None and question.rules != "paper":
            ensure_built_in(parse_rules(question.rules))
        write_text(file, json_text.dumps(data) if (data := question.to_data()) else "{}\n")


def _with_rules(question: Question, folder: Path, notes: list[str]) -> Question:
    if isinstance(question.rules, str | PathLike) and question.rules != "paper":
        return question.but(rules=read_rules(folder / question.rules, notes))
    return question
