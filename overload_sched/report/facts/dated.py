"""The facts of a plan with dates, in days, hours and the planner's tasks."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby

from overload_sched.plans.answers.headline import deadline
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.problem.check.checker import Verdict
from overload_sched.problem.goals import with_capacities
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.model.problem import Problem, Resource
from overload_sched.problem.result import Result
from overload_sched.problem.wording import hours, listed, number
from overload_sched.report.facts import bars
from overload_sched.report.facts.plan import Facts, Table, Tile
from overload_sched.report.facts.profiles import Grain, Profile, span

_BY_HOUR = 130  # a plan of at most so many hours, with no nights among them, is drawn by the hour
_LONGEST_DAY = 14  # hours
_BY_DAY = 200  # a plan of more days is drawn by the week


class DatedFacts(Facts):
    noun, excess, supply = ("task", "tasks"), "overtime", "available"

    def __init__(self, result: Result, outcome: Outcome, verdict: Verdict | None = None) -> None:
        super().__init__(result, outcome, verdict)
        assert result.problem.calendar is not None
        self.outcome, self.calendar = outcome, result.problem.calendar

    def _bars(self) -> Iterable[bars.Bar]:
        return bars.of_tasks(self.result, self.outcome, self.timeline)

    def _totals(self, resource: Resource) -> tuple[Figure, Figure | None] | None:
        before, after = self.outcome.before, self.outcome.after
        return (after.hours[resource.name], before.hours[resource.name] if before else None) if after else None

    @cached_property
    def verdict(self) -> Verdict:
        """With the loads that the hours are counted from."""
        assert self.outcome.after is not None
        return self.outcome.after.verdict

    def _counted(self) -> tuple[Problem, Verdict | None]:
        return with_capacities(self.problem), self.outcome.before.verdict if self.outcome.before else None

    def busiest(self, count: int) -> list[Profile]:
        """Always the worst first."""
        return self.ranked[:count]

    @cached_property
    def days(self) -> Grain:
        return Grain("day", [*range(0, self.length, self.timeline.per_day), self.length])

    @cached_property
    def grain(self) -> Grain:
        calendar, length, per_day = self.calendar, self.length, self.timeline.per_day
        if (
            calendar.slot != "day"
            and calendar.hours_per_day <= _LONGEST_DAY
            and self.outcome.per not in ("day", "week")
        ):
            hour = 60 // calendar.slot_minutes
            if length <= _BY_HOUR * hour and per_day % hour == 0:
                return Grain("hour", [*range(0, length, hour), length])
        if length <= _BY_DAY * per_day:
            return self.days
        weeks = groupby(self.days.edges[:-1], lambda slot: self.timeline.day(slot // per_day).isocalendar()[:2])
        return Grain("week", [*(next(days) for _, days in weeks), length])

    def amount(self, total: Figure) -> str:
        return f"{hours(total)} of overtime" if round(total, 2) else "no overtime"

    @property
    def size(self) -> str:
        return self.said.size

    @property
    def axis_title(self) -> str:
        days = "Days" if len(set(self.calendar.days)) == 7 else "Working days"
        return f"{days} from {self.timeline.begin(0)[:10]} to {deadline(self.words, self.length)[:10]}"

    @property
    def key(self) -> str:
        return f"{self.said.basis} Available and max count people or machines."

    @property
    def counting(self) -> str:
        steps = sorted({each.period * each.bucket for each in self.problem.resources})
        lengths = listed([self.words.shift(0, step) for step in steps], "or")
        return f"Windows and runs are counted in steps of {lengths}, and amounts of overtime in hours."

    @property
    def status(self) -> str:
        idle = self.scheduled and self.outcome.idle and self.problem.goal != "finish"
        return "Nothing to level" if idle else super().status

    @property
    def answer(self) -> str:
        return " ".join([self.said.headline, *self.said.details])

    def tiles(self) -> list[Tile]:
        said, outcome, result = self.said, self.outcome, self.result
        was = "" if said.before is None else f"{number(said.before)} → "
        tiles = [Tile("Overtime", f"{was}{number(said.after)}", "hours beyond what is available")]
        if said.is_plain and not outcome.idle:
            tiles.append(Tile("At least", number(said.least), f"hours in any schedule{said.scope}"))
        elif self.words.parts == 1 and self.problem.goal == "overload" and not outcome.idle:
            was = f"{self.change.verdict.cost:,} → " if self.change else ""
            tiles.append(Tile("Cost", f"{was}{result.cost:,}", f"at least {result.lower_bound:,} in any schedule"))
        if outcome.after and outcome.after.money is not None:
            was = f"{number(round(outcome.before.money or 0))} → " if outcome.before else ""
            tiles.append(Tile("Money", f"{was}{number(round(outcome.after.money))}", "for the overtime"))
        if (finish := outcome.finish_after) is not None:
            before = None if outcome.before is None else outcome.finish_before
            detail = f"the deadline is {deadline(self.words, self.problem.horizon)}" * (self.problem.goal != "finish")
            label = self.calendar.label
            detail = f"was {label(before)}" if before and label(before) != label(finish) else detail
            tiles.append(Tile("Finish", label(finish), detail))
        if outcome.before is not None:
            tiles.append(Tile("Moved", f"{outcome.moved:,}", f"of {self.count(len(outcome.tasks))}"))
        return tiles

    def cost_terms(self) -> list[tuple[str, str, float]]:
        if self.said.is_plain or self.problem.goal != "overload" or not (whole := self.result.cost):
            return []
        terms = []
        for words, cost in sorted(self.result.cost_terms(), key=lambda term: -term[1]):
            share = float(cost) / float(whole)
            words = words.replace("overload", "overtime", 1) if words.startswith("overload") else words
            words = words if words.startswith("overtime") else words.replace("activities", "tasks")
            terms.append((words, f"{cost:,}" if self.words.parts == 1 else f"{share:.0%}", share))
        return terms

    def before_and_after(self) -> list[str]:
        """For the earliest finish all overtime is a breach, and the answer has already said how much there was."""
        is_broken = self.problem.goal != "finish" and self.change and self.change.verdict.breaches
        return [self.validity()] if is_broken else []

    def resource_table(self, profiles: Sequence[Profile]) -> Table:
        days = [each.columns(self.days) for each in profiles]
        period = "week" if self.outcome.per == "week" else "day"

        def worst(overload: Sequence[Figure], edges: Sequence[int]) -> str:
            most = max(overload)
            return f"{number(most)} h, {self.timeline.begin(edges[overload.index(most)])[:10]}" if most else ""

        def peak(profile: Profile) -> str:
            counts = filter(None, (self.outcome.before, self.outcome.after))
            return " to ".join(number(each.peaks[profile.name]) for each in counts)

        table = {
            "Resource": [each.name for each in profiles],
            "Available": [each.ideal for each in profiles],
            "Max": ["" if each.resource.max is None else each.ceiling for each in profiles],
            "Work, h": [number(self.words.in_hours(sum(each.load))) for each in profiles],
            f"{period.capitalize()}s over": [f"{sum(map(bool, each.overload)):,}" for each in days],
            f"Worst {period}": [worst(each.overload, each.grain.edges) for each in days],
            "Peak": list(map(peak, profiles)) if self.problem.goal == "smooth" else [],
            "Before, h": ["" if each.total_before is None else number(each.total_before) for each in profiles],
            "Overtime, h": [number(each.total) for each in profiles],
        }
        return {title: cells for title, cells in table.items() if any(cells)}

    def workload_table(self) -> Table:
        loads, in_hours = self.workloads(), self.words.in_hours
        return {
            "Resource": [each.name for each, _, _ in loads],
            "Available": [span(each.ideal, self.words, each.period) for each, _, _ in loads],
            "Max": [span(each.max, self.words, each.period) for each, _, _ in loads],
            "Work, h": [number(in_hours(work)) for _, work, _ in loads],
            "Available, h": [number(in_hours(room)) for _, _, room in loads],
            "Shortfall, h": [number(in_hours(max(0, work - room))) for _, work, room in loads],
        }
