"""What each column of a task list holds: by the user's word, or by its heading and its cells together."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from overload_sched.errors import InputError, UnknownName, did_you_mean, quoted
from overload_sched.formats.sheets.cells import is_number, is_truth, number
from overload_sched.formats.sheets.columns import chart, guessing, load
from overload_sched.formats.sheets.columns.looks import Looks
from overload_sched.formats.sheets.columns.values import DATED, Column, names_load, names_trade, painted, state_of
from overload_sched.formats.sheets.dates import TIME, is_clock
from overload_sched.formats.sheets.table import Header, Row, tidy
from overload_sched.formats.sheets.words import (
    LOOSE,
    TASKS,
    UNITS,
    WEAKER,
    WORDS,
    folded,
    roles_within,
    unit_in,
    words_of,
)
from overload_sched.problem.model import limits

ROLES = (*TASKS.roles, "resource", "ignore")
_SHARED = ("id", "resources", "predecessors", "successors", "status")  # several columns may have one of these
_FIRM = ("duration", "start", "finish", "due", "pinned_start")  # under its usual heading, bad cells are refused
_NEEDED = {  # with the roles that do in the place of each
    "predecessors": ("successors",),
    "start": ("dates", "release", "pinned_start"),
    "finish": ("dates", "due"),
    "duration": ("dates", "finish"),
    "due": ("dates", "duration", "finish"),
    "work": ("duration",),
    "resources": (),
    "name": (),
}
_DEMAND = re.compile(r"demand ?[:._] ?(.+)", re.IGNORECASE | re.DOTALL)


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
        self.charted: int | None = None  # the column that was made of a chart's marks
        self.doubts: dict[int, str] = {}  # the role that a column may have, and has not
        # As `convert` writes it, so that no row is anything but a task.
        self.is_exported = any(map(_DEMAND.fullmatch, header.headings)) or (
            not rows and header.headings == ["ID", "Task", "Duration"]
        )
        self.chosen, self.painted = _chosen(self.all, mapped), painted(header.headings) | header.chart
        self._ranks: dict[int, int] = {}
        self._was_due = False
        self.inferred: set[int] = set()
        self._name_demands(declared)
        self.declared = set(self.demands)
        header.columns.clear()
        for column, role in self.chosen.items():
            if role not in ("resource", "ignore"):
                self.give(column, role)
        self._by_headings()
        self._by_words()
        self._by_baseline()
        for each in self.free():
            self._mend_misspelling(each)
        self._reconsider()
        load.choose(self, crew)
        self.in_hours = load.is_in_hours(self)
        guessing.complete(self, crew)
        if not any(self[role] for role in ("duration", "work", "start", "finish", "dates")):
            if self["due"]:
                self.recast("due", "finish")
            elif self.painted and chart.add_dates(header, rows, sorted(self.painted)):
                self.all.append(Column(width, header.headings[-1], rows))
                header.columns["dates"] = self.charted = width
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
        taken = {*roles, *self.chosen, *self.demands.values(), *self.painted}
        return [column for column in self.all if column.index not in taken and column.texts]

    def spare(self) -> list[Column]:
        """Those that may yet get a role by their cells."""
        inferred = [self.all[k] for k in self.demands.values() if self.is_inferred(k)]
        return [each for each in (*self.free(), *inferred) if each.texts and not each.is_aside]

    def is_usual(self, role: str) -> bool:
        """Whether the column has the role by the user's word, or by one of its usual headings."""
        return self._ranks.get(self.header.columns.get(role, -1), 0) < WEAKER

    def is_chosen(self, role: str) -> bool:
        return self.header.columns.get(role) in self.chosen

    def is_inferred(self, column: int) -> bool:
        """Whether a column is a resource only because it holds numbers."""
        return column in self.inferred and not names_trade(self.all[column].heading)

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
            if self.chosen.get(column, "resource" if named else None) == "resource":
                self.add_demand(marked.get(column, heading), column)

    def add_demand(self, name: str, column: int) -> None:
        if self.demands.setdefault(name, column) != column:
            raise self._twin(column)

    def _refuse_twins(self) -> None:
        """Where two columns under one heading could have its role, and differ."""
        for role, k in self.header.columns.items():
            for twin in (each for each in self.free() if each.heading.casefold() == self.all[k].heading.casefold()):
                differs = twin.texts != self.all[k].texts and twin.suits(role, usual=False)
                if twin.heading and differs and role in _FIRM and k not in self.chosen:
                    raise self._twin(twin.index)

    def _twin(self, column: int) -> InputError:
        cause = f"duplicate heading: two columns are called {quoted(self.all[column].heading)}"
        cure = f"Rename one, or skip it, as --column {quoted(f'#{column + 1}=ignore')} does the second"
        return InputError(f"{cause}. {cure}", self.header.place)

    def _by_headings(self) -> None:
        """A filled column beats an empty one, and a usual heading a weaker one."""
        taken, roles, bids = {*self.chosen, *self.demands.values(), *self.painted}, self.header.columns, []
        for column in (each for each in self.all if each.heading and each.index not in taken):
            for role, rank in TASKS.meanings(column.heading):
                if role == "name" and rank >= LOOSE and _names_number(column.heading):
                    role = "id"
                if role == "subtask" or (role in ("duration", "work") and "%" in column.heading):
                    continue
                if role == "duration" and column.counts_periods:
                    role = "dates"
                counted = role in ("start", "finish") and (rank % LOOSE < WEAKER or unit_in(column.heading))
                suits = not column.texts or column.suits(role, usual=rank < WEAKER or bool(counted))
                if role == "due" and column.is_numeric and "duration" in dict(TASKS.meanings(column.heading)):
                    continue  # "Prazo (dias)"
                counts = column.texts or rank % LOOSE < WEAKER or role == "resources"
                if (suits and counts) or (rank < WEAKER and role in _FIRM):
                    doubtful = not suits or (role in DATED and (column.leaves_order_open or _has_clocks(column)))
                    numbered = role in (*DATED, "dates") and (column.is_numeric or column.is_counted)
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
                named = (each for each, roles in hints.items() if role in roles)
                suited = (k for k in named if k.suits(role, usual=role in ("start", "finish") and _counts(k.heading)))
                for column in sorted(suited, key=lambda each: hints[each][role])[:1]:
                    self.drop(role)
                    self.give(column.index, role)
                    self._ranks[column.index] = LOOSE + WEAKER
                    if role == "work" and not _is_understood(column.heading):
                        self.guessed.append(column.index)
                    del hints[column]

    def _by_baseline(self) -> None:
        """The baseline is the plan of a list that has no other dates."""
        if any(self[role] for role in ("start", "finish", "dates")):
            return
        for column in (each for each in self.free() if each.has_word("baseline")):
            words = [word for word in words_of(column.heading) if not word.isdecimal()]
            role = TASKS.role(" ".join(word for word in words if word not in WORDS["baseline"]))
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
        if (dates := self["dates"]) and duration and "work" not in roles and _are_hours_of(duration, dates):
            self.recast("duration", "work")
        if (ids := self["id"]) and self._are_only_labels(ids):
            self.drop("id")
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
            if (links := self[role]) and not links.refers_to(keys):
                if not self.is_usual(role) and not links.mostly(lambda text: text[0].isdigit()):
                    self.drop(role)
                elif len(links.distinct) > 2 and all(re.fullmatch(r"\D+ \D{3,}", text) for text in links.distinct):
                    self.doubts[links.index] = role  # prose, such as "Client approval"
                    self.drop(role)

    def _are_only_labels(self, ids: Column) -> bool:
        """Whether numbers start again in each section, or 1.10 has become 1.1, and no link needs them."""
        if not self["name"] or any(
            self[role] for role in ("predecessors", "successors", "parent", "project", "not_with")
        ):
            return False
        pairs = dict.fromkeys((row.text("id"), row.text("name")) for row in self.rows)
        marks = [mark for mark, name in pairs if mark and name]
        return len(set(marks)) < len(marks) and len(ids.distinct) > 1

    def _find_ranges(self) -> None:
        """A list's one column of dates may hold both ends, whatever it is called."""
        roles = [role for role in ("start", "finish", "due", "dates") if self[role]]
        if len(roles) == 1 and (column := self[roles[0]]) and column.has_ranges and not self.is_chosen(roles[0]):
            for role in {"start", "finish"} - {*roles}:
                self.drop(role)
            self.recast(roles[0], "dates")

    def _find_subtasks(self) -> None:
        """The columns after the names have the tasks proper where those are left empty or repeated."""
        free = {each.index: each for each in self.free() if each.is_worded}
        before = self["name"]
        while before and (column := free.get(before.index + 1)):
            both = [bool(row.text(before.index)) for row in self.rows if row.text(column.index)]
            if "subtask" in dict(TASKS.meanings(column.heading)):
                is_finer = not all(both) or len(before.distinct) < len(before.texts)
            else:
                is_finer = not any(both) and (not column.heading or TASKS.role(column.heading) == "name")
            if not is_finer:
                return
            self.give(column.index, "subtask")
            before = column

    def _find_completions(self) -> None:
        """Beside a due date for each task, an end that only some have may say when they were completed."""
        finish, due = self["finish"], self["due"]
        if not (finish and due and finish.is_dated and len(finish.texts) < len(due.texts)) or self["actual_finish"]:
            return
        ended = (row for row in self.rows if row.text("finish"))
        done = all("finished" in (state_of(row.text("status")), state_of(row.text("progress"))) for row in ended)
        if not self.is_chosen("finish") and (done or "actual_finish" in dict(TASKS.meanings(finish.heading))):
            self.recast("finish", "actual_finish")

    def _mend_misspelling(self, column: Column) -> None:
        """Its cells must bear the role out. Numbers do not, as they may be a resource's."""
        heading = column.heading
        if not heading or TASKS.meanings(heading) or not names_load(heading) or names_trade(heading):
            return
        for near in difflib.get_close_matches(folded(heading)[:50], _SPELLINGS, n=1, cutoff=0.87):
            if (role := TASKS.role(near)) not in self.header.columns and role:
                is_link = role in ("predecessors", "successors")
                if (
                    Looks(self).linking(column)
                    if is_link
                    else not column.is_numeric and column.suits(role, usual=False)
                ):
                    self.guess(column.index, role)
                    return
                cause = f"the heading {quoted(heading)} is not known. Did you mean {quoted(TASKS.spelled[near])}?"
                cure = f"If not, pass --column {quoted(heading + '=ignore')} or =resource"
                raise InputError(f"{cause} {cure}", self.header.place)


# A misspelt heading is refused only where ignoring it would lose a limit.
_SPELLINGS = [
    key
    for key, roles in TASKS.known.items()
    if any(
        rank < WEAKER and role in (*_FIRM, "release", "predecessors", "successors", "resources", "pinned")
        for role, rank in roles.items()
    )
]


def _are_hours_of(duration: Column, dates: Column) -> bool:
    """Whether a column called "Hours" has work that is done within a day or a week, at no set time."""
    if UNITS.get(folded(duration.heading)) != "hour" or any(TIME.search(text) for text in dates.sample):
        return False
    return dates.is_counted or all(is_number(text) and number(text, ".") <= 8 for text in duration.sample)


def _counts(heading: str) -> bool:
    """As "Day of start" does, and "Days to start" does not."""
    return any(word in WORDS["periods"] for word in words_of(heading))


def _is_understood(heading: str) -> bool:
    """A word that is not known may make it anything, such as the spread of an estimate."""
    return all(word in WORDS["filler"] or word in UNITS or roles_within(word) for word in words_of(heading))


def _names_number(heading: str) -> bool:
    """As "Number of the task" does."""
    return any(TASKS.role(word) == "id" for word in words_of(heading) if word in WORDS["filler"] and len(word) > 1)


def _has_clocks(column: Column) -> bool:
    return bool(column.sample) and column.mostly(is_clock)


def plain_heading(heading: str) -> str:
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
        alike = [each for each in columns if plain_heading(each.heading) == plain_heading(heading)] or [
            each
            for k, each in enumerate(columns, 1)
            if plain_heading(heading) in (f"#{k}", plain_heading(f"{each.heading} #{k}"))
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
