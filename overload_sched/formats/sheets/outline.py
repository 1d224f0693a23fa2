"""The tasks of a list, how a cell refers to one, and the summary rows that group them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats.sheets.cells import integer_in, truth
from overload_sched.formats.sheets.columns import Columns
from overload_sched.formats.sheets.table import Row, tidy
from overload_sched.problem import limits

_DEEPEST = 100


@dataclass(eq=False)
class Task:
    name: str
    rows: list[Row]  # one for each mode
    active: bool = True
    parent: "Task | None" = None
    children: list["Task"] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)  # of the activity

    @property
    def row(self) -> Row:
        return self.rows[0]

    def leaves(self) -> list["Task"]:
        """The activities that it stands for."""
        if self.children:
            return [leaf for child in self.children for leaf in child.leaves()]
        return [self] if self.active else []

    def ancestors(self) -> Iterator["Task"]:
        task = self
        while task.parent:
            yield (task := task.parent)


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(tidy(text).casefold().split()))


class Directory:
    """Finds a task by its ID, its name or its outline number. Without IDs, a number counts the tasks from 1."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._tasks = tasks
        self._ids: dict[str, list[Task]] = {}
        self._names: dict[str, list[Task]] = {}
        self._loose: dict[str, list[Task]] = {}
        self._outline: dict[str, list[Task]] = {}
        for task in tasks:
            if key := _key(task.row.text("id")):
                if key in self._ids:
                    cause = f"duplicate ID: row {self._ids[key][0].row.number} has {quoted(key)} too"
                    raise InputError(cause, task.row.place("id"))
                self._ids[key] = [task]
            self._names.setdefault(task.name, []).append(task)
            self._loose.setdefault(_key(task.name), []).append(task)
            self._outline.setdefault(task.row.text("wbs"), []).append(task)
        self._outline.pop("", None)
        # A plain number is an outline number only where the links are written that way, and not by ID or position.
        linked = (task.row.text(role) for task in tasks for role in ("predecessors", "successors"))
        if self._ids or not any(re.search(r"(?<![-+\d])\d+\.[1-9]", text) for text in linked):
            dotted = {code: held for code, held in self._outline.items() if not code.isdecimal()}
            self._outline = dotted if dotted or self._ids else self._outline
        # Names that are numbers stand in for IDs, so that a missing one is not taken for a position.
        self._counts = not self._ids and not any(name.isdecimal() for name in self._loose)
        self.counted = False

    def find(self, text: str, *, name_first: bool = False) -> Task | None:
        key = _key(text)
        if (
            key.endswith(",0")
            and key[:-2].isdecimal()
            and not any("0" in keys or key in keys for keys in (self._ids, self._loose))
        ):
            key = key.removesuffix(",0")  # a number with a decimal comma
        by_id, by_name = self._ids.get(key), self._names.get(text)
        found = (by_name or by_id if name_first else by_id or by_name) or self._loose.get(key) or self._outline.get(key)
        if found and len(found) > 1:
            rows = f"rows {found[0].row.number} and {found[1].row.number}"
            raise InputError(f"{quoted(text)} may mean either of {rows}. Use IDs, or names that differ")
        if not found and self._counts and key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(self._tasks):
            self.counted = True
            return self._tasks[int(key) - 1]
        return found[0] if found else None

    def missing(self, text: str) -> str:
        return f"{quoted(text)}, which is not in the file.{did_you_mean(text, self._names)}"


def tasks_of(columns: Columns) -> list[Task]:
    if len(columns.rows) > 2 * limits.ACTIVITIES:
        raise InputError(f"there are {len(columns.rows):,} rows, past the limit of {limits.ACTIVITIES:,} activities")
    tasks: list[Task] = []
    modal: dict[tuple[str, str], Task] = {}
    named = "name" if "name" in columns.header.columns else "id"
    for row in columns.rows:
        if not (name := row.text(named)):
            raise InputError("the task has no name. Give it one, or delete the row", row.place(named))
        key = (name, row.text("id"))
        if row.text("mode") and (first := modal.get(key)):
            first.rows.append(row)
            continue
        tasks.append(Task(name, [row]))
        if row.text("mode"):
            modal[key] = modal[name, ""] = tasks[-1]
    return tasks


def nest(tasks: Sequence[Task], columns: Columns, directory: Directory) -> None:
    """Sets each task's parent and children."""
    roles = columns.header.columns
    if "level" in roles and any(task.row.text("level") for task in tasks):
        _nest_by_level(tasks, [_level(task.row) for task in tasks])
    elif "parent" in roles:
        for task in tasks:
            task.parent = task.row.parsed("parent", lambda text: _parent(text, directory))
    elif "wbs" in roles:
        by_code = {task.row.text("wbs").removesuffix(".0"): task for task in tasks if task.row.text("wbs")}
        for task in tasks:
            task.parent = by_code.get(task.row.text("wbs").removesuffix(".0").rpartition(".")[0])
    elif indents := _indents(tasks, columns):
        _nest_by_level(tasks, indents)
    elif "summary" in roles:
        _nest_by_level(tasks, [0 if task.row.parsed("summary", truth) else 1 for task in tasks])
    for task in tasks:
        if any(depth >= _DEEPEST for depth, _ in enumerate(task.ancestors())):
            raise InputError(f"the outline runs in a circle, or is over {_DEEPEST} levels deep", task.row.place())
        task.active = all(each.row.parsed("active", truth) is not False for each in (task, *task.ancestors()))
        if task.parent:
            task.parent.children.append(task)
    for task in tasks:
        if task.row.parsed("summary", truth) and not task.children:
            cause = f'{quoted(task.name)} is a summary, but of no row. Add a column "Outline Level", or delete the row'
            raise InputError(cause, task.row.place())


def _level(row: Row) -> int:
    if (level := integer_in(row, "level")) is None:
        raise InputError("is empty, and other rows have a level", row.place("level"))
    return level


def _parent(text: str, directory: Directory) -> Task:
    if parent := directory.find(text):
        return parent
    raise InputError(f"the parent is {directory.missing(text)}")


def _nest_by_level(tasks: Sequence[Task], levels: Sequence[int]) -> None:
    above: list[tuple[int, Task]] = []
    for level, task in zip(levels, tasks, strict=True):
        while above and above[-1][0] >= level:
            above.pop()
        task.parent = above[-1][1] if above else None
        above.append((level, task))


def _indents(tasks: Sequence[Task], columns: Columns) -> list[int]:
    """MS Project indents names when rows are copied. Spaces under a row that has a demand are only stray ones."""
    indents = [(len(name := task.row.raw("name")) - len(name.lstrip())) // 2 for task in tasks]
    heads = [task.row for task, own, following in zip(tasks, indents, indents[1:], strict=False) if following > own]
    demanding = any(row.text(column) for row in heads for column in columns.of_demand)
    return indents if heads and not demanding else []
