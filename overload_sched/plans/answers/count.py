"""The one count of a dated schedule: its hours, its money, its peaks and its finish."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from overload_sched.errors import InputError
from overload_sched.plans.origin import lowered_of, rates_of
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.edits import with_horizon
from overload_sched.problem.goals import with_capacities
from overload_sched.problem.model.figures import Figure, total
from overload_sched.problem.model.origin import Rate
from overload_sched.problem.model.problem import Problem, Resource
from overload_sched.problem.wording import Words

if TYPE_CHECKING:  # it loads NumPy
    from overload_sched.plans.answers.dates import Dates


class Count:
    """A task that spans others counts where that work puts it, and work past the deadline counts too.

    `problem` and `placement` are those that say so. `verdict` is the checker's on the given ones, if that is at hand.
    """

    def __init__(self, problem: Problem, placement: Placement, verdict: Verdict | None = None) -> None:
        self.given, self.given_placement, self._verdict, self._words = problem, placement, verdict, Words(problem)
        self.lowered = lowered_of(problem)
        self.problem, self.placement = self._spanning(with_capacities(problem), placement)
        placed = (each for each in self.problem.activities if each.name in self.placement.starts)
        self.end = max((self.placement.end(self.problem, each) for each in placed), default=0)
        if self.end > problem.horizon:
            with suppress(InputError):  # only a plan that runs past the stated limits is cut short
                self.problem = with_horizon(replace(self.problem, rules=()), self.end)

    @cached_property
    def dates(self) -> Dates | None:
        if self.lowered is None:
            return None
        from overload_sched.plans.answers.dates import Dates

        return Dates(self.lowered, self.given, self.given_placement)

    def _spanning(self, problem: Problem, placement: Placement) -> tuple[Problem, Placement]:
        lowered = self.lowered
        if lowered is None or not lowered.spanners or not lowered.names <= placement.starts.keys() or not self.dates:
            return problem, placement
        activities, starts, changed = {each.name: each for each in problem.activities}, dict(placement.starts), set()
        for spanner, placed in lowered.spanners.items():
            span = lowered.summaries.span(spanner.job.task, self.dates.span)
            there, name = spanner.placed(lowered.grid, span) if span else placed, placed.name
            if (there.planned, there.duration) != (
                starts[name],
                activities[name].ways()[placement.modes.get(name, 0)][0],
            ):
                demand = lowered.resources.demand(spanner.steps(there))
                free = {"start": None, "release": 0, "due": None, "modes": None}
                activities[name] = replace(activities[name], duration=there.duration, demand=demand, **free)  # type: ignore[arg-type]
                starts[name] = there.planned or 0
                changed.add(name)
        if not changed:
            return problem, placement
        links = [link for link in problem.precedences if link.before not in changed and link.after not in changed]
        modes = {name: mode for name, mode in placement.modes.items() if name not in changed}
        return replace(problem, activities=list(activities.values()), precedences=links), placement._replace(
            starts=starts, modes=modes
        )

    @cached_property
    def verdict(self) -> Verdict:
        if self._verdict is not None and self.problem is self.given:
            return self._verdict
        return check(self.problem, *self.placement)

    @cached_property
    def hours(self) -> dict[str, float]:
        """Of overtime, by resource."""
        return {name: self._words.in_hours(total(each)) for name, each in self.verdict.overload.items()}

    @property
    def total(self) -> float:
        return sum(self.hours.values())

    @cached_property
    def money(self) -> float | None:
        """What the overtime costs, if every resource has a rate."""
        rates = rates_of(self.given)
        if not self.hours or not self.hours.keys() <= rates.keys():
            return None
        in_hours = self._words.in_hours
        return sum(
            _paid(in_hours(amount), rates[name]) * periods
            for name, overload in self.verdict.overload.items()
            for amount, periods in Counter(filter(None, overload)).items()
        )

    @cached_property
    def peaks(self) -> dict[str, float]:
        """Each resource's highest load in any period, in people."""
        loads = self.verdict.load
        return {each.name: people(self.given, each, max(loads[each.name])) for each in self.given.resources}

    @cached_property
    def finish(self) -> datetime | None:
        if self.dates is not None:
            return max(
                (span.finish for job in self.dates.network.jobs.values() if (span := self.dates.span(job))),
                default=None,
            )
        if (calendar := self.given.calendar) is None or not self.placement.starts:
            return None
        return calendar.end_of(self.end - 1) if self.end else calendar.start_of(0)


def _paid(hours: float, rate: Rate) -> float:
    money = 0.0
    for width, price in rate:
        taken = hours if width is None else min(hours, float(width))
        money, hours = money + taken * float(price), hours - taken
    return money


def full_period(resource: Resource) -> int:
    """The slots that it works in a period without time off. The grid may have nights besides."""
    ideal, period = resource.ideal, resource.period
    if period == 1 or not isinstance(ideal, Sequence):
        return period
    return max(sum(map(bool, ideal[first : first + period])) for first in range(0, len(ideal), period)) or period


def people(problem: Problem, resource: Resource, amount: Figure) -> float:
    """A load or a capacity over one of a resource's periods."""
    return float(amount) / (problem.parts * full_period(resource))


def rounded(figure: Any, places: int = 4) -> float | None:
    if figure is None:
        return None
    figure = round(float(figure), places)
    return int(figure) if figure % 1 == 0 else float(figure)
