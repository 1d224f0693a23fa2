"""A new plan in MS Project XML, for a problem that came from no project file."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement

from overload_sched.formats.project import mspdi
from overload_sched.formats.project.dating import Schedule, dates_between
from overload_sched.formats.project.plan import WorkCalendar
from overload_sched.formats.project.timeline import Timeline
from overload_sched.problem.calendar import WEEKDAYS, Calendar
from overload_sched.problem.fields import height
from overload_sched.problem.model import Activity, Precedence, Problem, Resource, per_slot

_LINK_TYPES = {"FF": 0, "FS": 1, "SF": 2, "SS": 3}
_FORMATS = {"hour": 5, "day": 7}  # the unit in which a duration or a lag is shown
_FIXED_DURATION, _WORK_RESOURCE = 1, 1
_NO_BEGINNING, _NO_END = datetime(1984, 1, 1), datetime(2049, 12, 31, 23, 59)


class Building:
    def __init__(self, problem: Problem, calendar: Calendar, schedule: Schedule, modes: Mapping[str, int]) -> None:
        self.problem, self.calendar, self.schedule, self.modes = problem, calendar, schedule, modes
        self.timeline = Timeline(calendar, WorkCalendar(((),) * 7))
        self.uids = {activity.name: uid for uid, activity in enumerate(problem.activities, 1)}
        self.links: dict[str, list[Precedence]] = {name: [] for name in self.uids}
        for link in problem.precedences:
            if link.cost is None or schedule.slack(link) >= 0:  # the tool would enforce a soft link that was broken
                self.links[link.after].append(link)

    def project(self) -> Element:
        problem, calendar = self.problem, self.calendar
        start, finish = dates_between(self.timeline, 0, problem.horizon)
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
        self._add_calendar(SubElement(root, "Calendars"))
        tasks, resources, assignments = (SubElement(root, tag) for tag in ("Tasks", "Resources", "Assignments"))
        for uid, resource in enumerate(problem.resources, 1):
            self._add_resource(resources, uid, resource)
        numbers = {resource.name: uid for uid, resource in enumerate(problem.resources, 1)}
        for activity in problem.activities:
            self._add_task(tasks, activity)
            self._add_assignments(assignments, activity, numbers)
        return root

    def notes(self) -> list[str]:
        problem = self.problem
        parts = {
            "rules": bool(problem.rules),
            "max": any(each.max is not None for each in problem.resources),
            "weights and penalties": any(each.weight != 1 or each.penalty != "linear" for each in problem.resources),
            "other modes": any(each.modes for each in problem.activities),
            "costs of lateness and moves": bool(problem.late_cost)
            or any(each.late_cost or each.move_cost for each in problem.activities),
            "the costs of soft links, and those that are broken": any(
                link.cost is not None for link in problem.precedences
            ),
        }
        lost = ", ".join(name for name, present in parts.items() if present)
        notes = [f"MS Project XML has no place for these parts of the problem: {lost}."] if lost else []
        if len({frozenset((link.before, link.after)) for link in problem.precedences}) < len(problem.precedences):
            notes.append("Some pairs of activities have two links. Both are written, but MS Project allows only one.")
        return notes

    def _add_calendar(self, calendars: Element) -> None:
        element = mspdi.add(calendars, "Calendar", UID=1, Name="Standard", IsBaseCalendar=1, BaseCalendarUID=-1)
        week = SubElement(element, "WeekDays")
        for number, name in enumerate((WEEKDAYS[-1], *WEEKDAYS[:-1]), 1):  # Sunday is day 1
            day = mspdi.add(week, "WeekDay", DayType=number, DayWorking=int(name in self.calendar.days))
            if name in self.calendar.days:
                times = SubElement(day, "WorkingTimes")
                for begin, end in self.calendar.periods:
                    mspdi.add(times, "WorkingTime", FromTime=_clock(begin), ToTime=_clock(end))
        exceptions = SubElement(element, "Exceptions")
        for holiday in sorted(set(self.calendar.holidays)):
            exception = mspdi.add(exceptions, "Exception", EnteredByOccurrences=0)
            mspdi.add(exception, "TimePeriod", FromDate=_at(holiday, 0, 0), ToDate=_at(holiday, 23, 59))
            mspdi.extend(exception, Occurrences=1, Name="Holiday", Type=1, DayWorking=0)

    def _add_resource(self, resources: Element, uid: int, resource: Resource) -> None:
        ideals = per_slot(resource.ideal, self.problem.horizon)
        element = mspdi.add(resources, "Resource", UID=uid, ID=uid, Name=resource.name, Type=_WORK_RESOURCE)
        periods = SubElement(mspdi.extend(element, MaxUnits=ideals[0]), "AvailabilityPeriods")
        begin, slot = _NO_BEGINNING, 0
        for ideal, run in groupby(ideals):
            slot += sum(1 for _ in run)
            following = self.timeline.moment(slot, closing=False)
            if slot % self.calendar.slots_per_day == 0:
                following = _at(following.date(), 0, 0)
            end = following - timedelta(minutes=1) if slot < len(ideals) else max(following, _NO_END)
            mspdi.add(periods, "AvailabilityPeriod", AvailableFrom=begin, AvailableTo=end, AvailableUnits=ideal)
            begin = following

    def _dates(self, activity: Activity) -> tuple[datetime, datetime]:
        start = self.schedule.starts[activity.name]
        return dates_between(self.timeline, start, start + self.schedule.durations[activity.name])

    def _add_task(self, tasks: Element, activity: Activity) -> None:
        uid, slots = self.uids[activity.name], self.schedule.durations[activity.name]
        (start, finish), length = self._dates(activity), mspdi.duration(slots * self.timeline.slot_minutes)
        kind, when = self._constraint(activity, start)
        element = mspdi.add(
            tasks,
            "Task",
            UID=uid,
            ID=uid,
            Name=activity.name,
            Active=1,
            Manual=0,
            Type=_FIXED_DURATION,
            OutlineLevel=1,
            Start=start,
            Finish=finish,
            Duration=length,
            DurationFormat=_FORMATS[self.calendar.slot],
            Estimated=0,
            Milestone=int(not slots),
            RemainingDuration=length,
            ConstraintType=kind,
            ConstraintDate=when,
            Deadline=None if activity.due is None else dates_between(self.timeline, 0, activity.due)[1],
        )
        for link in self.links[activity.name]:
            mspdi.add(
                element,
                "PredecessorLink",
                PredecessorUID=self.uids[link.before],
                Type=_LINK_TYPES[link.type],
                LinkLag=round(link.lag * self.timeline.slot_minutes * 10),  # in tenths of a minute
                LagFormat=_FORMATS[self.calendar.slot],
            )

    def _constraint(self, activity: Activity, start: datetime) -> tuple[int, datetime | None]:
        """What keeps the task where it is. Before a solve, it is only what the problem itself demands."""
        if activity.start is not None:
            return mspdi.MUST_START_ON, start
        if not self.schedule.solved:
            release = self.timeline.moment(activity.release, closing=False)
            return (mspdi.START_NO_EARLIER_THAN, release) if activity.release else (mspdi.AS_SOON_AS_POSSIBLE, None)
        driven = any(self.schedule.slack(link) == 0 for link in self.links[activity.name])
        free = self.schedule.starts[activity.name] > 0 and (activity.release or not driven)
        return (mspdi.START_NO_EARLIER_THAN, start) if free else (mspdi.AS_SOON_AS_POSSIBLE, None)

    def _add_assignments(self, assignments: Element, activity: Activity, resources: Mapping[str, int]) -> None:
        slots, demand = activity.ways()[self.modes.get(activity.name, 0)]
        start, finish = self._dates(activity)
        for name, given in demand.items():
            if amount := height(given):
                work = mspdi.duration(amount * slots * self.timeline.slot_minutes)
                mspdi.add(
                    assignments,
                    "Assignment",
                    UID=len(assignments) + 1,
                    TaskUID=self.uids[activity.name],
                    ResourceUID=resources[name],
                    Finish=finish,
                    RemainingWork=work,
                    Start=start,
                    Units=amount,
                    Work=work,
                )


def _clock(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}:00"


def _at(day: date, hour: int, minute: int) -> datetime:
    return datetime.combine(day, time(hour, minute))
