"""The least cost at each deadline, or at each ideal capacity of one resource."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.problem import limits, rules
from overload_sched.problem.edits import with_horizon, with_ideal, with_resource
from overload_sched.problem.fields import whole
from overload_sched.problem.figures import distinct
from overload_sched.problem.indexed import Schedule
from overload_sched.problem.model import Problem, Resource
from overload_sched.problem.result import EXIT_CODES, Result
from overload_sched.problem.timing import critical_path
from overload_sched.solving import pipeline
from overload_sched.solving.board import Board
from overload_sched.solving.tidy import tidy

if TYPE_CHECKING:
    import pandas as pd

MOST_POINTS = 1_000

# Rules that still hold when any overload is lowered, and those that still hold when idle slots are added at the end.
_KEPT_BY_LESS = (rules.AtMostOverloaded, rules.MaxTotal, rules.NotAcrossBoundary, rules.Excludes, rules.MaxConsecutive)
_KEPT_BY_LONGER = (*_KEPT_BY_LESS, rules.RestAfter)


@dataclass(frozen=True)
class Sweep:
    """What varies: the horizon, or the ideal capacity of `resource`."""

    problem: Problem
    resource: Resource | None = None

    @classmethod
    def of(cls, problem: Problem, resource: str | None = None) -> Sweep:
        if not isinstance(problem, Problem):
            raise InputError(f"needs a Problem, not {type(problem).__name__}. For a file, call read(path) first")
        by_name = {each.name: each for each in problem.resources}
        if resource is not None and resource not in by_name:
            cure = did_you_mean(resource, by_name) or f" The resources are {quoted(', '.join(by_name))}."
            raise InputError(f"there is no resource {quoted(resource)}.{cure}")
        return cls(problem, None if resource is None else by_name[resource])

    @property
    def column(self) -> str:
        return "ideal" if self.resource else "horizon"

    @property
    def present(self) -> int:
        """The problem's own value. An ideal that varies by slot goes by its largest."""
        if self.resource is None:
            return self.problem.horizon
        return math.ceil(max(distinct(self.resource.ideal)))

    @property
    def monotone(self) -> bool:
        """Whether each schedule stays valid, and costs no more, at every larger value. Subclasses are not trusted."""
        if self.resource is None:
            return all(type(rule) in _KEPT_BY_LONGER for rule in self.problem.rules)
        return all(type(rule) in _KEPT_BY_LESS for rule in self.problem.rules_on(self.resource))

    def at(self, value: int) -> Problem:
        if self.resource is None:
            return with_horizon(self.problem, value)
        ideal, by = self.resource.ideal, value - self.present
        moved = value if isinstance(ideal, int | float) else tuple(max(0, each + by) if each else 0 for each in ideal)
        return with_resource(self.problem, with_ideal(self.resource, moved, self.problem.horizon))

    def values(self, first: int | None = None, last: int | None = None, step: int | None = None) -> range:
        """A range of values. What is not given is chosen to surround the problem's own."""
        below, above = (2, 4) if self.resource else (4, 4)
        if step is None and first is not None and last is not None:
            step = max(1, -(-(last - first) // 20))
        step = step or self._step()
        if first is None:
            anchor = self.present if last is None else min(last, self.present)
            first = anchor - step * max(0, min(below, (anchor - self._floor()) // step))
        if last is None:
            highest = limits.MAGNITUDE if self.resource else limits.HORIZON
            wanted = max(first + step * (below + above), max(self.present, self._floor()) + step * above)
            last = max(first, min(wanted, highest, first + step * 40))
        if first > last:
            raise InputError(f"the range from {first:,} to {last:,} is empty. Give the smaller value first")
        return range(first, last + 1, step)

    def _step(self) -> int:
        step = max(1, self.present // (10 if self.resource else 20))
        day = self.problem.calendar.slots_per_day if self.problem.calendar and not self.resource else 1
        return day * round(step / day) or step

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
    results: dict[int, Result]

    def rows(self) -> list[dict[str, Any]]:
        calendar = None if self.sweep.resource else self.sweep.problem.calendar
        rows: list[dict[str, Any]] = []
        previous: tuple[int, float] | None = None
        for value, result in self.results.items():
            row: dict[str, Any] = {self.sweep.column: value}
            if calendar:
                row["date"] = calendar.label(calendar.end_of(value - 1))
            row |= {"status": result.status, "cost": result.cost, "lower_bound": result.lower_bound}
            row |= {"proved": result.status in ("optimal", "infeasible"), "saving": None}
            if previous and result.cost is not None:
                row["saving"] = (previous[1] - result.cost) / (value - previous[0])
            rows.append(row | {"seconds": round(result.seconds, 4)})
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
        figures = [figure for each in sweep.problem.resources for figure in (each.ideal, each.max, each.weight)]
        if sweep.resource and isinstance(sweep.resource.ideal, tuple):
            notes.append("The ideal varies by slot: the table shows the largest, and all but those at 0 move with it.")
        if not sweep.resource and max(self.results) > sweep.present and tuple in map(type, figures):
            notes.append("Past the file's horizon, a figure that varies by slot keeps its last value.")
        if not sweep.resource and sweep.problem.deadline is not None:
            notes.append(f"The horizon varies, and the soft deadline stays at {sweep.problem.deadline:,}.")
        return [*notes, *dict.fromkeys(warning for result in self.results.values() for warning in result.warnings)]

    def frame(self) -> pd.DataFrame:
        import pandas as pd

        frame = pd.DataFrame(self.rows(), dtype=object)  # so that a large cost never passes through a float
        kinds = {"cost": "Int64", "lower_bound": "Int64", "saving": "float64"}
        return frame.astype(kinds).infer_objects()

    def to_dict(self) -> dict[str, Any]:
        points = [
            row | {"starts": result.starts, "modes": result.modes, "warnings": result.warnings}
            for row, result in zip(self.rows(), self.results.values(), strict=True)
        ]
        resource = self.sweep.resource.name if self.sweep.resource else None
        return {"format": 1, "against": self.sweep.column, "resource": resource, "points": points}


def tradeoff(
    problem: Problem,
    values: Iterable[int] | None = None,
    *,
    resource: str | None = None,
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    stop: threading.Event | None = None,
) -> pd.DataFrame:
    """The least cost at each horizon in `values`, or at each ideal capacity if `resource` names one.

    One row for each value: `horizon` or `ideal`, `status`, `cost`, `lower_bound`, `proved`, `saving` (for each slot
    or unit added since the row before) and `seconds`. `values` defaults to a range around the problem's own.
    `time_limit` is for each value.
    """
    sweep = Sweep.of(problem, resource)
    return trace(sweep, sweep.values() if values is None else values, time_limit, workers, seed, engine, stop).frame()


def trace(
    sweep: Sweep,
    values: Iterable[int],
    time_limit: float,
    workers: int | None,
    seed: int,
    engine: str,
    stop: threading.Event | None = None,
    on_point: Callable[[int], object] = lambda value: None,
) -> Curve:
    """Solves at each value. `on_point` hears of each before it is solved."""
    workers, seed = pipeline.vet_settings(time_limit, workers, seed, engine)
    boards = {value: Board(sweep.at(value), time_limit, seed, stop=stop) for value in _vetted(sweep, values)}
    seconds: dict[int, float] = {}
    for value in _halving(list(boards)):
        on_point(value)
        board = boards[value]
        board.began = time.monotonic()
        if not board.done():
            board.hint = _hint(boards, value)
            pipeline.run(board, workers, engine)
            tidy(board, engine)
            _share(boards, value, sweep.monotone)
        seconds[value] = board.elapsed()
    return Curve(sweep, {value: replace(board.result(), seconds=seconds[value]) for value, board in boards.items()})


def _vetted(sweep: Sweep, values: Iterable[int]) -> list[int]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"must be a list or a range, such as range(30, 41), not {quoted(values)}", "values")
    given = list(islice(values, MOST_POINTS + 1))
    if not 0 < len(given) <= MOST_POINTS:
        raise InputError(f"a trade-off takes from 1 to {MOST_POINTS:,} values. Use another range or a larger step")
    try:
        return sorted({whole(each) if sweep.resource else whole(each, 1, limits.HORIZON) for each in given})
    except InputError as error:
        raise InputError(error.cause, f"each {sweep.column}") from None


def _halving(values: Sequence[int]) -> Iterator[int]:
    """The middle first, then the middles of the halves: so most solves have a solved neighbour on each side."""
    parts = [values]
    for part in parts:
        middle = len(part) // 2
        yield part[middle]
        parts += [half for half in (part[:middle], part[middle + 1 :]) if half]


def _hint(boards: dict[int, Board], value: int) -> Schedule | None:
    """The nearest schedule, moved inside this problem's windows. It may break other constraints."""
    known = {other: board.best.schedule for other, board in boards.items() if board.best}
    if not known:
        return None
    starts, ways, _ = known[min(known, key=lambda other: abs(other - value))]
    placed = zip(boards[value].indexed.tasks, starts, ways, strict=True)
    return Schedule([max(task.earliest, min(at, task.last_start(task.ways[way]))) for task, at, way in placed], ways)


def _share(boards: dict[int, Board], value: int, monotone: bool) -> None:
    """A schedule goes wherever the checker accepts it. A proof goes to smaller values, and only if `monotone`."""
    solved = boards[value]
    for board in boards.values():
        if solved.best and board is not solved and board.judge(solved.best.schedule).valid:
            board.offer(solved.best.schedule)
    for other, board in boards.items():
        if monotone and other < value:
            if solved.infeasible:
                board.prove_infeasible()
            elif not board.infeasible:
                board.raise_bound(solved.bound)
