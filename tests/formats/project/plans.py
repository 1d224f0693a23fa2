"""Plans made in code, so that the mapping to slots is tested without Java."""

from datetime import datetime, timedelta
from pathlib import Path

from overload_sched.formats.finish import finish
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.project.notes import Notes
from overload_sched.formats.project.plan import Assignment, Link, Plan, Resource, Task, WorkCalendar
from overload_sched.formats.project.reading import draft_of
from overload_sched.formats.project.timeline import advanced
from overload_sched.problem.checker import check

STANDARD = WorkCalendar()
MONDAY = datetime(2027, 3, 1, 8)
DAY = 480


def at(days):
    """The moment after so many working days."""
    return advanced(STANDARD, MONDAY, days * DAY)


def march(day, hour=0):
    return datetime(2027, 3, 1) + timedelta(days=day - 1, hours=hour)


def task(uid, start=0, days=1, units=None, **fields):
    defaults = {
        "name": f"t{uid}",
        "code": "",
        "parent": None,
        "summary": False,
        "left_out": "",
        "start": None if start is None else at(start),
        "finish": None if start is None else at(start + days),
        "minutes": days * DAY,
        "calendar": STANDARD,
        "started": False,
        "held": False,
        "manual": False,
        "constraints": [],
        "assignments": [] if units is None else [Assignment(1, units, True)],
    }
    return Task(uid=uid, **defaults | fields)


def link(before, after, kind="FS", days=0, calendar=STANDARD):
    return Link(before, after, kind, days * DAY, calendar)


def crew(availability=((datetime.min, datetime.max, 100),), calendar=None, uid=1, name="crew", works=True):
    return Resource(uid, name, works, calendar, list(availability))


def plan_of(tasks, links=(), resources=None, status_date=None, calendar=STANDARD):
    by_uid = {each.uid: each for each in resources or [crew()]}
    return Plan("plan", "", MONDAY, None, status_date, calendar, list(tasks), list(links), by_uid, [])


def problem_of(tasks, links=(), resources=None, status_date=None, **options):
    settings = ReadOptions(**options)
    return finish(draft_of(plan_of(tasks, links, resources, status_date), settings, Notes()), settings, Path("plan"))


def present(problem):
    return check(problem, {activity.name: activity.planned for activity in problem.activities})


def noted(problem, words):
    return any(words in note for note in problem.notes)
