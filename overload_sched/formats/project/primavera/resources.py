"""What MPXJ gets wrong of Primavera's resources."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from overload_sched.formats.project.primavera.records import Document, moment_in, number_in
from overload_sched.plans.model.calendars import DAY, Hours, merged
from overload_sched.plans.model.plan import Availability, Plan, Resource, Shift, mean_units

_WHOLE_DAY = ((0, DAY),)
_NO_BEGINNING = datetime(1984, 1, 1)


def role_offset(document: Document) -> int:
    """What is added to each role's number. MPXJ takes a role for the resource that has the same one."""
    resources, roles = document.numbers()
    return max(resources) + 1 if resources & roles else 0


def part_roles(document: Document) -> bool:
    """Whether any role had to be renumbered."""
    if offset := role_offset(document):
        document.renumber_roles(offset)
    return bool(offset)


def with_shifts(plan: Plan, document: Document) -> Plan:
    """A resource may have a limit for each shift. MPXJ takes the last for all of the day."""
    if not (hours := dict(_shift_hours(document))):
        return plan
    resources = {uid: _with_shifts(each, document, hours, plan) for uid, each in plan.resources.items()}
    return replace(plan, resources=resources)


def put_shifts(document: Document, plan: Plan) -> None:
    """In a file that MPXJ wrote, where all the shifts of a date have one limit."""
    hours = dict(_shift_hours(document))
    for resource in plan.resources.values():
        limits = {(each.begin, each.hours): each.units for each in resource.shifts}
        for record in document.limits(resource.uid) if limits else ():
            key = moment_in(record, "EffectiveDate") or _NO_BEGINNING, hours.get(record.get("ShiftPeriodObjectId"), ())
            if key in limits:
                record.put("MaxUnitsPerTime", limits[key])


def _shift_hours(document: Document) -> Iterator[tuple[str, Hours]]:
    """Each period lasts until the next one starts, and the last until the first."""
    for periods in document.shifts():
        starts = {each: _minute_of(text) for each, text in periods.items()}
        for number, start in starts.items():
            end = min(each + DAY * (each <= start) for each in starts.values())
            yield number, merged([(start, min(end, DAY)), (0, end - DAY)])


def _minute_of(text: str) -> int:
    hour, _, minute = text.partition(":")
    return round(float(hour.replace(",", ".") or 0) * 60 + int(minute[:2] or 0)) % DAY


def _with_shifts(resource: Resource, document: Document, hours: Mapping[str, Hours], plan: Plan) -> Resource:
    shifts = sorted(
        Shift(
            moment_in(each, "EffectiveDate") or _NO_BEGINNING,
            hours.get(each.get("ShiftPeriodObjectId"), _WHOLE_DAY),
            max(0.0, number_in(each, "MaxUnitsPerTime") or 0),
        )
        for each in document.limits(resource.uid)
    )
    if all(each.hours == _WHOLE_DAY for each in shifts):
        return resource
    standing: dict[Hours, float] = {}  # a shift that has no row for a date keeps its limit
    by_date: dict[datetime, list[Shift]] = {}
    for begin, group in groupby(shifts, lambda each: each.begin):
        stated = {each.hours: each.units for each in group}
        if len(stated) > 1:
            stated.pop(_WHOLE_DAY, None)
        standing = stated if _WHOLE_DAY in (*stated, *standing) else standing | stated
        by_date[begin] = [Shift(begin, *each) for each in standing.items()]
    usual, ends = (resource.calendar or plan.calendar).usual_hours, [*list(by_date)[1:], datetime.max]
    means = (Availability(k, end, mean_units(by_date[k], usual)) for k, end in zip(by_date, ends, strict=True))
    return replace(resource, shifts=tuple(each for own in by_date.values() for each in own), availability=tuple(means))
