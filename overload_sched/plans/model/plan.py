"""A plan as its tool holds it: dates, working minutes and units, and no slots yet. Nothing here is worked out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from overload_sched.plans.model.calendars import Hours, WorkCalendar, minutes_in, overlap
from overload_sched.problem.model.calendar import Calendar

Terms = Mapping[str, Any]  # fields in the problem's own terms, such as costs, which are passed on as they are


class Availability(NamedTuple):
    begin: datetime
    end: datetime
    units: float  # 1 is one person full time


class Shift(NamedTuple):
    """From a moment on, so many units in these hours of each day."""

    begin: datetime
    hours: Hours
    units: float


def mean_units(shifts: Iterable[Shift], hours: Hours) -> float:
    return sum(each.units * minutes_in(overlap(each.hours, hours)) for each in shifts) / minutes_in(hours)


class Figure(NamedTuple):
    """A resource's ideal, max, min or weight, and the times in which it is another. A later one overrides."""

    usual: float
    runs: tuple[Availability, ...] = ()


@dataclass(frozen=True)
class Resource:
    uid: int
    name: str
    kind: Literal["work", "role", "material", "cost"] = "work"  # work: a person or a machine
    calendar: WorkCalendar | None = None  # None: the plan's
    availability: tuple[Availability, ...] = ()  # nothing outside these; with none, one unit. A later one overrides
    shifts: tuple[Shift, ...] = ()  # in order of time. `availability` then has their mean
    can_level: bool = True
    members: tuple[int, ...] = ()  # of a role: the resources that have it
    figures: Mapping[str, Figure] = field(default_factory=dict)  # in a list, these stand for its availability
    terms: Terms = field(default_factory=dict)
    place: str = ""
    label: str = ""  # its name in the problem, if the reader has settled that
    rate: float | None = None  # money for an hour of overtime


class Stretch(NamedTuple):
    """So many minutes of work, spread evenly over the working time between two moments."""

    start: datetime
    finish: datetime
    work: float


@dataclass(frozen=True)
class Assignment:
    """The dates and the work are those that remain. Without dates it has the task's, and without work its units."""

    resource: int
    units: float = 1.0
    work: float | None = None  # in minutes
    start: datetime | None = None
    finish: datetime | None = None
    stretches: tuple[Stretch, ...] = ()  # the work by period, where the file has a contour or a split
    curved: bool = False  # the file names a contour, and does not give its periods
    among: tuple[int, ...] = ()  # any `count` of these can do it, each with the units and the work. `resource` is first
    count: int = 1
    role: int | None = None  # the one that was opened to its members
    steps: Any = None  # in a list: its demand in steps, as the instance file has them


class Mode(NamedTuple):
    """One way to do a task of a list."""

    minutes: int
    assignments: tuple[Assignment, ...]
    label: str = ""
    crew: int | None = None  # its size, where the modes are a range of crews
    terms: Terms = MappingProxyType({})


class Bending(NamedTuple):
    """How a task's work may bend. What is None is left to the question."""

    flexible: bool | None = None
    pauses: int | None = None
    may_pause: bool = False  # at least once
    daily: float | None = None  # the most minutes in a day, of each of its people
    has_work: bool = True  # its hours of work are stated
    has_finish: bool = True  # and so is its length


@dataclass(frozen=True, slots=True)
class Task:
    """`start` and `finish` are the actual ones where there are any."""

    uid: int
    name: str
    id: str = ""  # what the planner knows it by
    former_id: str = ""  # what it was known by in the file that this one was made from
    project: int = 0  # its place in `Plan.projects`
    parent: int | None = None
    # A summary spans the tasks under it, a level of effort those that it is linked to, and a WBS summary its siblings.
    kind: Literal["work", "summary", "effort", "wbs summary"] = "work"
    active: bool = True
    start: datetime | None = None
    finish: datetime | None = None
    minutes: int = 0  # the whole duration
    calendar: WorkCalendar | None = None  # None: the plan's. ALWAYS for an elapsed duration
    # Whose working time it runs in: its own; each assigned resource's; that within its own; or that, unless the
    # resource only has other days off, which MS Project's fixed durations run through.
    timed_by: Literal["task", "resources", "both", "duration"] = "task"
    milestone: Literal["start", "finish", "either"] = "either"  # where in a pause it stands if it takes no time
    started: bool = False
    finished: bool = False
    resume: datetime | None = None  # where the work that remains begins
    remaining: int | None = None  # its minutes. Without `resume`, they end at `finish`
    held: bool = False  # it belongs to a project in another file, or the tool forbids levelling it
    manual: bool = False
    priority: int = 0  # the lower waits. 0 is the tool's default
    delay: int = 0  # elapsed minutes by which the tool's own leveller has put it off
    keeps_work: bool = False  # of a task that spans others: a longer span thins its work, and adds none
    constraints: tuple[tuple[str, datetime | None], ...] = ()  # MPXJ's name for the type, or "DEADLINE"
    assignments: tuple[Assignment, ...] = ()
    place: str = ""  # where the file has it, for errors
    label: str = ""  # its name in the problem, if the reader has settled that
    pin: datetime | None = None  # in a list: the start that it must have, whatever `start` is
    due: datetime | None = None  # in a list: a due date that was read as its finish, and is no limit
    modes: tuple[Mode, ...] = ()  # `minutes` is then the shortest one's, or the present crew's
    bending: Bending = field(default_factory=Bending)
    not_with: tuple[int, ...] = ()  # the tasks that it may not overlap
    terms: Terms = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Link:
    before: int
    after: int
    type: str = "FS"
    minutes: int = 0
    calendar: WorkCalendar | None = None  # the one that counts the lag. None: the plan's
    place: str = ""
    terms: Terms = field(default_factory=dict)


@dataclass(frozen=True)
class Project:
    name: str = ""  # what --project calls it
    title: str = ""
    start: datetime | None = None
    finish: datetime | None = None
    status_date: datetime | None = None
    must_finish_by: datetime | None = None
    # What becomes of work that began before its predecessors allowed: the rest of it waits for them, or goes on.
    # Under "as stored" it waits for those that it now stands behind.
    progress: Literal["retained logic", "progress override", "as stored"] = "as stored"


@dataclass(frozen=True)
class Policies:
    """How a plan is to be taken. The defaults suit one that a scheduler has made consistent."""

    limits_bind: bool = False  # its date limits hold as they stand, even where the present plan breaks them
    links_as_stated: bool = False  # each link is one precedence with its own terms, and none is fitted or left out
    loads_as_stated: bool = False  # so are units, modes and capacities, and each resource counts though it is idle
    infers_deadline: bool = True  # without dates, the deadline is the earliest that the links allow
    mornings: bool = True  # a task of whole days starts with a day
    decimals: bool = False  # units stay decimals where they can, and are not counted in parts


@dataclass(frozen=True)
class Plan:
    """One or more projects that share their resources. `tasks` has each after its parent."""

    tasks: list[Task]
    links: list[Link] = field(default_factory=list)
    resources: dict[int, Resource] = field(default_factory=dict)
    projects: list[Project] = field(default_factory=lambda: [Project()])
    calendar: WorkCalendar = field(default_factory=WorkCalendar)
    coded: bool = False  # the IDs are the planner's own codes, which tell apart tasks of one name
    whole_days: bool = False  # the tool knows no time of day
    policies: Policies = Policies()
    grid: Calendar | None = None  # that all its dates and lengths lie on, if its reader needed one
    dated: bool = True  # if not, its dates only stand for slots, and the problem has no calendar
    terms: Terms = field(default_factory=dict)
    unstaffed: str = ""  # what its file lacks, if nobody is assigned
    notes: list[str] = field(default_factory=list)  # what the reader assumed or left out
    inexact: list[str] = field(default_factory=list)  # those of its doubts that could change the answer
