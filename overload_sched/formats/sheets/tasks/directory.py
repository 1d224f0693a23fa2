"""How a cell refers to a task: by its ID, its name, its outline number or its place in the list."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats.sheets.table import tidy
from overload_sched.formats.sheets.tasks.rows import Item

Index = dict[str, list[Item]]
_CODE = re.compile(r"([A-Z]{0,3}\d+(?:\.\d+)+)[.:)]? |([A-Z]{0,3}\d+|[A-Z])(?:[.:)]| [-–]) ")
_SUGGESTIONS = 25  # each searches all the names


@lru_cache(maxsize=1 << 16)
def _key(text: str) -> str:
    key = " ".join(unicodedata.normalize("NFKC", tidy(text)).casefold().split())
    if "." not in key and "+" not in key:
        return key
    whole = re.fullmatch(r"[0-9]{1,30}\.0|[0-9](\.[0-9]{1,20})?e\+[0-9]{1,2}", key) and Fraction(key).denominator == 1
    return str(Fraction(key)) if whole else key


def code_in(name: str) -> str:
    """The "1.2" of "1.2 Paint", and the "T3" of "T3: Paint"."""
    match = _CODE.match(name)
    return match[1] or match[2] if match else ""


class Directory:
    """A task of the same project is found first. Without IDs, a number is looked up in `numbering`."""

    def __init__(self, items: Sequence[Item]) -> None:
        self._items = items
        self._ids: Index = {}
        self._aliases: Index = {}
        self._names: Index = {}
        self._loose: Index = {}
        self._outline: Index = {}
        for item in items:
            self._enter(item)
        # A plain number is an outline number only where the links are written that way, and not by ID or position.
        linked = (item.row.text(role) for item in items for role in ("predecessors", "successors"))
        if self._ids or not any(re.search(r"(?<![-+\d])\d+\.[1-9]", text) for text in linked):
            dotted = {code: held for code, held in self._outline.items() if not code.isdecimal()}
            self._outline = dotted if dotted or self._ids else self._outline
        # Names that are numbers stand in for IDs, so that a missing one is not taken for a position.
        counts = not self._ids and not any(name.isdecimal() for name in self._loose)
        self.numbering: Mapping[int, Item] = dict(enumerate(items, 1)) if counts else {}
        self.counted = False
        self._suggested = 0

    def _enter(self, item: Item) -> None:
        row = item.row
        if key := _key(row.text("id")):
            twins = self._ids.setdefault(key, [])
            twin = next((each for each in twins if each.project == item.project), None)
            if twin and not (item.is_heading or twin.is_heading):
                row.fault(f"duplicate ID: row {twin.row.number} has {quoted(key)} too", "id")
            else:
                twins.append(item)
            self._aliases.setdefault(_key(f"{item.project}/{key}"), []).append(item)
        for column in row.header.further.get("id", ()):
            self._aliases.setdefault(_key(row.text(column)), []).append(item)
        self._names.setdefault(item.name, []).append(item)
        self._loose.setdefault(_key(item.name), []).append(item)
        if (code := code_in(item.name)) and "id" not in row.header.columns:
            self._aliases.setdefault(_key(code), []).append(item)
        if code := row.text("wbs"):
            self._outline.setdefault(code, []).append(item)

    def find(self, text: str, project: str | None = None, *, name_first: bool = False) -> Item | None:
        key = _key(text)
        doubled = key.endswith(",0") and key[:-2].isdecimal()
        if doubled and not any("0" in keys or key in keys for keys in (self._ids, self._loose)):
            key = key.removesuffix(",0")  # a number with a decimal comma
        by_id, by_name = self._ids.get(key), self._names.get(text)
        found = (by_name or by_id if name_first else by_id or by_name) or self._loose.get(key)
        found = found or (self._aliases.get(key) if key else None) or self._outline.get(key)
        if found and len(found) > 1:
            found = [each for each in found if each.project == project] or found
            found = [each for each in found if not each.is_heading] or found
        if found and len(found) > 1:
            rows = f"rows {found[0].row.number} and {found[1].row.number}"
            raise InputError(f"{quoted(text)} may mean either of {rows}. Use IDs, or names that differ")
        if not found and self.numbering and key.isdecimal() and len(key) < 9:
            self.counted = True
            return self.numbering.get(int(key))
        return found[0] if found else None

    def has(self, text: str) -> bool:
        return _key(text) in self._ids or _key(text) in self._loose

    def numberings(self) -> dict[str, Mapping[int, Item]]:
        """By what each counts, the likeliest first. MS Project gives the number 0 to the whole project's summary."""
        items, header = self._items, self._items[0].row.header
        above = header.table.lines[header.index + bool(header.units)][0]
        from_zero = {"the tasks from the top, from 0": dict(enumerate(items))}
        return {
            **(from_zero if "0" in map(items[0].row.text, ("wbs", "level")) and _sums_all(items) else {}),
            "the tasks from the top, from 1": dict(enumerate(items, 1)),
            "the rows under the header, empty ones too, from 1": {item.row.number - above: item for item in items},
            "the tasks, without headings, from 1": dict(enumerate((k for k in items if not k.is_heading), 1)),
            "the sheet's own rows, from 1": {item.row.number: item for item in items},
            **from_zero,
        }

    def missing(self, text: str) -> str:
        self._suggested += 1
        cure = did_you_mean(text, self._names) if self._suggested * len(self._names) < _SUGGESTIONS * 2_000 else ""
        return f"{quoted(text)}, which is not in the file.{cure}"


def _sums_all(items: Sequence[Item]) -> bool:
    return bool(items[0].children) and all(item.parent for item in items[1:])
