"""The least cost at each deadline, at each ideal capacity of one resource, or with so many moves."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any

from overload_sched.engines.board import Board
from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.plans.answers.count import full_period, rounded
from overload_sched.plans.answers.outcome import outcome_of
from overload_sched.plans.model.question import Question
from overload_sched.plans.origin import question_of, source_of
from overload_sched.plans.posing import horizon_in_slots, reposed
from overload_sched.plans.steering import closing
from overload_sched.problem.edits import shifted, with_horizon, with_ideal, with_resource
from overload_sched.problem.model import limits, rules
from overload_sched.problem.model.fields import decimal, whole
from overload_sched.problem.model.figures import Figure, by_period, distinct, exact, figure
from overload_sched.problem.model.problem import Problem, Resource
from overload_sched.problem.numeric.timing import critical_path
from overload_sched.problem.result import EXIT_CODES, Result
from overload_sched.problem.wording import Words
from overload_sched.solving import pipeline
from overload_sched.studies.sharing import Solves

if TYPE_CHECKING:
    import pandas as pd

MOST_POINTS = 1_000

# Rules that still hold when any overload is lowered, and those that still hold when idle slots are added at the end.
_KEPT_BY_LESS = (rules.AtMostOverloaded, rules.MaxTotal, rules.NotAcrossBoundary, rules.Excludes, rules.MaxConsecutive)
_KEPT_BY_LONGER = (*_KEPT_BY_LESS, rules.RestAfter)


@dataclass(frozen=True)
class Sweep:
    """What varies: the horizon, the ideal capacity of `resource`, or the most `moves`."""

    problem: Problem
    resource: Resource | None = None
    moves: bool = False

    @classmethod
    def of(cls, problem: Problem, resource: str | None = None, moves: bool = False) -> Sweep:
        if not isinstance(problem, Problem):
            raise InputError(f"needs a Problem, not {type(problem).__name__}. For a file, call read(path) first")
        if moves and (resource is not None or all(each.planned is None for each in problem.activities)):
            cause = "vary the moves or a resource, not both" if resource else "no task has a planned start to move from"
            raise InputError(cause, "--moves")
        by_name = {each.name: each for each in problem.resources}
        if resource is not None and resource not in by_name:
            cure = did_you_mean(resource, by_name) or f" The resources are {quoted(', '.join(by_name))}."
            raise InputError(f"there is no resource {quoted(resource)}.{cure}")
        return cls(problem, None if resource is None else by_name[resource], moves)

    @property
    def column(self) -> str:
        return "max_moves" if self.moves else "ideal" if self.resource else "horizon"

    @property
    def in_time(self) -> bool:
        return self.column == "horizon"

    @property
    def present(self) -> Figure:
        """The problem's own value. An ideal counts people, and goes by its largest if it varies."""
        if self.resource is None:
            return (self.problem.max_moves or 0) if self.moves else self.problem.horizon
        resource, problem = self.resource, self.problem
        most = exact(max(distinct(resource.ideal)))
        if problem.calendar:  # hours outside the grid may be heaped on one slot of a period
            scale = problem.scales.units[resource.name]
            most = Fraction(
                max(by_period(resource.ideal, scale, problem.horizon, resource.period)), scale * full_period(resource)
            )
        return figure(round(Fraction(most, problem.parts), 6))

    @property
    def monotone(self) -> bool:
        """Whether each schedule stays valid, and costs no more, at every larger value. Subclasses are not trusted."""
        if self.moves:
            return True
        if (plan := source_of(self.problem)) and plan.spanners:  # which each value may lower in another way
            return False
        if self.resource is None:
            has_floor = any(any(distinct(each.min)) for each in self.problem.resources)
            return not has_floor and all(type(rule) in _KEPT_BY_LONGER for rule in self.problem.rules)
        return all(type(rule) in _KEPT_BY_LESS for rule in self.problem.rules_on(self.resource))

    def at(self, value: Figure) -> Problem:
        """A plan is asked again, so that a value means what it does as an option."""
        problem, resource = self.problem, self.resource
        with suppress(InputError):  # as for an ideal above the max, which then rises
            if asked := reposed(problem, **self.options(value)):
                return asked
        if resource is None:
            return replace(problem, max_moves=int(value)) if self.moves else with_horizon(problem, int(value))
        by = figure((exact(value) - exact(self.present)) * problem.parts)
        moved = with_ideal(resource, shifted(resource.ideal, by, keep_zeros=True), problem.horizon)
        is_hard = problem.goal == "finish" and resource.max == resource.ideal
        return with_resource(problem, replace(moved, max=moved.ideal) if is_hard else moved)

    def options(self, value: Figure) -> dict[str, Any]:
        """Those of `read` that ask for a value."""
        if self.resource is None:
            return {"max_moves": value} if self.moves else {"horizon": closing(self.problem, int(value))}
        return {"ideal": {**(question_of(self.problem).ideal or {}), self.resource.name: value}}

    def value(self, given: object) -> Figure:
        """A capacity, or a horizon in slots or as a last day."""
        if self.resource:
            return decimal(given)
        if self.moves:
            return whole(given)
        if isinstance(given, str | date):
            return horizon_in_slots(Question.of({"horizon": given}).horizon, self.problem.calendar)
        return whole(given, 1, limits.HORIZON)

    def values(
        self, first: Figure | None = None, last: Figure | None = None, step: Figure | None = None
    ) -> Sequence[Figure]:
        """A range of values. What is not given is chosen to surround the problem's own."""
        if self.moves:
            return self._counts(int(first or 0), last, step)
        below, above = (2, 4) if self.resource else (4, 4)
        present, floor = exact(self.present), self._floor()
        low, high = (None if end is None else exact(end) for end in (first, last))
        stride = exact(step) if step else self._step(self.present // (10 if self.resource else 20))
        if step is None and low is not None and high is not None:
            stride = self._step(-((low - high) // 20))
        if low is None:
            anchor = present if high is None else min(high, present)
            low = anchor - stride * max(0, min(below, (anchor - floor) // stride))
        if high is None:
            highest = limits.MAGNITUDE if self.resource else limits.HORIZON
            wanted = max(low + stride * (below + above), max(present, floor) + stride * above)
            high = max(low, min(wanted, highest, low + stride * 40))
        if low > high:
            raise InputError(
                f"the range from {figure(low):,} to {figure(high):,} is empty. Give the smaller value first"
            )
        if isinstance(low, int) and isinstance(stride, int):
            return range(low, int(high) + 1, stride)
        return [figure(low + stride * count) for count in range(min(MOST_POINTS, (high - low) // stride) + 1)]

    def _counts(self, first: int, last: Figure | None, step: Figure | None) -> Sequence[int]:
        """The first moves save most, so unless a step is given they lie ever further apart."""
        free = sum(each.planned is not None and each.start is None for each in self.problem.activities)
        if first > (last := max(first, free) if last is None else int(last)):
            raise InputError(f"the range from {first:,} to {last:,} is empty. Give the smaller value first")
        if step:
            return range(first, last + 1, int(step))
        round_ones = [k * 10**power for power in range(6) for k in (1, 2, 5) if first < k * 10**power < last]
        return sorted({first, *round_ones[-7:], last})

    def _step(self, wanted: Figure) -> int:
        """Whole days where that is near, and always where the grid has its nights."""
        step, problem = max(1, int(wanted)), self.problem
        day = problem.calendar.slots_per_day if problem.calendar and not self.resource else 1
        return day * round(step / day) or (day if problem.working_times else step)

    def _floor(self) -> int:
        if self.resource:
            return 0
        try:
            return max(1, critical_path(self.problem))
        except InputError:  # a cycle: the solves will say that there is no schedule
            return 1


@dataclass(frozen=True)
class Curve:
    """A result at each value, in rising order."""

    sweep: Sweep
    results: dict[Figure, Result]

    def is_present(self, value: Figure) -> bool:
        """Whether this is the problem as it was given. In a plan, projects may have had deadlines of their own."""
        if value != self.sweep.present or value not in self.results:
            return False
        return self.results[value].problem == self.sweep.problem

    def rows(self) -> list[dict[str, Any]]:
        calendar = self.sweep.problem.calendar if self.sweep.in_time else None
        rows: list[dict[str, Any]] = []
        previous: tuple[Figure, Figure] | None = None
        for value, result in self.results.items():
            row: dict[str, Any] = {self.sweep.column: value}
            if calendar:
                row["date"] = calendar.label(calendar.end_of(int(value) - 1))
            row |= {"status": result.status, "cost": result.cost, "lower_bound": result.lower_bound}
            row |= {"proved": result.status in ("optimal", "infeasible"), "saving": None}
            if previous and result.cost is not None:
                row["saving"] = float((exact(previous[1]) - exact(result.cost)) / (exact(value) - exact(previous[0])))
            row["seconds"] = round(result.seconds, 4)
            if outcome := outcome_of(result):
                row["hours"] = rounded(outcome.after and outcome.after.total)
            rows.append(row)
            previous = None if result.cost is None else (value, result.cost)
        return rows

    @property
    def exit_code(self) -> int:
        """0 if any point has a schedule; otherwise that of the point about which least is known."""
        codes = {EXIT_CODES[result.status] for result in self.results.values()}
        return 0 if 0 in codes else max(codes)

    def notes(self) -> list[str]:
        """What the sweep assumed, and each warning of its solves."""
        sweep, notes = self.sweep, []
        figures = [
            figure for each in sweep.problem.resources for figure in (each.ideal, each.max, each.weight, each.min)
        ]
        is_plan, words = bool(sweep.problem.origin and sweep.problem.origin.plan), Words(sweep.problem)
        by = "in time" if words.calendar else "by slot"
        if is_plan and not sweep.moves and sweep.present in self.results and not self.is_present(sweep.present):
            flag = "--ideal" if sweep.resource else "--horizon"
            notes.append(f"Each point means what {flag} does, so none is quite the plan as it was given.")
        elif sweep.resource and isinstance(sweep.resource.ideal, tuple) and not is_plan:
            notes.append(f"The ideal varies {by}: the table shows the largest, and all but those at 0 move with it.")
        if (
            sweep.in_time
            and max(self.results) > sweep.present
            and any(isinstance(each, tuple) for each in figures)
            and not is_plan
        ):
            notes.append(f"Past the file's {words.horizon}, a figure that varies {by} keeps its last value.")
        if sweep.in_time and sweep.problem.deadline is not None and sweep.problem.goal != "finish":
            notes.append(f"The horizon varies, and the soft deadline stays at {words.end(sweep.problem.deadline)}.")
        return [*notes, *dict.fromkeys(warning for result in self.results.values() for warning in result.warnings)]

    def frame(self) -> pd.DataFrame:
        import pandas as pd

        frame = pd.DataFrame(self.rows(), dtype=object)  # so that a large cost never passes through a float
        kind = "Int64" if all(each.problem.scales.cost == 1 for each in self.results.values()) else "Float64"
        kinds = {"cost": kind, "lower_bound": kind, "saving": "float64"} | dict.fromkeys(
            {"hours"} & {*frame}, "float64"
        )
        return frame.astype(kinds).infer_objects()

    def to_dict(self) -> dict[str, Any]:
        version = max(each.problem.result_format for each in self.results.values())
        points = [
            row
            | {"starts": result.starts, "modes": result.modes, "warnings": result.warnings}
            | ({"chosen": result.chosen, "skipped": result.skipped} if version > 1 else {})
            | ({"pieces": result.pieces, "efforts": result.efforts} if version > 2 else {})
            for row, result in zip(self.rows(), self.results.values(), strict=True)
        ]
        resource = self.sweep.resource.name if self.sweep.resource else None
        return {"format": version, "against": self.sweep.column, "resource": resource, "points": points}


def tradeoff(
    problem: Problem,
    values: Iterable[Figure | date | str] | None = None,
    *,
    resource: str | None = None,
    moves: bool = False,
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    stop: threading.Event | None = None,
) -> pd.DataFrame:
    """The least cost at each horizon or last day in `values`, or at each ideal capacity if `resource` names one.

    With `moves`, each value is the most tasks that may move. One row for each value: `horizon`, `ideal` or `max_moves`,
    `status`, `cost`, `lower_bound`, `proved`, `saving` (for each slot, person or move added since the row before),
    `seconds` and, with dates, `hours`. An ideal counts people. `values` defaults to a range around the problem's own.
    `time_limit` is for each value.
    """
    sweep = Sweep.of(problem, resource, moves)
    return trace(sweep, sweep.values() if values is None else values, time_limit, workers, seed, engine, stop).frame()


def trace(
    sweep: Sweep,
    values: Iterable[Figure | date | str],
    time_limit: float,
    workers: int | None,
    seed: int,
    engine: str,
    stop: threading.Event | None = None,
    on_point: Callable[[Figure], object] = lambda value: None,
    start: Result | None = None,
) -> Curve:
    """Solves at each value. `on_point` hears of each before it is solved. `start` counts wherever it is valid."""
    pipeline.vet_settings(time_limit, workers, seed, engine)
    problems = {value: sweep.at(value) for value in _vetted(sweep, values)}
    solves = Solves(problems, time_limit, workers, seed, engine, stop, start)
    for value in _halving(list(problems)):
        on_point(value)
        known = (other for other, board in solves.boards.items() if board.best and other != value)
        solves.solve(value, like=min(known, key=lambda other: abs(other - value), default=None))
        if sweep.monotone:
            _share_proof(solves.boards, value)
    return Curve(sweep, solves.results())


def _vetted(sweep: Sweep, values: Iterable[Figure | date | str]) -> list[Figure]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"must be a list or a range, such as range(30, 41), not {quoted(values)}", "values")
    given = list(islice(values, MOST_POINTS + 1))
    if not 0 < len(given) <= MOST_POINTS:
        raise InputError(f"a trade-off takes from 1 to {MOST_POINTS:,} values. Use another range or a larger step")
    try:
        return sorted(set(map(sweep.value, given)))
    except InputError as error:
        raise InputError(error.cause, f"each {sweep.column}") from None


def _halving(values: Sequence[Figure]) -> Iterator[Figure]:
    """The middle first, then the middles of the halves: so most solves have a solved neighbour on each side."""
    parts = [values]
    for part in parts:
        middle = len(part) // 2
        yield part[middle]
        parts += [half for half in (part[:middle], part[middle + 1 :]) if half]


def _share_proof(boards: dict[Figure, Board], value: Figure) -> None:
    """With the smaller values."""
    solved = boards[value]
    for other, board in boards.items():
        if other < value and _units(board.indexed.problem) == _units(solved.indexed.problem):
            if solved.infeasible:
                board.prove_infeasible()
            elif not board.infeasible:
                bound = exact(solved.indexed.figure(solved.bound))
                board.raise_bound(math.ceil(bound * board.indexed.problem.scales.cost))


def _units(problem: Problem) -> object:
    return problem.calendar, problem.parts
