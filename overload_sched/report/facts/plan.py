"""What every view of a result shows, worked out once. `Facts` has what is common, and its two kinds have the words."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from overload_sched.errors import plural
from overload_sched.plans.answers.headline import Answer
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.problem.check import change
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.model.figures import Figure, figure
from overload_sched.problem.model.problem import Problem, Resource, per_slot
from overload_sched.problem.result import Result
from overload_sched.problem.wording import Words
from overload_sched.report.facts.bars import Bar
from overload_sched.report.facts.profiles import Columns, Grain, Profile
from overload_sched.report.facts.ticks import Scale, scales
from overload_sched.report.facts.timeline import Timeline

Table = dict[str, list[str]]  # cells by the title of their column


class Tile(NamedTuple):
    label: str
    value: str
    detail: str


def title_of(problem: Problem) -> str:
    return problem.name or (problem.origin.path.name if problem.origin else "Schedule")


class Facts(ABC):
    """With no schedule there are no bars and no profiles."""

    noun: tuple[str, str]  # for a bar, and for several
    excess: str  # what load above the ideal is called
    supply: str  # and the ideal

    def __init__(self, result: Result, outcome: Outcome | None, verdict: Verdict | None = None) -> None:
        self.result, self.problem = result, result.problem
        self.said = Answer(result, outcome)
        self.title = title_of(result.problem)
        self.words, self.timeline = Words(result.problem), Timeline(result.problem)
        self.scheduled = result.cost is not None
        self.inexact = outcome.inexact if outcome else ()
        self.notes = [note for note in result.problem.notes if note not in self.inexact]
        self._verdict = verdict
        self._columns: dict[str, Columns] = {}

    @cached_property
    def change(self) -> change.Change | None:
        return change.of(self.result)

    @cached_property
    def verdict(self) -> Verdict:
        return check(self.problem, self.result) if self._verdict is None else self._verdict

    @cached_property
    def bars(self) -> list[Bar]:
        """In order of start."""
        return sorted(self._bars() if self.scheduled else (), key=lambda bar: (bar.start, bar.end))

    @cached_property
    def profiles(self) -> list[Profile]:
        """In the problem's order."""
        problem, present = self._counted()
        return [
            Profile(each, self.words, self.problem.horizon, self.verdict, present, *totals)
            for each in (problem.resources if self.scheduled else ())
            if (totals := self._totals(each))
        ]

    def _counted(self) -> tuple[Problem, Verdict | None]:
        """The problem whose capacities are shown, and the present plan's loads."""
        return self.problem, self.change.verdict if self.change else None

    @cached_property
    def ranked(self) -> list[Profile]:
        """The most overloaded first."""
        return sorted(self.profiles, key=lambda each: (-each.total, -(each.total_before or 0), -sum(each.load)))

    def busiest(self, count: int) -> list[Profile]:
        """Every profile if there are at most `count`, else that many with the most overload, now or before."""
        return self.profiles if len(self.profiles) <= count else self.ranked[:count]

    def columns(self, profile: Profile) -> Columns:
        """A resource's load as a chart of the whole plan shows it."""
        if profile.name not in self._columns:
            self._columns[profile.name] = profile.columns(self.grain)
        return self._columns[profile.name]

    def workloads(self) -> list[tuple[Resource, Figure, Figure]]:
        """Each resource, the least work that it must do and the room within its ideal. Largest shortfall first."""
        work: dict[str, Figure] = defaultdict(int)
        for activity in (each for each in self.problem.activities if each.skip_cost is None):
            for name in activity.ways()[0][1]:
                work[name] += figure(min(activity.work(name)))
        horizon = self.problem.horizon
        loads = [(each, work[each.name], sum(per_slot(each.ideal, horizon))) for each in self.problem.resources]
        return sorted(loads, key=lambda load: min(0, load[2] - load[1]))

    def count(self, bars: int) -> str:
        return plural(bars, *self.noun)

    @cached_property
    def length(self) -> int:
        """The slots that a chart spans: the horizon, or the present plan if it runs on past it.

        The earliest finish has a horizon that is merely ample, so there the chart ends with the work.
        """
        horizon, present = self.problem.horizon, self.change.finish if self.change and self.scheduled else 0
        if self.problem.goal == "finish" and self.bars:
            return max(1, present, -int(-max(bar.end for bar in self.bars) // 1))
        runs_on = self.change and any(
            len(self.change.verdict.load.get(each.name, ())) > -(-horizon // each.period)
            for each in self.problem.resources
        )
        return max(horizon, present if runs_on or self.problem.calendar else 0)

    @cached_property
    def scales(self) -> list[Scale]:
        return scales(self.problem, self.length)

    @property
    def status(self) -> str:
        """In two or three words."""
        scope = " as read" * bool(self.inexact)
        return {
            "optimal": f"✓ Proved optimal{self.said.scope}",
            "feasible": f"Valid, not proved optimal{self.said.scope}",
            "infeasible": f"✕ Infeasible{scope}",
            "unknown": "? No answer yet",
        }[self.result.status]

    def validity(self) -> str:
        breaches = self.change.verdict.breaches if self.change else ()
        verdict = f"not valid: it has {plural(len(breaches), 'breach', 'breaches')}" if breaches else "valid"
        return f"The present plan is {verdict}."

    @abstractmethod
    def _bars(self) -> Iterable[Bar]: ...

    @abstractmethod
    def _totals(self, resource: Resource) -> tuple[Figure, Figure | None] | None:
        """Its overload, now and in the present plan. None for a resource that is not shown."""

    @property
    @abstractmethod
    def grain(self) -> Grain: ...

    @property
    @abstractmethod
    def size(self) -> str: ...

    @property
    @abstractmethod
    def axis_title(self) -> str: ...

    @property
    @abstractmethod
    def answer(self) -> str:
        """How much overload there is, beside the present plan's, and whether it is proved least."""

    @property
    @abstractmethod
    def key(self) -> str:
        """What overload is, and how it is counted."""

    @property
    @abstractmethod
    def counting(self) -> str:
        """What the rules count in."""

    @abstractmethod
    def amount(self, total: Figure) -> str:
        """A resource's overload in words."""

    @abstractmethod
    def tiles(self) -> list[Tile]: ...

    @abstractmethod
    def cost_terms(self) -> list[tuple[str, str, float]]:
        """The parts of a cost that is more than the overload, the largest first: words, figure and share."""

    @abstractmethod
    def before_and_after(self) -> list[str]:
        """What the answer leaves to say about the present plan."""

    @abstractmethod
    def resource_table(self, profiles: Sequence[Profile]) -> Table: ...

    @abstractmethod
    def workload_table(self) -> Table: ...
