"""A problem's figures as its user knows them: slots and units or, where there are dates, dates, hours and task IDs."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import SupportsFloat

from overload_sched.errors import InputError, plural, quoted
from overload_sched.problem.model import rules
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.figures import Figure, distinct
from overload_sched.problem.model.problem import Activity, Precedence, Problem, Resource
from overload_sched.problem.model.rule import Rule


def number(value: SupportsFloat) -> str:
    """With at most two decimals."""
    return f"{value:,}" if isinstance(value, int) else f"{float(value):,.2f}".rstrip("0").rstrip(".")


def hours(value: SupportsFloat) -> str:
    return f"{number(value)} {'hour' if number(value) == '1' else 'hours'}"


def listed(items: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def period_names(calendar: Calendar, periods: Iterable[int]) -> str:
    """Some numbers of slots, each as it follows "per": "day", "week", "hour", "15 minutes" or "2 days"."""
    day = calendar.slots_per_day

    def name(slots: int) -> str:
        weeks, days, minutes = slots / (day * len(set(calendar.days))), slots / day, slots * calendar.slot_minutes
        units = ((weeks, "week"), (days, "day"), (minutes / 60, "hour"), (minutes, "minute"))
        count, unit = next((int(count), unit) for count, unit in units[slots == day :] if count % 1 == 0)
        return unit if count == 1 else plural(count, unit)

    return listed(list(map(name, sorted(periods) or [1])), "or")


class Words:
    """Every sentence about a problem is made of these, so that none with dates speaks of slots or parts."""

    def __init__(self, problem: Problem, *, commas: bool = True) -> None:
        self.calendar = problem.calendar
        self.horizon = "deadline" if problem.calendar else "horizon"
        self._slots, self._comma = problem.horizon, "," * commas
        self.parts = problem.parts
        self.is_plan = bool(problem.origin and problem.origin.plan)  # its start times are ours, and not the file's
        self._resources = problem.resources
        self._ids = problem.origin.ids if problem.origin else {}
        self._modes = problem.origin.modes if problem.origin else {}

    def task(self, activity: str) -> str:
        """'"Pour"', or '"Pour" (A1020)' where the file gives it an ID."""
        mark = self._ids.get(activity)
        return quoted(activity) + (f" ({quoted(mark)[1:-1]})" if mark and f"{mark})" not in activity else "")

    def mode(self, activity: str, number: int) -> str:
        """As the file calls it."""
        return self._modes[activity][number] if number < len(self._modes.get(activity, ())) else str(number)

    def start(self, slot: int) -> str:
        """When an activity that starts in `slot` begins: "7" or "2027-03-10"."""
        return self._label(slot, closing=False)

    def end(self, end: int) -> str:
        """When an activity that ends at `end` finishes."""
        return self._label(end, closing=end > 0)

    @property
    def at(self) -> str:
        """The preposition before `start` or `end`."""
        return "on" if self.calendar else "at"

    def stretch(self, first: int, end: int) -> str:
        """Slots `first … end - 1`, with a preposition: "in slots 3 to 5" or "from 2027-03-04 to 2027-03-08"."""
        if self.calendar is None:
            return (
                f"in slot {self.start(first)}"
                if end - first == 1
                else f"in slots {self.start(first)} to {self.start(end - 1)}"
            )
        begins, ends = self.start(first), self.end(end)
        if first % self.calendar.slots_per_day == end % self.calendar.slots_per_day == 0:
            begins, ends = begins[:10], ends[:10]
        return f"on {begins}" if begins == ends else f"from {begins} to {ends}"

    def length(self, slots: int) -> str:
        """A duration or a lag: "3 slots", "3 working days" or "2.5 working hours"."""
        if self.calendar is None:
            return plural(slots, "slot")
        if self.calendar.slot == "day":
            return plural(slots, "working day")
        return hours(slots * self.calendar.slot_minutes / 60).replace(" ", " working ")

    def lag(self, slots: int) -> str:
        """A length that is a bare number where there are no dates."""
        return self.length(slots) if self.calendar else self.start(slots)

    def times(self, activity: Activity) -> list[str]:
        """What its working times say of an activity, each as a clause without its subject."""
        stated = (("works", activity.working_time), ("starts", None if self.is_plan else activity.start_times))
        return [f"{verb} only in {quoted(time)}" for verb, time in stated if time is not None]

    def link(self, link: Precedence) -> str:
        """A link as a sentence without its full stop."""
        when = "no earlier than"
        if link.lag:
            when = f"at least {self.lag(link.lag)} after" if link.lag > 0 else f"at most {self.lag(-link.lag)} before"
        target, source = self.points(link)
        return f"{self.task(link.after)} must {target} {when} {source}{self.counted_in(link)}"

    def points(self, link: Precedence) -> tuple[str, str]:
        """The two moments that a link ties, such as 'start' and '"dig" finishes'."""
        source = "finishes" if link.type[0] == "F" else "starts"
        return "finish" if link.type[1] == "F" else "start", f"{self.task(link.before)} {source}"

    def counted_in(self, link: Precedence) -> str:
        return f", counted in {quoted(link.working_time)}" if link.working_time and link.lag else ""

    def cost_variables(self, resource: Resource, indices: Sequence[int]) -> str:
        """Where some of the values that a resource's rules see lie, with a preposition."""
        is_run = len(indices) == 1 or (isinstance(indices, range) and indices.step == 1 and bool(indices))
        if self.calendar:
            width, runs = resource.period * resource.bucket, [indices] if is_run else [[index] for index in indices]
            return listed([self.stretch(run[0] * width, min(self._slots, (run[-1] + 1) * width)) for run in runs])
        unit = "bucket" if resource.bucket > 1 else "period" if resource.period > 1 else "slot"
        if len(indices) == 1:
            return f"in {unit} {indices[0]}"
        return f"in {unit}s " + (f"{indices[0]} to {indices[-1]}" if is_run else ", ".join(map(str, indices)))

    def shift(self, slot: int, by: int) -> str:
        """How far it is from one slot to another, in whole days where it is that."""
        per_day = self.calendar.slots_per_day if self.calendar else 0
        if self.calendar is None or by % per_day:
            return self.length(abs(by))
        return plural(abs(by) // per_day, "day" if len(set(self.calendar.days)) == 7 else "working day")

    def units(self, amount: SupportsFloat) -> str:
        """A demand or a capacity, in the file's full-time units."""
        if self.parts == 1:
            return format(
                Decimal(str(amount if isinstance(amount, int | Decimal) else f"{float(amount):.15g}")),
                f"{self._comma}f",
            )
        return number(float(amount) / self.parts)

    def amount(self, amount: Figure) -> str:
        """`units`, except that a problem with no dates counts its own parts, with their share of a full-time unit."""
        return (
            f"{amount:,} ({amount / self.parts:,.0%})" if self.parts > 1 and not self.calendar else self.units(amount)
        )

    def capacity(self, capacity: Figure | Sequence[Figure]) -> str:
        """One figure, or the range of a list."""
        low, high = (self.amount(end(distinct(capacity))) for end in (min, max))
        return low if low == high else f"{low} to {high}{' at different times' if self.calendar else ' by slot'}"

    def in_hours(self, amount: SupportsFloat) -> float:
        """Units times slots, as resource-hours. The problem must have dates."""
        assert self.calendar is not None
        return float(amount) * self.calendar.slot_minutes / (60 * self.parts)

    def work(self, amount: SupportsFloat, adjective: str = "") -> str:
        """Units times slots: "12 unit-slots" or "96 hours", with any adjective before the noun."""
        figure = number(self.in_hours(amount)) if self.calendar else self.units(amount)
        noun = ("hour" if self.calendar else "unit-slot") + "s" * (figure != "1")
        return " ".join(filter(None, [figure, adjective, noun]))

    def load(self, resource: Resource, amount: SupportsFloat) -> str:
        """A resource's load or limit in one of its periods: units in a single slot, and work over several."""
        return self.units(amount) if resource.period == 1 or not self.calendar else self.work(amount)

    def too_much_work(
        self, resource: Resource, needed: Figure, allowed: Figure, limit: str, slots: range | None
    ) -> str:
        """Of all the work, or of that which must lie in some `slots`."""
        most = self.work(allowed) if self.calendar else self.units(allowed)
        need = f"needs {self.work(needed, 'extra')}, and {limit} at most {most}"
        if slots is None:
            return f"On {quoted(resource.name)} the work {need}."
        where = self.stretch(slots.start, slots.stop) if self.calendar else f"in slots {slots[0]} to {slots[-1]}"
        return f"On {quoted(resource.name)} the work that must lie {where} {need} there."

    def rule(self, rule: Rule) -> str:
        """With dates, the usual rules are said in days and hours. The others keep their own words."""
        steps = {each.period * each.bucket for each in self._resources if rule.resource in (None, each.name)}
        if self.calendar is None or len(steps) != 1:
            return rule.describe()
        step = steps.pop()

        def long(count: int) -> str:
            return self.shift(0, count * step)

        def within(window: int, every: int | None) -> str:
            if every in (None, window):
                return f"in each {long(window)}"
            return (
                f"in any {long(window)} in a row"
                if every == 1
                else f"in {long(window)}, counted every {long(every or 0)}"
            )

        match rule:
            case rules.MaxConsecutive():
                return f"at most {long(rule.count)} of overtime in a row"
            case rules.RestAfter():
                return f"a rest of at least {long(rule.rest)} after overtime"
            case rules.MaxTotal() if rule.edges:
                return f"at most {self.work(rule.total)} of overtime in each week"
            case rules.MaxTotal():
                return f"at most {self.work(rule.total)} of overtime {within(rule.window, rule.step)}"
            case rules.AtMostOverloaded():
                amount = f"more than {self.work(rule.above)} of " if rule.above else ""
                return f"at most {long(rule.count)} with {amount}overtime {within(rule.window, rule.step)}"
            case rules.Smooth():
                return f"overtime changes by at most {self.work(rule.max_change)} from {long(1)} to the next"
        return rule.describe()

    def _label(self, slot: int, *, closing: bool) -> str:
        if self.calendar is not None and (moment := _moment(self.calendar, slot, closing)):
            return self.calendar.label(moment)
        return format(slot, self._comma)


def _moment(calendar: Calendar, slot: int, closing: bool) -> datetime | None:
    try:
        return calendar.end_of(slot - 1) if closing else calendar.start_of(slot)
    except InputError:  # so far off that it has no date
        return None
