"""Plans made in code, so that the mapping to slots is tested without Java."""

from datetime import datetime, timedelta
from pathlib import Path

from overload_sched.plans.draft import Draft
from overload_sched.plans.model.calendars import WorkCalendar
from overload_sched.plans.model.plan import Assignment, Availability, Link, Plan, Project, Resource, Task
from overload_sched.plans.model.question import Question
from overload_sched.plans.posing import posed
from overload_sched.problem.check.checker import check

STANDARD = WorkCalendar()
MONDAY = datetime(2027, 3, 1, 8)
DAY = 480


def at(days):
    """The moment after so many working days."""
    return STANDARD.advance(MONDAY, round(days * DAY))


def march(day, hour=0):
    return datetime(2027, 3, 1) + timedelta(days=day - 1, hours=hour)


def task(uid, start=0, days=1, units=None, **fields):
    defaults = {
        "name": f"t{uid}",
        "id": str(uid),
        "start": None if start is None else STANDARD.next_start(at(start)) if days else at(start),
        "finish": None if start is None else at(start + days),
        "minutes": round(days * DAY),
        "assignments": () if units is None else (Assignment(1, units),),
    }
    return Task(uid=uid, **defaults | fields)


def link(before, after, kind="FS", days=0, calendar=None):
    return Link(before, after, kind, round(days * DAY), calendar)


def crew(availability=((datetime.min, datetime.max, 1),), calendar=None, uid=1, name="crew", **fields):
    return Resource(uid, name, calendar=calendar, availability=tuple(Availability(*k) for k in availability), **fields)


def plan_of(tasks, links=(), resources=None, coded=False, **project):
    by_uid = {each.uid: each for each in resources or [crew()]}
    return Plan(list(tasks), list(links), by_uid, [Project("plan", start=MONDAY, **project)], coded=coded)


def lowered(plan, **options):
    settings = Question(**options)
    return posed(Draft.of(plan, settings), settings, Path("plan"))


def problem_of(tasks, links=(), resources=None, status_date=None, progress="as stored", coded=False, **options):
    return lowered(plan_of(tasks, links, resources, coded, status_date=status_date, progress=progress), **options)


def present(problem):
    starts = {activity.name: activity.planned for activity in problem.activities}
    return check(problem, starts, dict.fromkeys(starts, 0))


def noted(problem, words):
    return any(words in note for note in problem.notes)
