"""What every view of a result shows, worked out once: the bars, the load profiles and the sentences."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from overload_sched.errors import plural
from overload_sched.problem import change
from overload_sched.problem.checker import check
from overload_sched.problem.fields import height
from overload_sched.problem.figures import figure
from overload_sched.problem.model import Activity, Problem, Resource, per_slot
from overload_sched.problem.result import Result
from overload_sched.report.facts.ticks import Scale, scales
from overload_sched.report.facts.timeline import Timeline

_PARTS = {1: "", 2: "half ", 4: "quarter ", 5: "fifth ", 10: "tenth ", 20: "twentieth ", 100: "hundredth "}


@dataclass(frozen=True)
class Bar:
    """An activity where the schedule puts it."""

    activity: Activity
    start: int
    end: int
    mode: int | None
    demand: dict[str, float]
    moved: int

    @property
    def name(self) -> str:
        return self.activity.name

    @property
    def duration(self) -> int:
        return self.end - self.start

    @property
    def late(self) -> int:
        return 0 if self.activity.due is None else max(0, self.end - self.activity.due)

    @property
    def uses(self) -> str:
        return ", ".join(
            f"{name}\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}{amount:,}" for name, amount in self.demand.items()
        )


@dataclass(frozen=True)
class Profile:
    """A resource's load in each slot. `before` is its load in the present plan."""

    resource: Resource
    load: Sequence[float]
    overload: Sequence[float]
    before: Sequence[float] | None
    total_before: float | None

    @property
    def name(self) -> str:
        return self.resource.name

    @property
    def ideal(self) -> Sequence[float]:
        return per_slot(self.resource.ideal, len(self.load))

    @property
    def ceiling(self) -> Sequence[float] | None:
        return None if self.resource.max is None else per_slot(self.resource.max, len(self.load))

    @cached_property
    def total(self) -> float:
        return sum(self.overload)

    @property
    def peak(self) -> float:
        return max(self.load)

    @property
    def overloaded_slots(self) -> int:
        return sum(map(bool, self.overload))


def span(capacity: float | Sequence[float] | None) -> str:
    """A capacity in a word or three: "3", "2 to 5" or "none"."""
    if capacity is None:
        return "none"
    low, high = (capacity, capacity) if isinstance(capacity, int | float) else (min(capacity), max(capacity))
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def decimal(number: float) -> str:
    """A number with at most two decimals."""
    return f"{int(number):,}" if number % 1 == 0 else f"{number:,.2f}".rstrip("0").rstrip(".")


def title_of(problem: Problem) -> str:
    return problem.name or (problem.origin.path.name if problem.origin else "Schedule")


class Facts:
    """With no schedule there are no bars and no profiles."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.problem = result.problem
        self.title = title_of(result.problem)
        self.timeline = Timeline(result.problem.calendar)
        self.change = change.of(result)
        self.scheduled = result.cost is not None

    @cached_property
    def bars(self) -> list[Bar]:
        """In order of start."""
        bars = []
        moves = self.change.moves if self.change else {}
        for activity in self.problem.activities if self.scheduled else ():
            if activity.name not in self.result.starts:
                continue
            start, mode = self.result.starts[activity.name], self.result.modes.get(activity.name)
            duration, demand = activity.ways()[mode or 0]
            used = {name: height(amount) for name, amount in demand.items() if height(amount) and duration}
            bars.append(
                Bar(
                    activity,
                    start,
                    self.problem.end(activity, start, mode or 0),
                    mode,
                    used,
                    moves.get(activity.name, 0),
                )
            )
        return sorted(bars, key=lambda bar: (bar.start, bar.end))

    @cached_property
    def profiles(self) -> list[Profile]:
        """In the problem's order."""
        if not self.scheduled:
            return []
        verdict = check(self.problem, self.result)
        before = self.change.verdict.load if self.change else {}
        totals = self.change.overload if self.change else {}
        return [
            Profile(
                each,
                verdict.load[each.name],
                verdict.overload[each.name],
                before.get(each.name),
                totals.get(each.name),
            )
            for each in self.problem.resources
        ]

    def ranked(self) -> list[Profile]:
        """The most overloaded first."""
        return sorted(self.profiles, key=lambda each: (-each.total, -(each.total_before or 0), -sum(each.load)))

    def busiest(self, count: int) -> list[Profile]:
        """Every profile if there are at most `count`, else that many with the most overload, now or before."""
        return self.profiles if len(self.profiles) <= count else self.ranked()[:count]

    @property
    def overload(self) -> float:
        return sum(profile.total for profile in self.profiles)

    @property
    def overloaded_slots(self) -> int:
        """The slots in which any resource is overloaded."""
        return sum(map(any, zip(*(profile.overload for profile in self.profiles), strict=True)))

    def workloads(self) -> list[tuple[Resource, float, float]]:
        """Each resource, the least work that it must do and the room within its ideal. Largest shortfall first."""
        work: defaultdict[str, float] = defaultdict(int)
        for activity in self.problem.activities:
            ways = activity.ways()
            for name in ways[0][1]:
                work[name] += figure(min(activity.work(name)))
        horizon = self.problem.horizon
        loads = [(each, work[each.name], sum(per_slot(each.ideal, horizon))) for each in self.problem.resources]
        return sorted(loads, key=lambda load: min(0, load[2] - load[1]))

    @property
    def finish(self) -> int:
        return max((bar.end for bar in self.bars), default=0)

    @property
    def unit(self) -> str:
        """What overload is counted in: one of a resource for one slot, or a part of one if the file has fractions."""
        parts = self.problem.origin.parts if self.problem.origin else 1
        return f"{_PARTS.get(parts, f'1/{parts}-size ')}resource-{self.timeline.unit}"

    @property
    def size(self) -> str:
        problem = self.problem
        return (
            f"{plural(len(problem.activities), 'activity', 'activities')}, "
            f"{plural(len(problem.resources), 'resource')}, {self.timeline.length(problem.horizon)}"
        )

    @cached_property
    def length(self) -> int:
        """The slots that a chart spans: the horizon, or the present plan's loads if they run on past it."""
        return max([self.problem.horizon, *(len(profile.before or ()) for profile in self.profiles)])

    @cached_property
    def scales(self) -> list[Scale]:
        return scales(self.problem, self.length)

    @property
    def axis_title(self) -> str:
        timeline = self.timeline
        if timeline.calendar is None:
            return "Slot"
        return f"Working {timeline.unit}s from {timeline.begin(0)} to {timeline.end(self.length)}"

    @property
    def cost_is_overload(self) -> bool:
        """Whether every schedule's cost is simply its total overload, so that a proof on one holds for the other."""
        problem = self.problem
        return not (
            any(each.weight != 1 or each.penalty != "linear" for each in problem.resources)
            or any(each.late_cost or each.move_cost for each in problem.activities)
            or any(link.cost for link in problem.precedences)
            or problem.late_cost
        )

    @property
    def answer(self) -> str:
        """How much overload there is, beside the present plan's, and whether it is proved least."""
        result = self.result
        if result.status == "infeasible":
            return "No schedule exists: it is proved that these requirements cannot all be met."
        if result.status == "unknown":
            return "The search stopped before it found a schedule, or a proof that there is none."
        amount = f"{plural(self.overload, self.unit)} of overload" if self.overload else "no overload"
        before = sum(self.change.overload.values()) if self.change else None
        if before == self.overload:
            amount += ", like the present plan"
        elif before is not None:
            amount += f", {'down' if before > self.overload else 'up'} from {before:,} in the present plan"
        if result.cost == 0 == self.overload:
            return f"This schedule has {amount}."
        if self.cost_is_overload:
            if result.status == "optimal":
                return f"This schedule has {amount}. That is proved to be the least possible."
            floor = f", but none has less than {result.lower_bound:,}" if result.lower_bound else ""
            return f"This schedule has {amount}. It is not proved to be the least{floor}."
        proof = "is proved to be the least possible" if result.status == "optimal" else "is not proved to be the least"
        return f"This schedule has {amount}. Its cost of {result.cost:,} {proof}."

    def remarks(self, bar: Bar) -> list[str]:
        remarks = {
            "milestone": not bar.duration,
            "pinned": bar.activity.start is not None,
            f"mode {bar.mode}": bar.mode is not None,
            f"{plural(bar.late, self.timeline.unit)} late": bar.late > 0,
        }
        return [words for words, holds in remarks.items() if holds]

    def before_and_after(self) -> list[str]:
        """How the schedule differs from the present plan, in sentences. None without a present plan."""
        if self.change is None:
            return []
        before, breaches = sum(self.change.overload.values()), self.change.verdict.breaches
        present = f"The present plan has {plural(before, self.unit)} of overload"
        if self.change.verdict.cost != before:
            present += f" and costs {self.change.verdict.cost:,}"
        sentences = [f"{present}; this schedule has {self.overload:,}." if self.scheduled else f"{present}."]
        if unplanned := len(self.problem.activities) - len(self.change.starts):
            sentences.append(f"The present plan leaves out {plural(unplanned, 'activity', 'activities')}.")
        if self.scheduled:
            sentences.append(self._movement(self.change.moves))
        verdict = f"not valid: it has {plural(len(breaches), 'breach', 'breaches')}" if breaches else "valid"
        return [*sentences, f"The present plan is {verdict}."]

    def _movement(self, moves: dict[str, int]) -> str:
        if not moves:
            return "No activity moves."
        count = f"{len(moves):,} of {plural(len(self.bars), 'activity', 'activities')}"
        furthest = self.timeline.length(max(map(abs, moves.values())))
        return f"{count} moves, by {furthest}." if len(moves) == 1 else f"{count} move, by at most {furthest}."
