"""What a row asks of the resources: a column for each, or a list such as "Plumber, Fitter[200%]"."""

import re
from collections.abc import Iterable, Iterator
from itertools import compress, count
from math import lcm

from overload_sched.errors import InputError, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.sheets.cells import Amount, amount, folded, is_number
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
        self._materials: list[str] = []
        self._by_column = {}
        for name, column in sorted(columns.demands.items(), key=lambda pair: pair[1]):
            alike = self._spellings.get(name.casefold(), name)
            own = name in self.resources or alike in columns.demands
            self._by_column[column] = self.resource(name if own else alike, exact=True)

    def resource(self, name: str, *, exact: bool = False) -> str:
        alike = self._spellings.setdefault(name.casefold(), name)
        name = name if exact or name in self.resources else alike
        self.resources.setdefault(name)
        return name

    def of(self, row: Row) -> dict[str, Amount]:
        demand = {}
        for column in compress(count(), row.cells):  # the filled ones, as most of a wide row is empty
            if column in self._by_column and (figure := row.parsed(column, self._amount)) is not None:
                demand[self._by_column[column]] = figure
        units = row.parsed("units", self._amount)
        assigned = row.parsed("resources", lambda text: list(self._assignments(text, units))) or []
        if units and not assigned:
            raise InputError(f"names no resource for the demand of {units}", row.place("resources"))
        for name, figure in assigned:
            demand[name] = demand.get(name, 0) + figure
        return demand

    def _assignments(self, text: str, units: Amount | None) -> Iterator[tuple[str, Amount]]:
        for item in [text] if text in self.resources else map(str.strip, _ITEM.findall(text)):
            forms = () if item in self.resources or len(item) > 1_100 else _COUNTED
            if match := next(filter(None, (form.fullmatch(item) for form in forms)), None):
                if is_number(match["amount"].removesuffix("%")):
                    yield self.resource(match["name"]), self._amount(match["amount"])
                else:
                    self._materials.append(quoted(item))
            elif "[" in item and forms:
                raise InputError(f'{quoted(item)} must be a resource such as "Fitter" or "Fitter[200%]"')
            elif folded(item) not in ("", "na", "none"):
                yield self.resource(item), 1 if units is None else units

    def _amount(self, text: str) -> Amount:
        if text in ("x", "X"):
            return 1
        return amount(heads[1] if (heads := _HEADS.fullmatch(text)) else text, self._separator)

    def notes(self) -> Iterator[str]:
        if self._materials:
            yield f"Materials and costs are no load, and were ignored: {few(list(dict.fromkeys(self._materials)))}."


def count_in_parts(draft: Draft) -> None:
    """Where someone works half time, cuts every unit into as few parts as make all the figures whole."""
    demands = [way["demand"] for each in draft.data["activities"] for way in each.get("modes", [each])]
    cells = [(demand, name) for demand in demands for name in demand]
    for resource in draft.data["resources"]:
        for field in {"ideal", "max"} & set(resource):
            figure = resource[field]
            cells += (
                [(figure, slot) for slot in range(len(figure))] if isinstance(figure, list) else [(resource, field)]
            )
    draft.parts = lcm(*{holder[key].denominator for holder, key in cells})
    for holder, key in cells:
        holder[key] = int(holder[key] * draft.parts)
    if draft.parts > 1:
        draft.notes.append(
            f"Some figures are parts of a unit, so loads, costs and rules count in steps of {100 // draft.parts}%: "
            f"one full unit is {draft.parts}. --ideal and --max still count full units."
        )
