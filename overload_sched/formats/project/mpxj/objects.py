"""MPXJ's dates, calendars and resources as ours. It runs in the child process."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta
from typing import Any

from jpype import JClass

from overload_sched.plans.model.calendars import DAY, Hours, WorkCalendar, merged
from overload_sched.plans.model.plan import Availability, Resource

YEARS_AHEAD = 10  # how far past the plan's finish a calendar's exceptions are read

NO_END = datetime(2050, 1, 1)

# MS Project and MPXJ write "no limit" as the first and last dates that MS Project once allowed.
_EARLIEST, _LATEST = datetime(1984, 1, 2), datetime(2049, 12, 31)
_KINDS = {"MATERIAL": "material", "COST": "cost"}


def java_date(day: date) -> Any:
    return JClass("java.time.LocalDate").of(day.year, day.month, day.day)


def java_moment(when: datetime) -> Any:
    return JClass("java.time.LocalDateTime").of(when.year, when.month, when.day, when.hour, when.minute)


def moment(value: Any) -> datetime | None:
    """To the minute."""
    if value is None:
        return None
    return (datetime.fromisoformat(value.toString()) + timedelta(seconds=30)).replace(second=0, microsecond=0)


def resource_number(resource: Any) -> int:
    """Primavera numbers roles apart from resources."""
    return -1 - int(resource.getUniqueID()) if resource.getRole() else int(resource.getUniqueID())


def _hours(ranges: Any) -> Hours:
    """MPXJ ends a day's last period at 00:00, and lets one that runs past midnight end before it begins."""
    periods: list[tuple[int, int]] = []
    for each in ranges or ():
        if each.getStart() is not None and each.getEnd() is not None:
            begin, end = (edge.toSecondOfDay() // 60 for edge in (each.getStart(), each.getEnd()))
            periods += [(begin, DAY if end == DAY - 1 else end)] if begin < end else [(0, end), (begin, DAY)]
    return merged(periods)


class Calendars:
    """`empty` names those that have no working day in their week, and were taken to have the usual ones."""

    def __init__(self, first: datetime | None, last: datetime | None) -> None:
        self._earliest = date(max(1, (first or _EARLIEST).year - 1), 1, 1)
        self._latest = date(min((last or first or _LATEST).year + YEARS_AHEAD, date.max.year), 12, 31)
        self._read: dict[Any, WorkCalendar] = {}
        self.empty: list[str] = []

    def of(self, calendar: Any) -> WorkCalendar | None:
        if calendar is None:
            return None
        if calendar not in self._read:
            self._read[calendar] = WorkCalendar()  # ends a circle of base calendars
            name, base = calendar.getName() or "", self.of(calendar.getParent())
            week = tuple(_hours(calendar.getHours(day)) for day in JClass("java.time.DayOfWeek").values())
            days = {*(base.exceptions if base else ()), *self._exceptional(calendar)}
            exceptions = {day: _hours(calendar.getHours(java_date(day))) for day in days}
            if not any(week):
                week = self._week_of(exceptions, name)
                span = (min(days) + timedelta(days=k) for k in range((max(days) - min(days)).days)) if days else ()
                exceptions = dict.fromkeys(span if any(exceptions.values()) else (), ()) | exceptions
            self._read[calendar] = WorkCalendar(week, exceptions, name)
        return self._read[calendar]

    def _week_of(self, exceptions: dict[date, Hours], name: str) -> tuple[Hours, ...]:
        self.empty.append(name)
        return WorkCalendar().week

    def _exceptional(self, calendar: Any) -> Iterator[date]:
        """The days near the plan that the calendar's own exceptions and work weeks cover."""
        spans = [(each.getFromDate(), each.getToDate()) for each in calendar.getExpandedCalendarExceptions()]
        weeks = [week.getDateRange() for week in calendar.getWorkWeeks()]
        spans += [(each.getStart(), each.getEnd()) for each in weeks if each is not None]
        for begin, end in spans:
            first = max(self._earliest, date.min if begin is None else date.fromisoformat(begin.toString()))
            last = min(self._latest, date.max if end is None else date.fromisoformat(end.toString()))
            yield from (first + timedelta(days=k) for k in range((last - first).days + 1))


def resources_of(projects: list[Any], calendars: Calendars, barred: Collection[int]) -> dict[int, Resource]:
    """MS Project's resource 0 is the nobody that unassigned tasks go to."""
    found = {
        resource_number(each): each
        for project in projects
        for each in project.getResources()
        if each.getUniqueID() is not None and (int(each.getUniqueID()) or each.getName())
    }
    members: dict[int, list[int]] = {}
    for uid, each in found.items():
        roles = {*each.getRoleAssignments().keySet(), *filter(None, [each.getPrimaryRole()])}
        for role in roles if uid >= 0 else ():
            members.setdefault(resource_number(role), []).append(uid)
    return {
        uid: Resource(
            uid=uid,
            name=each.getName() or "",
            kind="role" if uid < 0 else "cost" if each.getBudget() else _KINDS.get(str(each.getType()), "work"),  # type: ignore[arg-type]
            calendar=calendars.of(each.getCalendar()),
            availability=tuple(map(_availability, each.getAvailability())),
            can_level=uid not in barred,
            members=tuple(members.get(uid, ())),
            rate=_rate(each, projects[0].getProjectProperties()),
        )
        for uid, each in found.items()
    }


def _rate(resource: Any, properties: Any) -> float | None:
    """The overtime rate, or else the standard one, as of the status date. Primavera has no overtime rate."""
    table, when = resource.getCostRateTable(0), properties.getStatusDate() or properties.getStartDate()
    if not table or (entry := (when and table.getEntryByDate(when)) or table.get(len(table) - 1)) is None:
        return None
    kinds = (0,) if properties.getFileApplication() == "Primavera" else (1, 0)
    hourly = (
        JClass("org.mpxj.common.RateHelper").convertToHours(properties, entry.getRate(k))
        for k in kinds
        if entry.getRate(k)
    )
    return next((float(each) for each in hourly if each > 0), None)


def _availability(entry: Any) -> Availability:
    begin, end = moment(entry.getRange().getStart()), moment(entry.getRange().getEnd())
    if end and end.time() == datetime.min.time() and end < _LATEST:  # its last day, with no time
        end += timedelta(days=1)
    return Availability(
        datetime.min if begin is None or begin < _EARLIEST else begin,
        datetime.max if end is None or end >= _LATEST else end,
        1.0 if entry.getUnits() is None else float(entry.getUnits()) / 100,
    )
