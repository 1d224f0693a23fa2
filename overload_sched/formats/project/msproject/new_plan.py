"""A new plan in MS Project XML, for a problem that came from no project file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement

from overload_sched.formats.project.marks import LOWER_BOUNDS, Mark, stamp
from overload_sched.formats.project.msproject import mspdi, shaping
from overload_sched.formats.project.msproject.marking import Marks
from overload_sched.plans.lowering.grid import Grid
from overload_sched.plans.model.calendars import Hours, WorkCalendar, midnight
from overload_sched.plans.model.plan import Stretch
from overload_sched.plans.remaining.jobs import Span
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.demands import Steps, demands_of, length_of
from overload_sched.problem.model import limits
from overload_sched.problem.model.problem import Activity, Precedence, Problem, Resource, per_slot
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import link_windows
from overload_sched.problem.result import Result

_HOURS, _DAYS = 5, 7  # the unit in which a duration or a lag is shown
_FIXED_DURATION, _WORK_RESOURCE = 1, 1
_NO_BEGINNING, _NO_END = datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59)


class NewPlan:
    def __init__(self, what: Problem | Result) -> None:
        self.solved = isinstance(what, Result)
        self.problem = problem = what.problem if isinstance(what, Result) else what
        assert problem.calendar is not None
        self.grid, self.parts = Grid(problem.calendar), problem.parts
        self.placement = Placement.of(what) if isinstance(what, Result) else Placement.usual(problem, _present(problem))
        self.starts = self.placement.starts
        self.activities = {activity.name: activity for activity in problem.activities}
        self.uids = {name: uid for uid, name in enumerate(self.activities, 1)}
        used = dict.fromkeys(filter(None, (each.working_time for each in problem.activities)))
        self.calendars = {None: self.grid.work} | {
            name: self.grid.calendar_of(problem.working_times[name], problem.horizon, name) for name in used
        }
        self.links: dict[str, list[Precedence]] = {name: [] for name in self.uids}
        for link in problem.precedences:  # the tool would enforce a soft link that was broken
            if {link.before, link.after} <= set(self.starts) and (link.cost is None or self._slack(link) >= 0):
                self.links[link.after].append(link)

    def project(self) -> Element:
        problem, calendar = self.problem, self.grid.calendar
        start, finish = self._between(0, problem.horizon)
        minutes = round(calendar.hours_per_day * 60)
        root = mspdi.extend(
            Element("Project"),
            SaveVersion=14,
            Title=problem.name or None,
            ScheduleFromStart=1,
            StartDate=start,
            FinishDate=finish,
            CalendarUID=1,
            DefaultStartTime=_clock(calendar.periods[0][0]),
            DefaultFinishTime=_clock(calendar.periods[-1][1]),
            MinutesPerDay=minutes,
            MinutesPerWeek=minutes * len(set(calendar.days)),
        )
        calendars, tasks, resources, assignments = (
            SubElement(root, tag) for tag in ("Calendars", "Tasks", "Resources", "Assignments")
        )
        for uid, each in enumerate(self.calendars.values(), 1):
            _add_calendar(calendars, uid, each)
        numbers = {resource.name: uid for uid, resource in enumerate(problem.resources, 1)}
        for resource in problem.resources:
            self._add_resource(resources, numbers[resource.name], resource)
        for activity in problem.activities:
            self._add_task(tasks, activity)
            if activity.name in self.starts:
                self._add_assignments(assignments, activity, numbers)
        marks = Marks(root)
        for element, activity in zip(tasks, problem.activities if self.solved else (), strict=False):
            held = mspdi.moment(element, "ConstraintDate")
            if held and activity.start is None:
                former = [(LOWER_BOUNDS[0], self.grid.moment(activity.release))] * bool(activity.release)
                marks.put(element, Mark(stamp(held), former))
        return root

    def notes(self) -> list[str]:
        problem, resources, activities = self.problem, self.problem.resources, self.problem.activities
        parts = {
            "rules": bool(problem.rules),
            "max": any(each.max is not None for each in resources),
            "min": any(each.min for each in resources),
            "weights and penalties": any(
                k.weight != 1 or k.penalty != "linear" or k.peak_cost or k.tiers for k in resources
            ),
            "the limit on the moves": problem.max_moves is not None,
            "the period over which load is summed": any(each.period > 1 for each in resources),
            "budgets": bool(problem.budgets),
            "which tasks may not overlap": any(each.not_with for each in activities),
            "other modes": any(each.modes for each in activities),
            "who else could do a task": any(each.choices for each in activities),
            "the times at which a task may start": any(each.start_times for each in activities),
            "costs of lateness and moves": bool(problem.late_cost)
            or any(each.late_cost or each.move_cost or each.change_cost or each.skip_cost for each in activities),
            "the costs of soft links, and those that are broken": any(k.cost is not None for k in problem.precedences),
            "lags on another calendar than the successor's": not all(map(self._counts_alike, problem.precedences)),
        }
        lost = ", ".join(name for name, present in parts.items() if present)
        notes = [f"A project file has no place for some of the problem: {lost}."] if lost else []
        if len({frozenset((link.before, link.after)) for link in problem.precedences}) < len(problem.precedences):
            notes.append("Some pairs of activities have two links. Both are written, but MS Project allows only one.")
        return notes

    def _between(self, start: int, end: int) -> Span:
        """As in a result, a milestone is dated by the work that it closes, unless it opens the plan."""
        finish = self.grid.moment(end, closing=end > 0)
        return Span(self.grid.moment(start) if start < end else finish, finish)

    def _point(self, name: str, side: str) -> int:
        return self.placement.end(self.problem, self.activities[name]) if side == "F" else self.starts[name]

    def _gap(self, link: Precedence, working_time: str | None) -> int:
        source, target = self._point(link.before, link.type[0]), self._point(link.after, link.type[1])
        if working_time is None:
            return target - source
        timetable = self.problem.working_times[working_time].timetable
        return timetable.before(target) - timetable.before(source)

    def _slack(self, link: Precedence) -> int:
        """By how many slots the link would let its successor start earlier."""
        return self._gap(link, link.working_time if link.lag else None) - link.lag

    def _counts_alike(self, link: Precedence) -> bool:
        return not link.lag or link.working_time == self.activities[link.after].working_time

    def _lag(self, link: Precedence) -> int:
        """MS Project counts it on the successor's calendar, where it must not push that task."""
        if self._counts_alike(link):
            return link.lag
        return min(link.lag, self._gap(link, self.activities[link.after].working_time))

    def _add_resource(self, resources: Element, uid: int, resource: Resource) -> None:
        ideals = per_slot(resource.ideal, self.problem.horizon)
        element = mspdi.add(resources, "Resource", UID=uid, ID=uid, Name=resource.name, Type=_WORK_RESOURCE)
        periods = SubElement(mspdi.extend(element, MaxUnits=self._units(ideals[0]), CanLevel=1), "AvailabilityPeriods")
        begin, slot = _NO_BEGINNING, 0
        for ideal, run in groupby(ideals):
            slot += sum(1 for _ in run)
            following = self.grid.moment(slot)
            if slot % self.grid.per_day == 0:
                following = midnight(following.date())
            end = following - timedelta(minutes=1) if slot < len(ideals) else max(following, _NO_END)
            mspdi.add(
                periods, "AvailabilityPeriod", AvailableFrom=begin, AvailableTo=end, AvailableUnits=self._units(ideal)
            )
            begin = following

    def _units(self, amount: float) -> str:
        return f"{amount / self.parts:.10f}".rstrip("0").rstrip(".")

    def _add_task(self, tasks: Element, activity: Activity) -> None:
        name, uid, shown = activity.name, self.uids[activity.name], _DAYS if self.grid.per_day == 1 else _HOURS
        slots = length_of(self.problem, self.placement, activity)
        dates = self._between(self._point(name, "S"), self._point(name, "F")) if name in self.starts else (None, None)
        length = mspdi.duration(slots * self.grid.minutes)
        kind, when = self._constraint(activity, dates[0]) if dates[0] else (mspdi.AS_SOON_AS_POSSIBLE, None)
        element = mspdi.add(
            tasks,
            "Task",
            UID=uid,
            ID=uid,
            Name=name,
            Active=int(name in self.starts),
            Manual=0,
            Type=_FIXED_DURATION,
            OutlineLevel=1,
            Priority=max(0, min(999, 500 + activity.priority)),
            Start=dates[0],
            Finish=dates[1],
            Duration=length,
            DurationFormat=shown,
            Estimated=0,
            Milestone=int(not slots),
            RemainingDuration=length,
            ConstraintType=kind,
            CalendarUID=list(self.calendars).index(activity.working_time) + 1 if activity.working_time else None,
            ConstraintDate=when,
            Deadline=None if activity.due is None else self._between(0, activity.due).finish,
            IgnoreResourceCalendar=1 if activity.working_time else None,
        )
        for link in self.links[name]:
            mspdi.add(
                element,
                "PredecessorLink",
                PredecessorUID=self.uids[link.before],
                Type=mspdi.LINK_TYPES.index(link.type),
                LinkLag=self._lag(link) * self.grid.minutes * 10,  # in tenths of a minute
                LagFormat=shown,
            )

    def _constraint(self, activity: Activity, start: datetime) -> tuple[int, datetime | None]:
        """What keeps the task where it is. Before a solve, it is only what the problem itself demands."""
        if activity.start is not None:
            return mspdi.MUST_START_ON, start
        if not self.solved:
            release = self.grid.moment(activity.release)
            return (mspdi.START_NO_EARLIER_THAN, release) if activity.release else (mspdi.AS_SOON_AS_POSSIBLE, None)
        driven = any(self._slack(link) == 0 and self._counts_alike(link) for link in self.links[activity.name])
        free = self.starts[activity.name] > 0 and (activity.release or not driven)
        return (mspdi.START_NO_EARLIER_THAN, start) if free else (mspdi.AS_SOON_AS_POSSIBLE, None)

    def _add_assignments(self, assignments: Element, activity: Activity, resources: Mapping[str, int]) -> None:
        calendar = self.calendars[activity.working_time]
        start, finish = self._between(self._point(activity.name, "S"), self._point(activity.name, "F"))
        for name, steps in demands_of(self.problem, self.placement, activity).items():
            uid = len(assignments) + 1
            work = mspdi.duration(sum(length * units for length, units in steps) * self.grid.minutes / self.parts)
            element = mspdi.add(
                assignments,
                "Assignment",
                UID=uid,
                TaskUID=self.uids[activity.name],
                ResourceUID=resources[name],
                Finish=finish,
                RemainingWork=work,
                Start=start,
                Units=self._units(max(units for _, units in steps)),
                Work=work,
            )
            if len(steps) > 1:
                shaping.shape(element, list(self._stretches(steps, calendar, start)))

    def _stretches(self, steps: Steps, calendar: WorkCalendar, start: datetime) -> Iterator[Stretch]:
        for length, units in steps:
            finish = calendar.advance(start, length * self.grid.minutes)
            yield Stretch(calendar.next_start(start), finish, length * self.grid.minutes * units / self.parts)
            start = finish


def _present(problem: Problem) -> dict[str, int]:
    """The pinned or planned starts. An activity with neither starts as early as it can."""
    given = {each.name: each.planned if each.start is None else each.start for each in problem.activities}
    if None in given.values():
        loose = [
            replace(
                k,
                start=given[k.name],
                release=0 if given[k.name] is not None else k.release,
                due=None,
                late_cost=None,
                skip_cost=None,
            )
            for k in problem.activities
        ]
        links = [link for link in problem.precedences if given[link.after] is None]
        timing = Problem(
            limits.HORIZON,
            [],
            [
                replace(
                    k, demand={}, choices=(), modes=None, duration=k.ways()[0][0], effort=None, spends={}, not_with=()
                )
                for k in loose
            ],
            links,
            working_times=problem.working_times,
        )
        windows = link_windows(Indexed.of(timing)) or [(each.release, 0) for each in problem.activities]
        given |= {
            name: first for (name, start), (first, _) in zip(given.items(), windows, strict=True) if start is None
        }
    return {name: start or 0 for name, start in given.items()}


def _add_calendar(calendars: Element, uid: int, calendar: WorkCalendar) -> None:
    element = mspdi.add(calendars, "Calendar", UID=uid, Name=calendar.name, IsBaseCalendar=1, BaseCalendarUID=-1)
    week = SubElement(element, "WeekDays")
    for number, hours in enumerate((calendar.week[-1], *calendar.week[:-1]), 1):  # Sunday is day 1
        _add_hours(mspdi.add(week, "WeekDay", DayType=number), hours)
    exceptions = SubElement(element, "Exceptions")
    for day, hours in calendar.exceptions.items():
        exception = mspdi.add(exceptions, "Exception", EnteredByOccurrences=0)
        mspdi.add(exception, "TimePeriod", FromDate=midnight(day), ToDate=midnight(day).replace(hour=23, minute=59))
        _add_hours(mspdi.extend(exception, Occurrences=1, Name="Other hours" if hours else "Holiday", Type=1), hours)


def _add_hours(day: Element, hours: Hours) -> None:
    mspdi.extend(day, DayWorking=int(bool(hours)))
    times = SubElement(day, "WorkingTimes") if hours else day
    for begin, end in hours:
        mspdi.add(times, "WorkingTime", FromTime=_clock(begin), ToTime=_clock(end))


def _clock(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}:00"
