"""Predecessors and successors, such as "6SS+2 days"."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import partial
from math import ceil
from typing import Any, NamedTuple

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import cost, is_set, length, number, unlisted
from overload_sched.formats.sheets.columns.values import LINK_TYPES
from overload_sched.formats.sheets.evidence import sample, weigh
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.tasks.directory import Directory
from overload_sched.formats.sheets.tasks.rows import Item, Minutes
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.formats.sheets.words import TASKS, UNITS, WORDS, folded, section
from overload_sched.plans.model.notes import Notes
from overload_sched.problem.model import limits

_COST = re.compile(r" ?\(cost ([\d.]{1,30})\)$", re.IGNORECASE)
# Primavera omits the plus, and GanttProject writes "=P2D".
_LAG = re.compile(r"(?: ?([-+−]) ?|(?<=: [FS]{2}) |[=>]P(?=[-\d]))(-?[\d.,]{1,30} ?(?:[^\W\d_]{1,20}|%)?)\.?\??$")
_TYPE = re.compile(
    rf"(?:(?<=\d)|[-: (] ?)({'|'.join(each for each in LINK_TYPES if len(each) == 2)})\)?$", re.IGNORECASE
)
_SEPARATOR = re.compile(
    rf"([;\n]|,(?!\d\d? ?(?i:{'|'.join(UNITS)}|días?)\b)| (?:&|{'|'.join(section('words')['and'])}) )"
)
_REMARK = re.compile(r"(.+?) ?\((?:(?i:id):? ?(\S+)|https?://\S+)\)")  # after a name: its ID or its address
_NUMBERED = re.compile(r"(#|[^\W\d_]{2,12}\.? ) ?#?([\w.-]+)")  # "#3" or "Task 3"
_COMMAS_IN_A_NAME = 5
_FAR = -limits.MAGNITUDE * 24 * 60


@dataclass(frozen=True, slots=True)
class Link:
    before: Item
    after: Item
    place: str = field(compare=False)
    type: str = "FS"
    minutes: Minutes = 0
    terms: Mapping[str, Any] = field(default_factory=dict, hash=False)


class _Reference(NamedTuple):
    item: Item
    type: str  # empty if it is not given
    lag: str  # as typed
    cost: str
    bare: str  # what names the task


def link_type(text: str) -> str:
    if folded(text) not in LINK_TYPES:
        raise InputError(f"must be FS, SS, FF or SF, not {quoted(text)}")
    return LINK_TYPES[folded(text)]


def lag_in(row: Row, scale: Scale) -> Minutes:
    return scale.length_in(row, "lag", _FAR) or 0


class Links:
    def __init__(self, items: Sequence[Item], directory: Directory, scale: Scale, notes: Notes) -> None:
        self._directory, self._scale, self._notes = directory, scale, notes
        self._cells = [
            (item, row, role, column)
            for role in ("predecessors", "successors")
            for item in items
            for column in item.row.header.every(role)
            for row in (item.row, *item.more)
            if row.raw(column) and (row is item.row or row.text(column) != item.row.text(column))
        ]

    def read(self) -> list[Link]:
        """A link that stands in both directions counts once."""
        counts = self._choose_numbering() if self._directory.numbering and self._cells else ""
        links: dict[str, list[Link]] = {"predecessors": [], "successors": []}
        seen: set[Link] = set()  # each of a task's rows may repeat them
        for item, row, role, column in self._cells:
            found = row.parsed(column, partial(self._in_cell, item, row, role, column)) or ()
            links[role] += [link for link in found if row is item.row or link not in seen]
            seen.update(found if item.more else ())
        if self._directory.counted:
            self._notes.say(f'There is no "ID" column, so a number in a link counts {counts}.')
        stated = set(links["predecessors"])
        return links["predecessors"] + [link for link in links["successors"] if link not in stated]

    def with_lag(self, before: Item, after: Item, kind: str, minutes: int) -> Iterator[tuple[Row, int, str]]:
        """Each cell that states a link, with the text that would give it another lag."""
        days, rest = divmod(minutes, self._scale.day)
        lag = f"{minutes:+}min" if minutes % 60 else f"{minutes // 60:+}h" if rest else f"{days:+}d"
        for item, row, role, column in self._cells:
            own, other = (after, before) if role == "predecessors" else (before, after)
            whole = row.text(column)
            pieces = [] if item is not own else [whole] if self._reference(whole, item) else _SEPARATOR.split(whole)
            for k, piece in enumerate(pieces):
                found = self._reference(piece.strip(), item)
                if found and found.item is other and not found.cost and found.type in (kind, ""):
                    new = found.bare + " " * (not found.bare.isdecimal()) + kind + lag
                    yield row, column, "".join([*pieces[:k], piece.replace(piece.strip(), new), *pieces[k + 1 :]])
                    break

    def apart(self, items: Sequence[Item]) -> dict[Item, list[Item]]:
        """For each task, those that it may not overlap. A summary stands for the tasks under it."""
        found: dict[Item, list[Item]] = {}
        for item in (each for each in items if each.row.text("not_with")):
            named = item.row.parsed("not_with", partial(self._named, item)) or []
            for task in item.tasks():
                found.setdefault(task, []).extend(k for other in named for k in other.tasks() if k is not task)
        return found

    def _named(self, item: Item, text: str) -> list[Item]:
        return [each.item for each in self._references(text, item, "not_with")]

    def _choose_numbering(self) -> str:
        """The way to count under which most links exist, are kept by the dates, and explain a start."""
        numberings = self._directory.numberings()
        ways: dict[tuple[Link | None, ...], str] = {}  # those that differ
        for what, numbering in numberings.items():
            ways.setdefault(self._under(numbering), what)
        usual, *others = ways
        sound = [links for links in others if all(link and link.before is not link.after for link in links)]

        def votes(links: Sequence[Link | None]) -> list[int]:
            slacks = (self._slack(link) if link and link.before is not link.after else -1 for link in links)
            return [-1 if slack < 0 else 1 + (not slack) for slack in slacks if slack is not None]

        verdict = weigh([usual, *sound], votes)
        is_kept, lead = min(votes(usual), default=1) > 0, verdict.score - sum(votes(usual))
        best = verdict.best if verdict.score > 0 and not verdict.rivals and lead > 2 * is_kept else usual
        rivals = (links for links in (usual, *sound) if links != best)
        if (lead or not is_kept) and any(sum(votes(links)) + 3 > sum(votes(best)) for links in rivals):
            self._notes.inexact.say(f'The numbers in links may not count {ways[best]}. Add a column "ID".')
        self._directory.numbering = numberings[ways[best]]
        return ways[best]

    def _under(self, numbering: Mapping[int, Item]) -> tuple[Link | None, ...]:
        """The links under a numbering, with None for a cell in which some number is no row of it."""
        self._directory.numbering = numbering
        links: list[Link | None] = []
        for cell in sample(self._cells):
            try:
                links += self._in_cell(*cell, cell[1].text(cell[3]))
            except InputError:
                links.append(None)
        return tuple(links)

    def _slack(self, link: Link) -> Minutes | None:
        """Negative where the dates break a link, and None without dates."""

        def edge(item: Item, side: str) -> Minutes | None:
            dated = [(each, each.start) for each in item.tasks() if isinstance(each.start, date)]
            points = [
                self._scale.clock(self._scale.opening(start)) + each.minutes[0] * (side == "F") for each, start in dated
            ]
            return (max if side == "F" else min)(points, default=None)

        before, after = edge(link.before, link.type[0]), edge(link.after, link.type[1])
        whole_days = link.after.minutes and link.after.minutes[0] and not link.after.minutes[0] % self._scale.day
        leeway = 0 if whole_days or link.after.children else self._scale.day  # its date does not say when in the day
        if before is None or after is None:
            return None
        slack = after - before - link.minutes
        return 0 if -leeway <= slack < 0 else slack

    def _in_cell(self, item: Item, row: Row, role: str, column: int, text: str) -> list[Link]:
        links = []
        kind, lag = "FS", 0
        if role == "predecessors" and ("link_type" in row.header.columns or "lag" in row.header.columns):
            kind, lag = row.parsed("link_type", link_type) or "FS", lag_in(row, self._scale)  # type: ignore[assignment]
        for other in self._references(text, item, role):
            before, after = (other.item, item) if role == "predecessors" else (item, other.item)
            is_sure = before.start is not None and not self._directory.numbering
            if is_sure and before.children and before is not after and before in after.lineage():
                self._notes.inexact.task("They follow their own summary, so that link is left out", after.name)
                continue
            minutes = self._lag(other.lag, before) if other.lag else lag
            terms = {"cost": cost(other.cost, ".")} if other.cost else {}
            links.append(vetted(Link(before, after, row.place(column), other.type or kind, minutes, terms)))
        return links

    def _references(self, text: str, item: Item, role: str) -> Iterator[_Reference]:
        if whole := self._reference(text, item):
            yield whole
            return
        pieces = _SEPARATOR.split(unlisted(text))  # the separators stand at the odd indices
        first = 0
        while first < len(pieces):
            # A name may hold commas, so the longest run of pieces that means something wins.
            for last in range(min(first + 2 * _COMMAS_IN_A_NAME, len(pieces) - 1), first - 1, -2):
                piece = "".join(pieces[first : last + 1]).strip()
                if found := self._reference(piece, item):
                    yield found
                    first = last
                    break
            else:
                spaced = [self._reference(word, item) for word in re.split(r"[\s|/]+", piece) if word]
                if all(spaced):
                    yield from filter(None, spaced)
                elif is_set(text) and folded(text) not in ("", "0", "start", *WORDS["no"]):
                    verb = {"predecessors": "follows", "successors": "precedes"}.get(role, "is kept apart from")
                    raise InputError(f"{quoted(item.name)} {verb} {self._directory.missing(_without_link(piece))}")
            first += 2

    def _reference(self, text: str, item: Item) -> _Reference | None:
        """Takes off the cost, the lag and the type in turn, until what is left is a task."""
        if not text or len(text) > 2 * limits.NAME_LENGTH:
            return None

        def find(rest: str) -> Item | None:
            found = self._directory.find(rest, item.project)
            if not found and (named := _NUMBERED.fullmatch(rest)) and TASKS.role(named[1]) in ("name", "id"):
                return self._directory.find(named[2], item.project)
            return found

        kind, lag, price = "", "", ""
        if not (other := find(text)) and (match := _COST.search(text)):
            price, other = match[1], find(text := text[: match.start()])
        if not other and (match := _LAG.search(text)):
            lag, other = (match[1] or "") + match[2], find(text := text[: match.start()])
            if other and match[1] == "-" and text.isdecimal() and match[2].isdecimal():
                raise InputError(
                    f"{quoted(text + lag)} may be a range or a lead. List each task, or write {text}FS{lag}"
                )
        if not other and (match := _TYPE.search(text)):
            kind, other = LINK_TYPES[folded(match[1])], find(text := text[: match.start()])
        if not other and (match := _REMARK.fullmatch(text)):
            other = (match[2] and find(match[2])) or find(match[1]) or None
        return _Reference(other, kind, lag, price, text) if other else None

    def _lag(self, text: str, before: Item) -> Minutes:
        if not text.endswith("%"):
            return self._scale.checked(length(text), text, _FAR)
        if len(before.minutes) != 1:
            raise InputError(f"the lag {quoted(text)} is a share of {quoted(before.name)}, which has no one duration")
        slot = self._scale.week.slot_minutes
        if (slots := Fraction(number(text[:-1]) * before.minutes[0], 100 * slot)).denominator != 1:
            self._notes.inexact.task("A lag that is a share of them was rounded up to whole slots", before.name)
        return ceil(slots) * slot


def vetted(link: Link) -> Link:
    before, after = link.before, link.after
    if (before.children or after.children) and (before in after.lineage() or after in before.lineage()):
        raise InputError(
            f"{quoted(before.name)} and {quoted(after.name)} are linked, but one is a summary of the other"
        )
    for item in (before, after):
        if item.is_heading and not item.children and item.active:
            raise InputError(f"{quoted(item.name)} is linked, but has no duration. Give it one (0 for a milestone)")
    return link


def _without_link(text: str) -> str:
    bare = _TYPE.sub("", _LAG.sub("", text[: limits.NAME_LENGTH]))
    return bare if bare.isdecimal() else text
