"""The starts in a list that a problem was read from, once its dates have changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from overload_sched.errors import InputError
from overload_sched.formats.edited import Entry
from overload_sched.formats.shapes import shaped
from overload_sched.formats.sheets.reading import Source
from overload_sched.formats.sheets.table import Table, unguarded
from overload_sched.formats.sheets.task_list import Layout, TaskList
from overload_sched.formats.sheets.tasks.rows import Item, Point
from overload_sched.formats.sheets.writing.hours_sheet import work_in
from overload_sched.plans.lowering import grid
from overload_sched.plans.lowering.lowered import Lowered
from overload_sched.plans.origin import source_of
from overload_sched.problem.model.problem import Activity, Problem


def lowered_list(problem: Problem) -> Lowered | None:
    """The plan behind a problem that was read from a list, and still has its activities."""
    lowered = source_of(problem)
    if lowered is None or not isinstance(lowered.source, Source):
        return None
    same = problem.calendar in (None, lowered.grid.calendar) and lowered.names == {
        each.name for each in problem.activities
    }
    return lowered if same else None


def entries(tables: Sequence[Table], problem: Problem, notes: list[str]) -> list[Entry] | None:
    """None unless the tables are those of the list that the problem was read from, with whatever dates."""
    if (lowered := lowered_list(problem)) is None:
        return None
    source: Source = lowered.source
    titles = list(filter(None, source.title_row))
    tops = (list(filter(None, map(unguarded, cells))) for table in tables for _, cells in table.lines[:101])
    if not any(texts[: len(titles)] == titles for texts in tops):
        return None
    options = replace(source.options, date_order=source.options.date_order or source.date_order)
    listed = TaskList(Layout(tables, options), source.periods)
    if any(task.start is None and task.row.faulty for task in listed.tasks):
        listed.layout.faults.raise_any()
    if not any(task.start is not None for task in listed.tasks):
        raise InputError('the list has no starts. Add a column "Start", or write one with --keep-layout')
    names = listed.names()
    found = list(_entries({names[task.row.number]: task for task in listed.tasks}, listed, problem, lowered))
    if not problem.bends:
        return found
    if (work := work_in(tables, problem)) is None:
        notes.append("The list's work is taken as even, with no pauses. To check those, give the result file.")
    activities = {each.name: each for each in problem.activities}
    owners = {placed.name: job.name for job, runs in lowered.placed.items() for placed in runs}
    return [
        each
        if each.start is None
        else shaped(each, activities[each.name], problem, (work or {}).get(owners[each.name], {}))
        for each in found
    ]


def _entries(tasks: Mapping[str, Item], listed: TaskList, problem: Problem, lowered: Lowered) -> Iterator[Entry]:
    activities, starts = {each.name: each for each in problem.activities}, dict[str, int]()
    leading: dict[str, list[tuple[Activity, str, int]]] = {}
    for link in problem.precedences:
        leading.setdefault(link.after, []).append((activities[link.before], link.type[0], link.lag))
    for job in lowered.present.network.order:
        activity, task = activities[job.name], tasks.get(job.name)
        if task is None or task.start is None:
            continue
        slots = (
            [activity.start]
            if job.task.started and activity.start is not None
            else _slots(task.start, activity, lowered.grid)
        )
        reached = (
            lag + (problem.end(each, starts[each.name]) if side == "F" else starts[each.name])
            for each, side, lag in leading.get(job.name, ())
            if each.name in starts
        )
        earliest = max([activity.release, *reached]) if len(slots) > 1 else 0
        allowed = [slot for slot in slots if slot >= earliest and activity.start in (None, slot)]
        starts[job.name] = allowed[0] if allowed else slots[-1]
        named = [share.names[0] for row in (task.row, *task.more) for share in listed.shares[row]]
        wanted = [name for name in named if name not in activity.demand] or named
        team = activity.team([wanted] * len(activity.choices)) if activity.choices else None
        crews = [each.crew for each in job.task.modes]
        mode = crews.index(own[0].size) if (own := listed.crews.get(task)) and own[0].size in crews else None
        for name in (each.name for each in lowered.placed[job]):
            yield Entry(name, task.row.place(), starts[job.name], mode, chosen=team)
    if lowered.present.question.project is None:
        yield from (Entry(name, task.row.place()) for name, task in tasks.items() if name not in activities)


def _slots(start: Point, activity: Activity, slots: grid.Grid) -> list[int]:
    """A milestone on a plain date may stand at either end of its day."""
    if isinstance(start, int):
        return [start]
    calendar = slots.calendar
    start = calendar.day_of(start) if calendar.slot == "day" else start
    first, last = (
        grid.ceil(slots.position(calendar.opening(start))),
        grid.floor(slots.position(calendar.closing(start))),
    )
    return [first] if activity.duration != 0 or last <= first else [first, last]
