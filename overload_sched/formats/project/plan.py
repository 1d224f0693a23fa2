"""A project as its tool holds it: dates, minutes and percentages, and no slots yet."""

from dataclasses import dataclass, field
from datetime import date, datetime

Hours = tuple[tuple[int, int], ...]  # the working periods of a day, in minutes from midnight

OFFICE_HOURS: Hours = ((8 * 60, 12 * 60), (13 * 60, 17 * 60))


@dataclass(frozen=True)
class WorkCalendar:
    """Two calendars with the same working time are equal, whatever they are called."""

    week: tuple[Hours, ...] = (OFFICE_HOURS,) * 5 + ((), ())  # Monday first
    exceptions: dict[date, Hours] = field(default_factory=dict, hash=False)
    name: str = field(default="Standard", compare=False)
    elapsed: bool = field(default=False, compare=False)  # it stands for time on the clock, not for a way of working

    def hours_on(self, day: date) -> Hours:
        return self.exceptions.get(day, self.week[day.weekday()])


ALWAYS = WorkCalendar((((0, 24 * 60),),) * 7, elapsed=True)


@dataclass(frozen=True)
class Resource:
    uid: int
    name: str
    works: bool  # people and machines do; materials and costs do not
    calendar: WorkCalendar | None
    availability: list[tuple[datetime, datetime, float]]  # from, until, percent


@dataclass(frozen=True)
class Assignment:
    resource: int
    percent: float
    even: bool  # at one rate, from the task's start to its finish


@dataclass(frozen=True)
class Task:
    uid: int
    name: str
    code: str  # Primavera's activity ID
    parent: int | None
    summary: bool
    left_out: str  # why the task takes no part in scheduling, if it takes none
    start: datetime | None
    finish: datetime | None
    minutes: float
    calendar: WorkCalendar  # ALWAYS for an elapsed duration
    started: bool
    held: bool  # it belongs to another project, or its priority forbids levelling
    manual: bool
    constraints: list[tuple[str, datetime | None]]  # MPXJ's name for the type, or "DEADLINE"
    assignments: list[Assignment]


@dataclass(frozen=True)
class Link:
    before: int
    after: int
    type: str
    minutes: float
    calendar: WorkCalendar  # the one that counts the lag


@dataclass(frozen=True)
class Plan:
    name: str  # what --project calls it
    title: str
    start: datetime | None
    finish: datetime | None
    status_date: datetime | None
    calendar: WorkCalendar
    tasks: list[Task]  # each after its parent
    links: list[Link]
    resources: dict[int, Resource]
    notes: list[str]


def title_of(plan: Plan, plans: list[Plan]) -> str:
    """The problem's name. It tells apart the projects of one file, whose titles may be the same."""
    return plan.title if len(plans) == 1 or plan.title == plan.name else f"{plan.title} ({plan.name})"
