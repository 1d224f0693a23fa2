"""The page's long work: a solve, a solve around what the planner has settled, and the curve of deadlines."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from overload_sched.app.stage import Stage
from overload_sched.errors import InputError
from overload_sched.problem.check.checker import check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.problem import Activity, Problem
from overload_sched.problem.numeric.timing import critical_path
from overload_sched.problem.result import Progress, Result, judged
from overload_sched.report.facts.curve import label
from overload_sched.report.facts.progress import Standing
from overload_sched.solving.pipeline import solve
from overload_sched.solving.summaries import truest
from overload_sched.studies.tradeoff import Sweep, trace

_PROOF_SHARE = 0.25  # of a solve around the schedule on the screen
_MOST_POINTS_SHOWN = 300
_EXTRA_DAYS = (0, 1, 2, 3, 4, 5, 7, 10, 15)
_LONG_PLAN = 120  # days
_EXTRA_DAYS_IF_LONG = (0, 1, 2, 5, 10, 20, 40, 80)


@dataclass
class Search:
    """How the work stands. Its thread writes, and the page reads."""

    limit: float
    began: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    words: str = "no schedule yet"
    history: list[tuple[float, float | None, float]] = field(default_factory=list)  # seconds, cost and bound

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def watching(self, problem: Problem) -> Callable[[Progress], None]:
        standing = Standing(problem)

        def note(progress: Progress) -> None:
            self.words = " · ".join(filter(None, standing.figures(progress)))
            kept = self.history[:: 1 + (len(self.history) > _MOST_POINTS_SHOWN)]
            cost = None if progress.cost is None else float(progress.cost)
            self.history = [*kept, (self.seconds, cost, float(progress.lower_bound))]

        return note


def solved(stage: Stage, search: Search) -> Stage:
    if stage.pins and not any(each.move_cost or each.change_cost for each in stage.problem.activities):
        return stage.answered(_around(stage, search))
    start, watch = None if stage.origin == "present" else stage.result, search.watching(stage.problem)
    return stage.answered(solve(stage.problem, search.limit, warm_start=start, on_improvement=watch, stop=search.stop))


def _around(stage: Stage, search: Search) -> Result:
    """The schedule on the screen is the plan to keep close to.

    A proved optimum moves no more than it must. Without a proof a search would shuffle everything for the smallest
    gain, so it starts again, and each task that it moves must then save an hour.
    """
    problem, starts, watch = stage.problem, stage.placement.starts, search.watching(stage.problem)
    near = replace(problem, activities=[replace(a, planned=starts.get(a.name, a.planned)) for a in problem.activities])
    priced = problem.calendar is not None and stage.facts.said.is_plain

    def run(problem: Problem, seconds: float, start: Result, note: Callable[[Progress], None]) -> Result:
        return solve(problem, max(0.01, seconds), warm_start=start, on_improvement=note, stop=search.stop)

    found = run(near, search.limit * (_PROOF_SHARE if priced else 1), stage.result, watch)
    bound = found.lower_bound or 0
    if priced and found.status in ("feasible", "unknown") and not search.stop.is_set():
        hour = round(1 / stage.facts.words.in_hours(1), 3)
        sticky = replace(near, activities=[replace(each, change_cost=hour) for each in near.activities])

        def overtime(progress: Progress) -> None:
            moves = hour * sum(starts.get(name, start) != start for name, start in progress.starts.items())
            watch(replace(progress, cost=None if progress.cost is None else progress.cost - moves, lower_bound=bound))

        second = run(sticky, search.limit - search.seconds, stage.result, overtime)
        rival = check(sticky, found).cost if found.cost is not None else None
        if rival is None or (second.cost is not None and second.cost <= rival):
            found = second
    if found.cost is None:
        cures = [
            replace(each, activities=list(map(_as_before, problem.activities, each.activities))) for each in found.cures
        ]
        return replace(found, problem=problem, cures=cures)
    placement = Placement.of(found)
    result = judged(problem, placement, check(problem, *placement), bound)
    return truest(replace(result, seconds=search.seconds, warnings=found.warnings))


def _as_before(own: Activity, cured: Activity) -> Activity:
    return replace(cured, planned=own.planned, change_cost=own.change_cost)


def with_suggestion(number: int, stage: Stage, search: Search) -> Stage:
    assert stage.answer is not None
    taken = f"Applied: {stage.answer.suggestions[number]}"
    return replace(solved(stage.cured(stage.answer.cures[number]), search), remarks=(taken,))


def traced(stage: Stage, search: Search) -> Stage:
    """The deadline as it is, and later ones."""
    sweep, day = Sweep.of(stage.problem), stage.facts.timeline.per_day
    first = sweep.present
    with suppress(InputError):  # links in a circle: every point will say that there is no schedule
        first = max(first, critical_path(stage.problem))
    days = -(-first // day)
    extras = _EXTRA_DAYS if days <= _LONG_PLAN else _EXTRA_DAYS_IF_LONG
    values = {sweep.present, *(day * (days + extra) for extra in extras if extra or first > sweep.present)}
    begun: list[float] = []

    def note(value: float) -> None:
        begun.append(value)
        search.words = f"deadline {label(sweep, value)}, {len(begun)} of {len(values)}"

    curve = trace(sweep, values, search.limit / len(values), None, 0, "auto", search.stop, note, stage.result)
    return replace(stage, curve=curve)
