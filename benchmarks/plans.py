"""Seeded plans such as planners keep, dated hour by hour with none of the product's code."""

import random
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

OPENING = datetime(2027, 3, 1)  # a Monday. Times are hours since then
_OFFICE = ((8, 12), (13, 17))
WEEKS = {
    "Five days": [_OFFICE] * 5 + [()] * 2,
    "Six days": [_OFFICE] * 6 + [()],
    "Seven days": [_OFFICE] * 7,
    "Four long days": [((7, 12), (13, 18))] * 4 + [()] * 3,
    "Short Friday": [_OFFICE] * 4 + [((8, 12),)] + [()] * 2,
}


def moment(hour: int) -> datetime:
    return OPENING + timedelta(hours=hour)


@dataclass(frozen=True, eq=False)
class Shifts:
    """A calendar."""

    name: str
    week: Sequence[Sequence[tuple[int, int]]]
    days: int  # how far it is known
    off: frozenset[int] = frozenset()  # days

    @cached_property
    def hours(self) -> list[int]:
        days = (day for day in range(-70, self.days) if day not in self.off)
        return [24 * day + hour for day in days for span in self.week[day % 7] for hour in range(*span)]

    @property
    def day(self) -> int:
        return sum(end - begin for begin, end in self.week[0])

    def run(self, start: int, length: int) -> list[int]:
        """The first so many worked hours from a time on."""
        return self.hours[(first := bisect_left(self.hours, start)) : first + length]

    def later(self, time: int, hours: int) -> int:
        index = bisect_left(self.hours, time) + hours
        return time if not hours else self.hours[index - 1] + 1 if hours > 0 else self.hours[index]


@dataclass(frozen=True, eq=False)
class Person:
    number: int
    shifts: Shifts
    units: Sequence[tuple[int, float]]  # from each day on

    def on(self, day: int) -> float:
        return [units for first, units in self.units if first <= day][-1]


class Share(NamedTuple):
    """An assignment: so many hours, after a wait of so many."""

    person: Person
    units: float
    wait: int
    hours: int


class Wait(NamedTuple):
    """A link. Its lag counts on the successor's calendar."""

    before: "Job"
    type: str
    lag: int


@dataclass(eq=False)
class Job:
    number: int
    shifts: Shifts
    hours: int
    shares: list[Share] = field(default_factory=list)
    waits: list[Wait] = field(default_factory=list)
    by_people: bool = False  # each works in their own time
    not_before: int | None = None
    due: int | None = None
    start: int = 0
    done: int = 0  # hours
    finished: bool = False

    @property
    def calendars(self) -> list[Shifts]:
        return [share.person.shifts for share in self.shares] if self.by_people else [self.shifts]

    def begin(self, time: int) -> int:
        return min(each.run(time, 1)[0] for each in self.calendars) if self.hours else time

    def end(self, start: int) -> int:
        return max(each.later(start, self.hours) for each in self.calendars)

    def worked(self, share: Share, start: int) -> list[int]:
        return (share.person.shifts if self.by_people else self.shifts).run(start, self.hours)[share.wait :][
            : share.hours
        ]

    def allowed(self, starts: "dict[Job, int]") -> Iterator[int]:
        """The earliest start by each of its links and dates."""
        yield self.not_before or 0
        for before, kind, lag in self.waits:
            reach = self.shifts.later(before.end(starts[before]) if kind[0] == "F" else starts[before], lag)
            yield min(each.later(reach, -self.hours) for each in self.calendars) if kind[1] == "F" else reach


@dataclass
class Plan:
    calendars: list[Shifts]
    people: list[Person]
    jobs: list[Job]
    today: int | None

    @property
    def finish(self) -> int:
        return max(job.end(job.start) for job in self.jobs)


def generated(
    seed: int, tasks: int, people: int, days: int, weeks: Sequence[str] = tuple(WEEKS), progress: float = 0.25
) -> Plan:
    """Chains of work with links between them, each task as early as it can be. A share of the time has passed."""
    draw, known = random.Random(seed), 4 * days + 120
    holidays = frozenset(draw.sample(range(1, known), known // 30))
    calendars = [
        Shifts(name, WEEKS[name], known, holidays if len(WEEKS[name][6]) == 0 else frozenset()) for name in weeks
    ]
    crew = [_person(draw, number, calendars, days) for number in range(1, people + 1)]
    longest = max(2, min(20, days // 5))
    chain = max(2, round(0.55 * days / (0.5 + longest / 2) / 1.3))
    jobs: list[Job] = []
    starts: dict[Job, int] = {}
    for number in range(1, tasks):
        job = _job(draw, number, calendars, crew, longest)
        if (number - 1) % chain:
            job.waits.append(Wait(jobs[-1], "FS", 0))
        elif draw.random() < 0.5:
            job.not_before = job.begin(24 * draw.randrange(1 + days // 4))
        if number > chain and (number - 1) % chain and draw.random() < 0.4:
            kind = draw.choice(["FS", "FS", "SS"] + ["FF"] * (not job.by_people))
            before = jobs[max(0, number - 2 - chain * draw.randint(1, 3) - (kind == "FS"))]
            if before is not jobs[-1] and before.end(before.start) < jobs[-1].end(jobs[-1].start) + 72:
                job.waits.append(Wait(before, kind, job.shifts.day * draw.choice([0, 0, 1, 2])))
        starts[job] = job.start = job.begin(max(job.allowed(starts)))
        jobs.append(job)
    last = max(24 * days, *(job.end(job.start) for job in jobs))
    hire = Job(tasks, calendars[0], -(-len([k for k in calendars[0].hours if 0 <= k < last]) // 8) * 8)
    hire.start = hire.begin(0)
    plan = Plan(calendars, crew, [*jobs, hire], 24 * round(days * progress) if progress else None)
    for job in plan.jobs if plan.today else ():
        job.finished = job.end(job.start) <= plan.today and job.start < plan.today
        if job.start < plan.today:
            job.done = min(sum(k < plan.today for k in each.run(job.start, job.hours)) for each in job.calendars)
    return plan


def _person(draw: random.Random, number: int, calendars: Sequence[Shifts], days: int) -> Person:
    usual = calendars[0] if draw.random() < 0.7 else draw.choice(calendars)
    leave = {first + k for first in draw.sample(range(days), 1 + days // 120) for k in range(1 + days // 300)}
    shifts = Shifts(f"Time of {number}", usual.week, usual.days, usual.off | leave) if draw.random() < 0.5 else usual
    size = draw.choice([1, 1, 1, 2]) if days > 100 else 1
    return Person(number, shifts, [(-60, size), *([(draw.randrange(1, days), size + 0.5)] * (draw.random() < 0.25))])


def _job(draw: random.Random, number: int, calendars: Sequence[Shifts], crew: Sequence[Person], longest: int) -> Job:
    by_people = draw.random() < 0.2
    shifts = calendars[0] if by_people or draw.random() < 0.6 else draw.choice(calendars)
    if draw.random() < 0.05:
        return Job(number, calendars[0], 0)
    job = Job(number, shifts, shifts.day * draw.randint(1, longest), by_people=by_people)
    for person in draw.sample(crew, min(len(crew), draw.choice([1, 1, 2]))):
        wait = (
            shifts.day * draw.randrange(job.hours // shifts.day)
            if job.shares and not by_people and draw.random() < 0.5
            else 0
        )
        job.shares.append(Share(person, draw.choice([1, 1, 0.5]), wait, shifts.day if wait else job.hours))
    return job
