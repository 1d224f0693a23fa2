"""The page's long work: a solve, a solve around what the planner has settled, and the curve of deadlines."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from overload_sched.app.stage import Stage
from overload_sched.errors import InputError
from overload_sched.problem.check.checker import check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.goals import money_in_a_cost
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.model.problem import Activity, Problem
from overload_sched.problem.numeric.timing import critical_path
from overload_sched.problem.result import Progress, Result, fields_of, judged
from overload_sched.problem.wording import number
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
    best: Stage | None = None  # what a crash should not lose

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began


class _Watch:
    """Shows the schedule that the solve would end with now. It starts from the one on the screen, and its bound."""

    def __init__(self, stage: Stage, search: Search, toll: Callable[[Progress], float] = lambda _: 0) -> None:
        """A schedule is ranked by its cost and its `toll`."""
        self._stage, self._search, self._toll, self._standing = stage, search, toll, Standing(stage.problem)
        self._lock, self._rank, self.bound = threading.Lock(), math.inf, stage.least()
        self._best = Progress(None, self.bound, 0, {}, {})
        if stage.verdict.valid:
            self(Progress(stage.verdict.cost, self.bound, 0, **fields_of(stage.placement)))

    def __call__(self, progress: Progress) -> bool:
        """Whether that is proved best by a bound which the solve itself does not have."""
        stage, search = self._stage, self._search
        with self._lock:
            self.bound = max(self.bound, progress.lower_bound)
            if progress.cost is not None and (rank := float(progress.cost) + self._toll(progress)) < self._rank:
                self._rank, self._best = rank, progress
                search.best = Stage(stage.source, stage.question, stage.problem, Placement.of(progress), "edited")
            cost = self._best.cost
            search.words = self._words(replace(self._best, lower_bound=self.bound))
            kept = search.history[:: 1 + (len(search.history) > _MOST_POINTS_SHOWN)]
            search.history = [*kept, (search.seconds, None if cost is None else float(cost), float(self.bound))]
        return progress.cost is not None and progress.lower_bound < progress.cost <= self.bound

    def _words(self, best: Progress) -> str:
        problem, outcome = self._stage.problem, self._stage.outcome
        if problem.goal == "money" and best.cost is not None and outcome and outcome.least_money is not None:
            cost, bound = (number(round(float(k) * money_in_a_cost(problem))) for k in (best.cost, best.lower_bound))
            return f"overtime that costs {cost} · at least {bound}"
        return " · ".join(filter(None, self._standing.figures(best)))


def solved(stage: Stage, search: Search) -> Stage:
    stage = stage.whole
    problem = stage.problem
    has_own_terms = problem.max_moves is not None or any(k.move_cost or k.change_cost for k in problem.activities)
    if stage.pins and stage.origin == "edited" and stage.bound and not has_own_terms:
        return stage.answered(_around(stage, search))
    start, watch = None if stage.origin == "present" else stage.result, _Watch(stage, search)
    found = solve(stage.problem, search.limit, warm_start=start, on_improvement=watch, stop=search.stop)
    return stage.answered(_bounded(found, watch.bound))


def _bounded(result: Result, bound: Figure) -> Result:
    if result.cost is None or bound <= (result.lower_bound or 0):
        return result
    return replace(result, lower_bound=bound, status="optimal" if result.cost == bound else "feasible")


def _around(stage: Stage, search: Search) -> Result:
    """The schedule on the screen is the plan to keep close to.

    A proved optimum moves no more than it must. Without a proof a search would shuffle everything for the smallest
    gain, so it starts again, and each task that it moves must then save an hour.
    """
    problem, starts = stage.problem, stage.placement.starts
    near = replace(problem, activities=[replace(a, planned=starts.get(a.name, a.planned)) for a in problem.activities])
    priced = problem.calendar is not None and stage.facts.said.is_plain
    hour = round(1 / stage.facts.words.in_hours(1), 3) if priced else 0

    def toll(progress: Progress) -> float:
        return hour * sum(starts.get(name, start) != start for name, start in progress.starts.items())

    def run(problem: Problem, seconds: float, note: Callable[[Progress], object]) -> Result:
        return solve(problem, max(0.01, seconds), warm_start=stage.result, on_improvement=note, stop=search.stop)

    watch = _Watch(stage, search, toll)
    found = run(near, search.limit * (_PROOF_SHARE if priced else 1), watch)
    found = _bounded(found, bound := max(watch.bound, found.lower_bound or 0))
    if priced and found.status in ("feasible", "unknown"):
        sticky = replace(near, activities=[replace(each, change_cost=hour) for each in near.activities])

        def untolled(progress: Progress) -> None:
            if progress.cost is not None:
                watch(replace(progress, cost=round(float(progress.cost) - toll(progress), 3), lower_bound=bound))

        second = run(sticky, search.limit - search.seconds, untolled)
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

    search.words = "trying later deadlines"
    curve = trace(sweep, values, search.limit / len(values), None, 0, "auto", search.stop, note, stage.whole.result)
    return replace(stage, curve=curve)
