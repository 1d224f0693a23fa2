"""One plan under several questions, side by side."""

import threading
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any, Unpack

from overload_sched import formats
from overload_sched.errors import InputError, quoted
from overload_sched.formats import question_json
from overload_sched.plans.model.question import Question, ReadArguments
from overload_sched.plans.origin import question_of
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result
from overload_sched.studies.sharing import Solves

AS_GIVEN = "As given"


def scenarios(
    path: str | PathLike[str],
    scenarios: Mapping[str, str | Mapping[str, Any]],
    *,
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    stop: threading.Event | None = None,
    **options: Unpack[ReadArguments],
) -> dict[str, Result]:
    """A result by name: first "As given", and then each scenario, whose options are `read`'s or flags as text.

    They add to `options`. Schedules are shared, so one that only loosens another never comes out worse.
    `time_limit` is for each.
    """
    return solved(posed(path, scenarios, options), time_limit, workers, seed, engine, stop)


def posed(
    path: str | PathLike[str], scenarios: Mapping[str, str | Mapping[str, Any]], options: ReadArguments
) -> dict[str, Problem]:
    if not isinstance(scenarios, Mapping):
        raise InputError('must be options by name, such as {"One more": {"ideal": 2}}', "scenarios")
    problems = {AS_GIVEN: formats.read(path, **options)}
    for name, own in scenarios.items():
        try:
            if name in problems:
                raise InputError("that name is taken")
            notes: list[str] = []
            question = question_json.asked(Question.typed(own) if isinstance(own, str) else own, notes)
            problems[name] = formats.read_with(path, question.over(question_of(problems[AS_GIVEN])), notes)
        except InputError as error:
            raise InputError(str(error), f"scenario {quoted(name)}") from None
    return problems


def solved(
    problems: Mapping[str, Problem],
    time_limit: float,
    workers: int | None,
    seed: int,
    engine: str,
    stop: threading.Event | None = None,
    on_scenario: Callable[[str], object] = lambda name: None,
) -> dict[str, Result]:
    solves = Solves(problems, time_limit, workers, seed, engine, stop)
    for name in problems:
        on_scenario(name)
        solves.solve(name, like=next(iter(problems)))
    return solves.results()
