"""The headings that people give their columns, and finding the row that holds them."""

import re
from collections.abc import Callable, Collection, Mapping

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import UNITS, folded
from overload_sched.formats.sheets.table import Header, Table, unguarded

HEADER_WITHIN = 100  # rows that may hold a title, and other details, above the header


class Vocabulary:
    """Each role's headings. Where two columns have one role, the heading that is listed first wins."""

    def __init__(self, **synonyms: str) -> None:
        self.roles = list(synonyms)
        self.headings = {
            folded(heading) or heading: (role, rank, heading)
            for role, listed in synonyms.items()
            for rank, heading in enumerate(listed.split(", "))
        }

    def meaning(self, heading: str) -> tuple[str, int, str | None] | None:
        """The role, its rank, and the unit that follows it."""
        heading = heading[:200]
        readings = [(heading, "")]
        if (split := re.fullmatch(r"(.+?)[(\[](.*)[)\]]\W*", heading)) or (
            (split := re.fullmatch(r"(.+?)(?: in)?[ _,/]+(\w+)", heading)) and folded(split[2]) in UNITS
        ):
            readings.append((split[1], split[2]))
        for stem, suffix in readings:
            if known := self.headings.get(folded(stem) or stem):
                unit = UNITS.get(folded(suffix or stem))
                return known[0], known[1], None if unit == "slot" and not suffix else unit
        return None


TASKS = Vocabulary(
    name="task name, activity name, name, task, activity, tasks, activities, job name, job, operation, title, "
    "work item, task description, description, item, vorgangsname, vorgang, aufgabe, nom de la tâche, tâche, nom, "
    "nombre de tarea, tarea, actividad",
    id="id, task id, activity id, job id, #, no, nr, number, task no, task number, ref, key",
    duration="duration, original duration, planned duration, estimated duration, task duration, dur, length, "
    "processing time, days, working days, work days, hours, weeks, slots, time, dauer, durée, duración",
    predecessors="predecessors, predecessor, immediate predecessors, predecessor ids, predecessor details, "
    "preds, pred, depends on, "
    "dependencies, dependency, after, follows, preceded by, prerequisites, blocked by, vorgänger, prédécesseurs, "
    "predecesoras",
    successors="successors, successor, succ, followed by, precedes, before, nachfolger, successeurs, sucesoras",
    resources="resource names, resource name, resources, resource, assigned resources, ressourcennamen, ressourcen, "
    "noms ressources, ressources, nombres de los recursos, recursos",
    release="release, release date, release time, earliest start, earliest start date, earliest, not before, "
    "start no earlier than, start after, ready, available from",
    due="due, due date, due by, due time, deadline, latest finish, latest end, latest, finish by, "
    "finish no later than, stichtag, échéance, fecha límite",
    start="start, start date, planned start, planned, planned start date, current start, scheduled start, start time, "
    "begin, begin date, anfang, beginn, début, comienzo, inicio",
    finish="finish, finish date, end, end date, planned finish, scheduled finish, end time, ende, fin",
    pinned="pinned, pin, fixed, locked, frozen",
    pinned_start="pinned start, pinned at, fixed start, must start on, actual start",
    constraint="constraint type, constraint",
    constraint_date="constraint date",
    milestone="milestone, is milestone, meilenstein, jalon, hito",
    level="outline level, indent level, indent, gliederungsebene, niveau hiérarchique, nivel de esquema",
    wbs="outline number, wbs, wbs code",
    parent="parent, parent id, parent task",
    summary="summary, is summary",
    active="active",
    mode="mode",
    late_cost="late cost, lateness cost, tardiness cost",
    move_cost="move cost",
)
SCHEDULE = Vocabulary(
    name="activity, activity name, task name, task, name, job",
    start="start, start slot, starts",
    start_date="start date, start time",
    end="end, end slot",
    finish_date="finish date, end date, finish",
    mode="mode",
)


def header_at(table: Table, index: int, vocabulary: Vocabulary, skip: Collection[int] = ()) -> Header:
    header = Header(table, index, [unguarded(cell) for cell in table.lines[index][1]])
    ranks: dict[str, int] = {}
    for column, heading in enumerate(header.headings):
        if column not in skip and (meaning := vocabulary.meaning(heading)):
            role, rank, unit = meaning
            if rank < ranks.get(role, rank + 1):
                ranks[role], header.columns[role] = rank, column
                header.units.pop(role, None)
                header.units |= {role: unit} if unit else {}
    return header


def first_header(table: Table, vocabulary: Vocabulary, fits: Callable[[Header], bool]) -> Header | None:
    headers = (header_at(table, index, vocabulary) for index in range(min(len(table.lines), HEADER_WITHIN)))
    return next(filter(fits, headers), None)


def refuse_twins(header: Header, used: Mapping[str, int]) -> None:
    """Two columns under one heading leave it open which is meant."""
    wanted = {header.headings[column].casefold() for column in used.values()}
    seen = set()
    for heading in header.headings:
        if heading.casefold() in seen and heading.casefold() in wanted:
            raise InputError(f"duplicate heading: two columns are called {quoted(heading)}. Rename one", header.place)
        seen.add(heading.casefold())
