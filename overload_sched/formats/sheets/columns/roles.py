"""What each column of a task list holds: by the user's word, or by its heading and its cells together."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from overload_sched.errors import InputError, UnknownName, did_you_mean, quoted
from overload_sched.formats.sheets.cells import is_number, is_truth, number
from overload_sched.formats.sheets.columns import guessing
from overload_sched.formats.sheets.columns.looks import Looks
from overload_sched.formats.sheets.columns.values import DATED, Column, names_load, names_trade, painted, state_of
from overload_sched.formats.sheets.dates import is_clock
from overload_sched.formats.sheets.table import Header, Row, few, tidy
from overload_sched.formats.sheets.words import LOOSE, TASKS, WEAKER, WORDS, folded, roles_within, unit_in, words_of
from overload_sched.problem.model import limits

ROLES = (*TASKS.roles, "resource", "ignore")
_SHARED = ("id", "resources", "predecessors", "successors", "status")  # several columns may have one of these
_FIRM = ("duration", "start", "finish", "due", "pinned_start")  # under its usual heading, bad cells are refused
_NEEDED = {  # with the roles that do in the place of each
    "predecessors": ("successors",),
    "start": ("dates", "release", "pinned_start"),
    "finish": ("dates", "duration", "due"),
    "duration": ("dates", "finish"),
    "due": ("dates", "duration", "finish"),
    "work": ("duration",),
    "resources": (),
    "name": (),
}
_TELLING = {  # what a column of each role is said to look like
    **dict.fromkeys(("predecessors", "successors"), "links"),
    **dict.fromkeys(("level", "wbs", "parent"), "the outline"),
    **dict.fromkeys(("progress", "status"), "progress"),
    "resources": "people",
    "work": "hours of work",
}
_DEMAND = re.compile(r"demand ?[:._] ?(.+)", re.IGNORECASE | re.DOTALL)
_MOST_SHOWN = 30
_MOST_JUDGED = 300


class ColumnRole(NamedTuple):
    """How a column was read. `role` is one of `ROLES`, any of which `--column HEADING=ROLE` can give it."""

    heading: str  # with its number, as in "Notes #5", where it has a twin
    role: str
    by: str  # "option", "heading" or "values". Empty if it is ignored for want of a role
    examples: tuple[str, ...]


class Columns:
    """Sets the header's roles. `declared` holds the resources that are known from elsewhere.

    `crew` is the capacity that the user gave for every resource, if any.
    """

    def __init__(
        self, header: Header, rows: Sequence[Row], mapped: Mapping[str, str], declared: Collection[str], crew: object
    ) -> None:
        width = max([len(header.headings), *(len(row.cells) for row in rows)])
        if width * len(rows) > limits.CELLS:
            raise InputError(f"rows times columns is past the limit of {limits.CELLS:,}", header.place)
        self.header, self.rows = header, rows
        header.headings += [""] * (width - len(header.headings))
        self.all = [Column(k, heading, rows) for k, heading in enumerate(header.headings)]
        self.demands: dict[str, int] = {}  # the column of each resource
        self.doubted: list[str] = []  # the headings of numbers that could be a load, and are taken for none
        self.guessed: list[int] = []
        self.doubts: dict[int, str] = {}  # the role that a column may have, and has not
        self._labels = _labels(header.headings)
        # As `convert` writes it, so that no row is anything but a task.
        self.is_exported = any(map(_DEMAND.fullmatch, header.headings)) or (
            not rows and header.headings == ["ID", "Task", "Duration"]
        )
        self._chosen, self._painted = _chosen(self.all, mapped), painted(header.headings) | header.chart
        self._ranks: dict[int, int] = {}
        self._was_due = False
        self._inferred: set[int] = set()
        self._name_demands(declared)
        self._declared = set(self.demands)
        header.columns.clear()
        for column, role in self._chosen.items():
            if role not in ("resource", "ignore"):
                self.give(column, role)
        self._by_headings()
        self._by_words()
        self._by_baseline()
        self._reconsider()
        self._choose_load(crew)
        guessing.complete(self, crew)
        if self["due"] and not any(self[role] for role in ("duration", "work", "start", "finish", "dates")):
            self.recast("due", "finish")
        self._refuse_twins()

    def __getitem__(self, role: str) -> Column | None:
        """The column that has a role, if any of its cells is filled."""
        column = self.all[self.header.columns[role]] if role in self.header.columns else None
        return column if column and column.texts else None

    @property
    def of_load(self) -> list[int]:
        return [*self.header.every("resources"), *self.header.every("skill"), *self.demands.values()]

    @property
    def finishes_are_due(self) -> bool:
        """Whether the column that is read as the finish holds due dates."""
        return (finish := self["finish"]) is not None and (self._was_due or TASKS.role(finish.heading) == "due")

    def free(self) -> list[Column]:
        """The filled columns that have no role."""
        roles = (column for role in self.header.columns for column in self.header.every(role))
        taken = {*roles, *self._chosen, *self.demands.values(), *self._painted}
        return [column for column in self.all if column.index not in taken and column.texts]

    def spare(self) -> list[Column]:
        """Those that may yet get a role by their cells."""
        inferred = [self.all[k] for k in self.demands.values() if self.is_inferred(k)]
        return [each for each in (*self.free(), *inferred) if each.texts and not each.is_aside]

    def is_usual(self, role: str) -> bool:
        """Whether the column has the role by the user's word, or by one of its usual headings."""
        return self._ranks.get(self.header.columns.get(role, -1), 0) < WEAKER

    def is_chosen(self, role: str) -> bool:
        return self.header.columns.get(role) in self._chosen

    def is_inferred(self, column: int) -> bool:
        """Whether a column is a resource only because it holds numbers."""
        return column in self._inferred and not names_trade(self.all[column].heading)

    def give(self, column: int, role: str) -> None:
        if self.header.columns.setdefault(role, column) != column:
            self.header.further.setdefault(role, []).append(column)

    def guess(self, column: int, role: str) -> None:
        self.demands = {name: k for name, k in self.demands.items() if k != column}
        self.header.columns[role] = column
        self.guessed.append(column)

    def drop(self, role: str) -> None:
        if not self.is_chosen(role):
            self.header.columns.pop(role, None)
            self.header.further.pop(role, None)

    def recast(self, role: str, new: str) -> None:
        self.header.columns[new] = self.header.columns.pop(role)
        self._was_due |= (role, new) == ("due", "finish")
        self.header.further.pop(role, None)

    def _name_demands(self, declared: Collection[str]) -> None:
        headings = self.header.headings
        marked = {k: match[1] for k, heading in enumerate(headings) if (match := _DEMAND.fullmatch(heading))}
        unmarked = {name.casefold() for name in declared} - {name.casefold() for name in marked.values()}
        essential = (self.header.columns.get("name"), self.header.columns.get("duration"))
        for column, heading in enumerate(headings):
            named = column in marked or (heading.casefold() in unmarked and column not in essential)
            if self._chosen.get(column, "resource" if named else None) == "resource":
                self._add_demand(marked.get(column, heading), column)

    def _add_demand(self, name: str, column: int) -> None:
        if self.demands.setdefault(name, column) != column:
            raise self._twin(column)

    def _refuse_twins(self) -> None:
        """Where two columns under one heading could have its role, and differ."""
        for role, k in self.header.columns.items():
            for twin in (each for each in self.free() if each.heading.casefold() == self.all[k].heading.casefold()):
                differs = twin.texts != self.all[k].texts and twin.suits(role, usual=False)
                if twin.heading and differs and role in _FIRM and k not in self._chosen:
                    raise self._twin(twin.index)

    def _twin(self, column: int) -> InputError:
        cause = f"duplicate heading: two columns are called {quoted(self.all[column].heading)}"
        cure = f"Rename one, or skip it, as --column {quoted(f'#{column + 1}=ignore')} does the second"
        return InputError(f"{cause}. {cure}", self.header.place)

    def _by_headings(self) -> None:
        """A filled column beats an empty one, and a usual heading a weaker one."""
        taken, roles, bids = {*self._chosen, *self.demands.values(), *self._painted}, self.header.columns, []
        for column in (each for each in self.all if each.heading and each.index not in taken):
            for role, rank in TASKS.meanings(column.heading):
                if role == "name" and rank >= LOOSE and _names_number(column.heading):
                    role = "id"
                if role == "subtask" or (role in ("duration", "work") and "%" in column.heading):
                    continue
                counted = role in ("start", "finish") and (rank % LOOSE < WEAKER or unit_in(column.heading))
                suits = not column.texts or column.suits(role, usual=rank < WEAKER or bool(counted))
                if role == "due" and column.is_numeric and "duration" in dict(TASKS.meanings(column.heading)):
                    continue  # "Prazo (dias)"
                counts = column.texts or rank % LOOSE < WEAKER or role == "resources"
                if (suits and counts) or (rank < WEAKER and role in _FIRM):
                    doubtful = not suits or (role in DATED and (column.leaves_order_open or _has_clocks(column)))
                    numbered = role in DATED and column.is_numeric
                    bids.append((not column.texts, rank // WEAKER, doubtful, numbered, rank, column.index, role))
        by_hand = set(roles)
        for *_, rank, index, role in sorted(bids):
            if index not in taken and role not in by_hand and (role not in roles or self._joins(index, role)):
                self.give(index, role)
                self._ranks[index] = rank
                taken.add(index)

    def _by_words(self) -> None:
        """A role that the list lacks goes to a column whose cells suit it, if its heading has a word for it."""
        hints = {each: roles_within(each.heading) for each in self.free() if not TASKS.meanings(each.heading)}
        hints = {each: roles for each, roles in hints.items() if not (each.may_be_load and names_trade(each.heading))}
        for role, stand_ins in _NEEDED.items():
            is_empty = role == "resources" and role in self.header.columns  # so nobody is assigned yet
            if not (is_empty or any(self[each] for each in (role, *stand_ins))):
                suited = (each for each, roles in hints.items() if role in roles and each.suits(role, usual=False))
                for column in sorted(suited, key=lambda each: hints[each][role])[:1]:
                    self.drop(role)
                    self.give(column.index, role)
                    self._ranks[column.index] = LOOSE + WEAKER
                    del hints[column]

    def _by_baseline(self) -> None:
        """The baseline is the plan of a list that has no other dates."""
        if any(self[role] for role in ("start", "finish", "dates")):
            return
        for column in (each for each in self.free() if each.has_word("baseline")):
            role = TASKS.role(" ".join(word for word in words_of(column.heading) if word not in WORDS["baseline"]))
            if role in ("start", "finish", "duration") and not self[role] and column.suits(role, usual=False):
                self.header.columns[role] = column.index

    def _joins(self, index: int, role: str) -> bool:
        """Whether a further column adds to the first that has a role."""
        first, column = self.all[self.header.columns[role]], self.all[index]
        if role in ("start", "finish"):
            return _has_clocks(column) and not _has_clocks(first)
        if role == "resources":  # "Resource 1" and "Resource 2"
            return len({folded(each.heading).rstrip("0123456789") for each in (first, column)}) == 1
        return role in _SHARED

    def _reconsider(self) -> None:
        """Some roles depend on the other columns."""
        roles = self.header.columns
        duration, start, finish, pinned = map(self.__getitem__, ("duration", "start", "finish", "pinned"))
        in_slots = finish and not finish.is_dated and finish.is_numeric and not (start and start.is_numeric)
        if in_slots and duration and len(duration.texts) == len(self.rows):
            self.drop("finish")  # slots serve only to work out a duration
        if "constraint" not in roles:
            self.drop("constraint_date")
        self._find_ranges()
        self._find_subtasks()
        self._find_completions()
        start, finish = self["start"], self["finish"]
        if (start or finish) and not (start and _has_clocks(start)):
            self.drop("dates")
        if "predecessors" not in roles:
            self.drop("lag")
        slots = pinned and (not all(map(is_truth, pinned.distinct)) or "start" not in roles)
        if pinned and slots and "pinned_start" not in roles and all(re.search(r"\d", text) for text in pinned.distinct):
            self.recast("pinned", "pinned_start")
        if "due" in roles and "start" in roles and not duration and not finish:
            self.recast("due", "finish")
        if duration and "work" not in roles and unit_in(duration.heading) != "hour":
            hours = (each for each in self.free() if unit_in(each.heading) == "hour")
            for column in [each for each in hours if TASKS.role(each.heading) == "duration" and each.is_numeric][:1]:
                self.give(column.index, "work")
        if not self["work"]:
            self.drop("spent")
            self.drop("remaining_work")
        keys = {
            folded(text) for role in ("name", "id") for k in self.header.every(role) for text in self.all[k].distinct
        }
        for role in ("predecessors", "successors"):
            links = None if self.is_usual(role) else self[role]
            if links and not links.refers_to(keys) and not links.mostly(lambda text: text[0].isdigit()):
                self.drop(role)

    def _find_ranges(self) -> None:
        """A list's one column of dates may hold both ends, whatever it is called."""
        roles = [role for role in ("start", "finish", "due", "dates") if self[role]]
        if len(roles) == 1 and (column := self[roles[0]]) and column.has_ranges and not self.is_chosen(roles[0]):
            for role in {"start", "finish"} - {*roles}:
                self.drop(role)
            self.recast(roles[0], "dates")

    def _find_subtasks(self) -> None:
        """The column after the names has the tasks proper where those are left empty or repeated."""
        name = self["name"]
        for column in (each for each in self.free() if name and each.index == name.index + 1 and each.is_worded):
            assert name is not None
            nameless = any(row.text(column.index) and not row.text("name") for row in self.rows)
            if "subtask" in dict(TASKS.meanings(column.heading)):
                if nameless or len(name.distinct) < len(name.texts):
                    self.give(column.index, "subtask")
            elif not column.heading and not any(row.text(column.index) and row.text("name") for row in self.rows):
                self.give(column.index, "subtask")

    def _find_completions(self) -> None:
        """Beside a due date for each task, an end that only some have may say when they were completed."""
        finish, due = self["finish"], self["due"]
        if not (finish and due and finish.is_dated and len(finish.texts) < len(due.texts)) or self["actual_finish"]:
            return
        ended = (row for row in self.rows if row.text("finish"))
        done = all("finished" in (state_of(row.text("status")), state_of(row.text("progress"))) for row in ended)
        if not self.is_chosen("finish") and (done or "actual_finish" in dict(TASKS.meanings(finish.heading))):
            self.recast("finish", "actual_finish")

    def _choose_load(self, crew: object) -> None:
        """Either a column names who does each task, or each resource has a column of numbers."""
        roles, named = self.header.columns, self["resources"]
        for column in self.free():
            self._refuse_misspelling(column.heading)
        if named and self.is_usual("resources"):
            return
        units = self["units"] if not self.is_chosen("units") else None
        unknown = [each for each in self.free() if TASKS.role(each.heading) in (None, "resources", "units")]
        numbers = [each for each in (*unknown, *filter(None, [units])) if each.heading and each.may_be_load]
        counts_heads = crew is not None and (crew != 1 or any(names_trade(each.heading) for each in numbers))
        shares = units and not self.is_usual("units")
        if named and not self.demands and (shares or not (numbers and counts_heads)):
            if not shares:
                self.drop("units")
            return
        if numbers or self.demands:
            self.drop("units")
            if named or not self.is_usual("resources"):
                self.drop("resources")
        numbers = [each for each in numbers if each.index not in roles.values()]
        sure = bool(self.demands) or any(names_trade(each.heading) for each in numbers)
        for column in sorted(numbers, key=lambda each: each.index):
            if sure and not names_trade(column.heading) and _is_beyond(column, crew, bool(self._declared)):
                self.doubted.append(column.heading)
            else:
                self._add_demand(column.heading, column.index)
                self._inferred.add(column.index)

    def _refuse_misspelling(self, heading: str) -> None:
        if not heading or TASKS.meanings(heading) or not names_load(heading) or names_trade(heading):
            return
        for near in difflib.get_close_matches(folded(heading)[:50], _SPELLINGS, n=1, cutoff=0.87):
            if (role := TASKS.role(near)) not in self.header.columns and role:
                cause = f"the heading {quoted(heading)} is not known. Did you mean {quoted(TASKS.spelled[near])}?"
                cure = f"If not, pass --column {quoted(heading + '=ignore')} or =resource"
                raise InputError(f"{cause} {cure}", self.header.place)

    def account(self) -> list[ColumnRole]:
        roles = {column: role for role in self.header.columns for column in self.header.every(role)}
        roles |= dict.fromkeys(self.demands.values(), "resource")
        told = (
            dict.fromkeys(roles, "heading")
            | dict.fromkeys(self.guessed, "values")
            | dict.fromkeys(self._chosen, "option")
        )
        return [
            ColumnRole(self._labels[k], roles.get(k, "ignore"), told.get(k, ""), tuple(each.texts[:3]))
            for k, each in enumerate(self.all)
            if each.heading or (k not in self._painted and each.texts)
        ]

    def inexact(self) -> Iterator[str]:
        """Each column that is read by its values alone, and each that is ignored though it may tell something."""
        roles = {k: role for role, k in self.header.columns.items()}
        for k in (k for k in self.guessed if roles.get(k) in _TELLING):
            cause = f"The column {quoted(self._labels[k])} was taken for {_TELLING[roles[k]]} by its values alone"
            yield f"{cause}. To confirm it, pass --column {quoted(f'{self._labels[k]}={roles[k]}')}."
        looks, free = Looks(self), [] if self.is_exported else self.free()[:_MOST_JUDGED]
        for column in (*free, *(self.all[k] for k in self.demands.values() if k in self.doubts)):
            if role := self.doubts.get(column.index) or looks.role(column):
                label, taken = self._labels[column.index], "ignored" if column in free else "read as a resource"
                cause = f"The column {quoted(label)} is {taken}, and may hold {_TELLING.get(role, 'dates')}"
                yield f"{cause}. If so, pass --column {quoted(f'{label}={role}')}."

    def notes(self) -> list[str]:
        account = self.account()
        read = [each for each in account if each.role != "ignore"]
        width = max((len(quoted(each.heading)) for each in read[:_MOST_SHOWN]), default=0)
        lines = [
            f"  {quoted(each.heading):{width}}  as {each.role}" + ", by its values" * (each.by == "values")
            for each in read[:_MOST_SHOWN]
        ]
        lines += [f"  and {len(read) - _MOST_SHOWN:,} more"] * (len(read) > _MOST_SHOWN)
        notes = [
            "\n".join(
                ['Read the columns thus. To change one, pass --column "HEADING=ROLE" or "HEADING=ignore":', *lines]
            )
        ]
        if names := [quoted(each.heading) for each in account if each.role == "ignore"]:
            notes.append(f"Ignored the column{'s' * (len(names) > 1)} {few(names, 20)}. To use one, see --column.")
        return notes


# A misspelt heading is refused only where ignoring it would lose a limit.
_SPELLINGS = [
    key
    for key, roles in TASKS.known.items()
    if any(
        rank < WEAKER and role in (*_FIRM, "release", "predecessors", "successors", "resources", "pinned")
        for role, rank in roles.items()
    )
]


def _is_beyond(column: Column, crew: object, declared: bool) -> bool:
    """Whether no capacity is given for it while one is for other columns, or each of its numbers is far past it."""
    if not isinstance(crew, Real | Decimal):
        return crew is None and declared
    numbers = [number(text, ".") for text in column.sample if is_number(text)]
    return bool(numbers) and min(numbers) > 5 * max(1.0, float(crew))


def _names_number(heading: str) -> bool:
    """As "Number of the task" does."""
    return any(TASKS.role(word) == "id" for word in words_of(heading) if word in WORDS["filler"] and len(word) > 1)


def _has_clocks(column: Column) -> bool:
    return bool(column.sample) and column.mostly(is_clock)


def _labels(headings: Sequence[str]) -> list[str]:
    """What tells each column from the others."""
    counts = Counter(map(_plain, headings))
    return [
        each if each and counts[_plain(each)] == 1 else f"{each} #{k}".strip() for k, each in enumerate(headings, 1)
    ]


def _plain(heading: str) -> str:
    return " ".join(tidy(heading).casefold().split())


def _chosen(columns: Sequence[Column], mapped: Mapping[str, str]) -> dict[int, str]:
    """Of twins under the heading that is given, those whose cells suit the role."""
    chosen: dict[int, str] = {}
    for heading, role in mapped.items():
        if role not in ROLES:
            cure = did_you_mean(role, ROLES) or f" The roles are {', '.join(ROLES)}."
            raise InputError(f"there is no role {quoted(role)}.{cure}", "--column")
        if role in chosen.values() and role not in ("resource", "ignore", *_SHARED):
            raise InputError(f"two columns are given the role {quoted(role)}", "--column")
        alike = [each for each in columns if _plain(each.heading) == _plain(heading)] or [
            each for k, each in enumerate(columns, 1) if _plain(heading) in (f"#{k}", _plain(f"{each.heading} #{k}"))
        ]
        if not alike:
            cure = did_you_mean(heading, [each.heading for each in columns])
            raise UnknownName.of(heading, f"there is no column {quoted(heading)}.{cure}", "--column")
        alike = [each for each in alike if each.texts and each.suits(role, usual=False) and role != "ignore"] or alike
        if alike[1:] and role not in ("ignore", *_SHARED):
            either = " or ".join(quoted(f"#{each.index + 1}={role}") for each in alike[:2])
            raise InputError(f"two columns are called {quoted(heading)}. Say which, with {either}", "--column")
        chosen |= {each.index: role for each in alike}
    return chosen
