"""What a row asks of the resources: a column for each, or a list such as "Plumber, Fitter[200%]"."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import ceil

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import folded, integer, is_number, number
from overload_sched.formats.sheets.columns import Columns, few
from overload_sched.formats.sheets.table import Row

_ITEM = re.compile(r"(?:[^,;\n\[]|\[[^\]]{0,60}\]?)+")
_COUNTED = [
    re.compile(pattern)
    for pattern in (
        r"(?P<name>.+?) ?\[(?P<amount>[^\]]*)\]",
        r"(?P<name>.+?) ?\((?P<amount>[\d.,]+ ?%?)\)",
        r"(?P<name>.+?)(?: [x×]| ?[:=*]) ?(?P<amount>-?[\d.]+ ?%?)",
        r"(?P<amount>[\d.]+) ?[x×*] (?P<name>.+)",
    )
]
_HEADS = re.compile(r"(.{1,40}?) ?(people|persons?|workers?|men|staff|pax|units?)", re.IGNORECASE)


class Demands:
    """Reads each row's demand, and gathers the resources. A name in another letter case is the same resource."""

    def __init__(self, columns: Columns, declared: Iterable[str]) -> None:
        self._columns = columns
        self._separator = columns.header.table.separator
        self.resources = dict.fromkeys(declared)
        self._spellings = {name.casefold(): name for name in self.resources}
        self._rounded: list[str] = []
        self._materials: list[str] = []
        self._by_column = {}
        for name, column in sorted(columns.demands.items(), key=lambda pair: pair[1]):
            alike = self._spellings.get(name.casefold(), name)
            own = name in self.resources or alike in columns.demands
            self._by_column[column] = self._resource(name if own else alike, exact=True)

    def _resource(self, name: str, *, exact: bool = False) -> str:
        alike = self._spellings.setdefault(name.casefold(), name)
        name = name if exact or name in self.resources else alike
        self.resources.setdefault(name)
        return name

    def of(self, row: Row) -> dict[str, int]:
        demand = {}
        for column, name in self._by_column.items():
            if row.raw(column) and (amount := row.parsed(column, self._amount)) is not None:
                demand[name] = amount
        units = row.parsed("units", self._amount)
        assigned = row.parsed("resources", lambda text: list(self._assignments(text, units))) or []
        if units and not assigned:
            raise InputError(f"names no resource for the demand of {units}", row.place("resources"))
        for name, amount in assigned:
            demand[name] = demand.get(name, 0) + amount
        return demand

    def _assignments(self, text: str, units: int | None) -> Iterator[tuple[str, int]]:
        for item in [text] if text in self.resources else map(str.strip, _ITEM.findall(text)):
            forms = () if item in self.resources or len(item) > 1_100 else _COUNTED
            if match := next(filter(None, (form.fullmatch(item) for form in forms)), None):
                if is_number(match["amount"].removesuffix("%")):
                    yield self._resource(match["name"]), self._amount(match["amount"], match["name"])
                else:
                    self._materials.append(quoted(item))
            elif "[" in item and forms:
                raise InputError(f'{quoted(item)} must be a resource such as "Fitter" or "Fitter[200%]"')
            elif folded(item) not in ("", "na", "none"):
                yield self._resource(item), 1 if units is None else units

    def _amount(self, text: str, name: str = "") -> int:
        if not text.endswith("%"):
            return integer(heads[1] if (heads := _HEADS.fullmatch(text)) else text, self._separator)
        share = number(text[:-1], self._separator) / Fraction(100)
        if share < 0:
            raise InputError(f"must be at least 0, not {quoted(text)}")
        if share.denominator != 1:
            self._rounded.append(quoted(f"{name}[{text}]" if name else text))
        return ceil(share)

    def notes(self) -> Iterator[str]:
        if self._rounded:
            rounded = few(list(dict.fromkeys(self._rounded)))
            yield f"Demands are whole units, so these were rounded up, which may overstate the overload: {rounded}."
        if self._materials:
            yield f"Materials and costs are no load, and were ignored: {few(list(dict.fromkeys(self._materials)))}."
