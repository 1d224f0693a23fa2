"""A problem or a result as MS Project XML: its own plan with new dates, or else a new plan."""

from contextlib import suppress
from pathlib import Path

from overload_sched.errors import InputError, quoted
from overload_sched.formats.files import read_bytes, replacing
from overload_sched.formats.project import mspdi
from overload_sched.formats.project.building import Building
from overload_sched.formats.project.dating import Schedule
from overload_sched.formats.project.java import Converted, as_mspdi, read_plans
from overload_sched.formats.project.outline import Outline
from overload_sched.formats.project.plan import Plan, title_of
from overload_sched.formats.project.rescheduling import Rescheduling
from overload_sched.formats.project.sniffing import sniff
from overload_sched.problem.calendar import Calendar
from overload_sched.problem.model import Problem
from overload_sched.problem.result import Result
from overload_sched.problem.timing import PositiveCycleError, longest_paths

EXTENSIONS = (".mpp", ".mpx", ".xml", ".xer", ".gan")


def ensure_writable(problem: Problem, path: Path) -> None:
    """Finds before a solve what would stop `write` after it, and does the slow part of it."""
    _calendar_of(problem)
    _source_of(problem)


def write(what: Problem | Result, path: Path) -> list[str]:
    """Returns notes on what the file does not hold, or holds in another form."""
    problem = what if isinstance(what, Problem) else what.problem
    if isinstance(what, Result) and what.cost is None:
        raise InputError(f"the result is {what.status}, so there is no schedule to write", file=str(path))
    calendar, modes = _calendar_of(problem), what.modes if isinstance(what, Result) else {}
    durations = {each.name: each.ways()[modes.get(each.name, 0)][0] for each in problem.activities}
    starts = what.starts if isinstance(what, Result) else _present_starts(problem, durations)
    schedule = Schedule(starts, durations, solved=isinstance(what, Result))
    if source := _source_of(problem):
        plan, converted = source
        root = mspdi.parse(converted.content)
        notes = Rescheduling(plan, calendar, schedule).apply(root, converted.rows, problem)
    else:
        building = Building(problem, calendar, schedule, modes)
        root, notes = building.project(), building.notes()
    with replacing(path) as scratch:
        scratch.write_bytes(mspdi.serialise(root))
    return notes


def _calendar_of(problem: Problem) -> Calendar:
    if problem.calendar is None:
        raise InputError("MS Project XML needs dates, and the problem has none. Give its first day with --start-date")
    return problem.calendar


def _source_of(problem: Problem) -> tuple[Plan, Converted] | None:
    """The plan that the problem was read from, and the same as MS Project XML."""
    if problem.origin is None or problem.origin.path.suffix.lower() not in EXTENSIONS:
        return None
    try:
        source = sniff(read_bytes(problem.origin.path))
        plans = read_plans(source)
        index = _index_of(problem, plans)
        return plans[index], as_mspdi(source, index)
    except InputError as error:
        cause = f"the plan is needed again to keep its structure in the XML, but {error.cause}"
        raise InputError(cause, error.place, str(problem.origin.path)) from None


def _index_of(problem: Problem, plans: list[Plan]) -> int:
    """The project whose tasks are the problem's activities, apart from milestones that stand for summary tasks."""
    names = {activity.name for activity in problem.activities}
    work = {activity.name for activity in problem.activities if activity.duration != 0}
    outlines = [Outline(plan) for plan in plans]
    tasks = [{outline.names[task.uid] for task in outline.work} for outline in outlines]
    strangers = [(each - names) | (work - each) for each in tasks]
    index = min(range(len(plans)), key=lambda k: (len(strangers[k]), title_of(plans[k], plans) != problem.name))
    if strangers[index]:
        raise InputError(
            f"{quoted(min(strangers[index]))} is in only one of the file and the problem. Read the file again, "
            "or write a new plan from replace(problem, origin=None)"
        )
    return index


def _present_starts(problem: Problem, durations: dict[str, int]) -> dict[str, int]:
    """The pinned or planned starts. An activity with neither starts as early as it can."""
    given = {each.name: each.planned if each.start is None else each.start for each in problem.activities}
    number = {name: k for k, name in enumerate(given)}
    earliest = [each.release if (start := given[each.name]) is None else start for each in problem.activities]
    unplaced = Schedule(dict.fromkeys(given, 0), durations, solved=False)
    links = [link for link in problem.precedences if given[link.after] is None and link.cost is None]
    with suppress(PositiveCycleError):
        earliest = longest_paths(earliest, [(number[k.before], number[k.after], -unplaced.slack(k)) for k in links])
    return dict(zip(given, earliest, strict=True))
