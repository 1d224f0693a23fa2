"""`compare`: engines and settings side by side on the same problems, each checked against the others."""

from __future__ import annotations

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from overload_sched.engines.board import Board, EngineError
from overload_sched.engines.native import engine as native
from overload_sched.engines.native.settings import NAMED
from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats import question_json, read
from overload_sched.plans.draft import Draft
from overload_sched.plans.posing import posed
from overload_sched.problem.family import generate
from overload_sched.problem.model.fields import as_data
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result
from overload_sched.solving.pipeline import solve
from overload_sched.studies.cross_validation import contradictions

if TYPE_CHECKING:
    import pandas as pd

_NATIVE = {"native" if name == "default" else f"native:{name}": settings for name, settings in NAMED.items()}
ENGINES = ("auto", "cpsat", "local", *_NATIVE)
USUAL_ENGINES = ("auto", "cpsat", "native")
COLUMNS = ("instance", "engine", "status", "cost", "bound", "nodes", "seconds", "contradiction")


@dataclass(frozen=True)
class Limits:
    """What each solve may use. Only the native engine counts nodes against `node_limit`."""

    time_limit: float = 10
    workers: int | None = None
    seed: int = 0
    node_limit: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.time_limit, Real) or not self.time_limit > 0:
            raise InputError(f"must be a number of seconds above 0, not {quoted(self.time_limit)}", "time_limit")
        if self.node_limit is not None and (not isinstance(self.node_limit, Integral) or self.node_limit < 1):
            raise InputError(f"must be a whole number above 0, not {quoted(self.node_limit)}", "node_limit")


@dataclass(frozen=True)
class Trial:
    """One problem, each engine's result, and each contradiction with the engine that it concerns."""

    instance: str
    problem: Problem
    results: dict[str, Result]
    contradictions: list[tuple[str, str]]

    @property
    def least_cost(self) -> float | None:
        return min((result.cost for result in self.results.values() if result.cost is not None), default=None)

    def rows(self) -> Iterator[dict[str, Any]]:
        for engine, result in self.results.items():
            doubts = " ".join(sentence for concerned, sentence in self.contradictions if concerned == engine)
            figures = (result.status, result.cost, result.lower_bound, result.nodes, round(result.seconds, 4))
            yield dict(zip(COLUMNS, (self.instance, engine, *figures, doubts), strict=True))


def closed(result: Result) -> bool:
    return result.status in ("optimal", "infeasible")


def by_engine(trials: Iterable[Trial]) -> dict[str, list[tuple[Trial, Result]]]:
    grouped: dict[str, list[tuple[Trial, Result]]] = {}
    for trial in trials:
        for engine, result in trial.results.items():
            grouped.setdefault(engine, []).append((trial, result))
    return grouped


def compare(
    problems: Problem | str | PathLike[str] | Iterable[Problem | str | PathLike[str]],
    engines: str | Iterable[str] = USUAL_ENGINES,
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    *,
    node_limit: int | None = None,
) -> pd.DataFrame:
    """One row for each problem and engine. The column `contradiction` is empty where the engines agree."""
    import pandas as pd

    chosen, limits = engine_names(engines), Limits(time_limit, workers, seed, node_limit)
    given = [problems] if isinstance(problems, Problem | str | PathLike) else problems
    loaded = [each if isinstance(each, Problem) else read(each) for each in given]
    rows = [row for trial in trials(loaded, chosen, limits) for row in trial.rows()]
    kind = "Int64" if all(each.scales.cost == 1 for each in loaded) else "Float64"
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(dict.fromkeys(("cost", "bound"), kind))


def family(count: int, activities: int, first_seed: int, reading: Mapping[str, Any]) -> list[Problem]:
    """Instances of the paper's family with consecutive seeds, changed by the options of `read` as a file would be."""
    options = question_json.asked(reading, [])
    horizon = options.horizon if isinstance(options.horizon, int) else 35
    drawn = (generate(activities, horizon, seed=seed) for seed in range(first_seed, first_seed + count))
    return [posed(Draft(as_data(each)), options, Path()) for each in drawn]


def engine_names(given: str | Iterable[str]) -> list[str]:
    """The engines, each once. A text may hold several, with commas between."""
    texts = [given] if isinstance(given, str) else given
    names = [name.strip().removesuffix(":default") for text in texts for name in str(text).split(",")]
    for name in names:
        if name not in ENGINES:
            cure = did_you_mean(name, ENGINES) + f" The engines are {', '.join(ENGINES)}."
            raise InputError(f"there is no engine {quoted(name)}.{cure}")
    if not names:
        raise InputError("name at least one engine")
    return list(dict.fromkeys(names))


def trials(
    problems: Sequence[Problem],
    engines: Sequence[str],
    limits: Limits,
    stop: threading.Event | None = None,
    on_solve: Callable[[str], object] = lambda words: None,
) -> Iterator[Trial]:
    """Solves one after another, so that no engine takes another's time. `stop` ends it with what is done."""
    stop = stop or threading.Event()
    if set(engines) - set(_NATIVE):
        import_module(
            "overload_sched.engines.cpsat.rounds"
        )  # so that the first solve's time does not hold the import's
    for instance, problem in zip(_instance_names(problems), problems, strict=True):
        results, faults = {}, []
        for engine in engines:
            if stop.is_set():
                break
            on_solve(f"{instance} with {engine}")
            began = time.monotonic()
            try:
                results[engine] = _solve(problem, engine, limits, stop)
            except EngineError as error:
                results[engine] = Result(problem=problem, status="unknown", seconds=time.monotonic() - began)
                faults.append((engine, f"{engine} failed: {error}"))
        if results:
            faults += contradictions(problem, results, limits.time_limit, stop.is_set)
            yield Trial(instance, problem, results, faults)


def _solve(problem: Problem, engine: str, limits: Limits, stop: threading.Event) -> Result:
    if engine not in _NATIVE:
        return solve(problem, limits.time_limit, limits.workers, limits.seed, engine, stop=stop, explain=False)
    # Straight to the engine: the pre-check would lend the paper's setting the default's reasoning.
    board = Board(problem, limits.time_limit, limits.seed, stop=stop)
    native.run(board, _NATIVE[engine], limits.node_limit)
    return board.result()


def _instance_names(problems: Sequence[Problem]) -> Iterator[str]:
    """The files' names if they tell the problems apart, else the problems' own, numbered where those do not."""
    names = [(each.origin and each.origin.path.name) or each.name for each in problems]
    if len(set(names)) < len(names):
        names = [each.name or name for each, name in zip(problems, names, strict=True)]
    counts = Counter(names)
    for number, name in enumerate(names, 1):
        yield name if name and counts[name] == 1 else f"{name or 'problem'} ({number})"
