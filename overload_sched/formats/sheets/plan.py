"""A task list, with the sheets beside it, as a draft."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.finish import horizon_in_slots
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets import companions, storage
from overload_sched.formats.sheets.cells import folded
from overload_sched.formats.sheets.columns import few, find_header, no_header, read_columns
from overload_sched.formats.sheets.demand import count_in_parts
from overload_sched.formats.sheets.links import add_links
from overload_sched.formats.sheets.schedule import is_result
from overload_sched.formats.sheets.settings import read_settings
from overload_sched.formats.sheets.table import Header, Table
from overload_sched.formats.sheets.tasks import TaskList


def read(path: Path, options: ReadOptions) -> Draft:
    notes: list[str] = []
    draft = draft_of(storage.load(path, options, notes), options, notes)
    draft.named_after_file = True
    return draft


def draft_of(tables: Sequence[Table], given: ReadOptions, notes: list[str]) -> Draft:
    draft = Draft({}, notes)
    header = _task_header(tables, given, notes)
    beside = _companions([table for table in tables if table is not header.table], notes)
    options = read_settings(beside["settings"], given, draft)
    resources = companions.read_resources(beside["resources"], draft)
    declared = [resource["name"] for resource in resources]
    optioned = [name for each in (options.ideal, options.maximum) if isinstance(each, Mapping) for name in each]
    columns = read_columns(header, options.columns or {}, [*declared, *map(str, filter(None, optioned))], notes)
    tasks = TaskList(columns, declared, options, draft)
    companions.read_assignments(beside["assignments"], tasks, draft)
    for name in list(tasks.demands.resources)[len(set(declared)) :]:
        draft.places["resources", len(resources)] = f"resource {quoted(name)}"
        resources.append({"name": name})
    draft.data["resources"] = resources
    _vet_demand(draft, options, header)
    add_links([*tasks.links, *companions.read_link_sheet(beside["links"], tasks, draft)], draft)
    companions.read_rule_sheet(beside["rules"], draft)
    horizon = _own_finish(draft) if options.horizon is None else horizon_in_slots(options.horizon, tasks.calendar)
    if horizon is not None:
        draft.data["horizon"] = horizon
        companions.read_capacity(beside["capacity"], tasks, horizon, options, draft)
    count_in_parts(draft)
    _fill_from_settings(draft, options)
    if tasks.directory.counted:
        notes.append('There is no "ID" column, so a number in a link counts the tasks from the top, from 1.')
    if rounded := list(map(quoted, dict.fromkeys(tasks.scale.rounded))):
        notes.append(f"These lengths were rounded up to whole slots: {few(rounded)}.")
    return draft


def _task_header(tables: Sequence[Table], options: ReadOptions, notes: list[str]) -> Header:
    names = [table.name for table in tables if table.name]
    if options.sheet is not None and names:
        tables = [table for table in tables if table.name.casefold() == options.sheet.casefold()]
        if not tables:
            cure = did_you_mean(options.sheet, names) or f" The sheets are {few(list(map(quoted, names)), 10)}."
            raise InputError(f"there is no sheet {quoted(options.sheet)}.{cure}", "--sheet")
    if not tables:
        raise InputError("the workbook has no sheet of cells")
    found = [header for table in tables if (header := find_header(table, options.columns or {}))]
    if not found:
        raise no_header(max(tables, key=lambda table: len(table.lines)))
    usual = ("tasks", "activities", "tasktable", "tasktable1")
    found = [each for each in found if not companions.SHEETS.meaning(each.table.name)] or found
    found.sort(key=lambda each: (each.table.hidden, "name" not in each.columns, folded(each.table.name) not in usual))
    if len(found) > 1:
        notes.append(f"The tasks are those of the sheet {quoted(found[0].table.name)}. Choose another with --sheet.")
    return found[0]


def _companions(tables: Sequence[Table], notes: list[str]) -> Mapping[str, Table]:
    """Each kind of sheet, or an empty table."""
    beside: dict[str, Table] = defaultdict(lambda: Table([]))
    ignored = []
    for table in tables:
        if (meaning := companions.SHEETS.meaning(table.name)) and meaning[0] not in beside:
            beside[meaning[0]] = table
        elif table.lines and table.name != "Help":  # the template has one
            ignored.append(quoted(table.name))
    if ignored:
        notes.append(f"Ignored the sheet{'s' * (len(ignored) > 1)} {few(ignored, 10)}.")
    return beside


def _vet_demand(draft: Draft, options: ReadOptions, header: Header) -> None:
    """A plan that asks for nothing costs nothing, which must not pass for good news."""
    activities = draft.data["activities"]
    if not activities:
        draft.notes.append("There are no tasks below the header.")
    elif not any(way["demand"] for each in activities for way in each.get("modes", [each])):
        if is_result(header):
            cure = "To judge it, run: overload-sched check INSTANCE RESULT"
            raise InputError(f"this is a result, not a task list. {cure}")
        cause = 'no column holds a demand. Add one of numbers for each resource, or "Resources" with their names'
        if options.ideal is not None and not draft.data["resources"]:
            raise InputError(cause, header.place)
        draft.notes.append(f"Nothing can be overloaded, as {cause}.")


def _own_finish(draft: Draft) -> int | None:
    """The end of the current plan or, failing that, the last due date, where every activity has one."""
    activities = draft.data["activities"]
    if activities and all("planned" in each or "start" in each for each in activities):
        horizon, source = max(map(_planned_end, activities)), "the current plan's finish"
    elif activities and all("due" in each and "late_cost" not in each for each in activities):
        horizon, source = max(each["due"] for each in activities), "the last due date"
    else:
        return None
    horizon = horizon_in_slots(max(1, horizon), None)
    draft.notes.append(f"No horizon was given, so it is {source}, at {horizon:,} slots. Set it with --horizon.")
    return horizon


def _planned_end(activity: dict[str, Any]) -> int:
    duration = min(way["duration"] for way in activity.get("modes", [activity]))
    return int(max(activity.get("planned", 0), activity.get("start", 0)) + duration)


def _fill_from_settings(draft: Draft, options: ReadOptions) -> None:
    """The settings that hold wherever a row does not say otherwise."""
    for resource in draft.data["resources"] if options.penalty else ():
        resource.setdefault("penalty", options.penalty)
    for activity in draft.data["activities"] if options.move_cost else ():
        if "planned" in activity:
            activity.setdefault("move_cost", options.move_cost)
