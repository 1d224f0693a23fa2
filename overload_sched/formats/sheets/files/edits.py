"""Changes to some cells of a sheet, which leave the rest of its file as it is."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

Address = tuple[int, int]  # a row's number, and a column's index


class Unkeepable(Exception):
    """Says why a list cannot be given back in its own layout, as a clause."""


class Edit(NamedTuple):
    text: str
    value: date | float | None = None  # for a cell that holds no text
    optional: bool = False  # a formula in the cell may give something else


@dataclass
class Edits:
    sheet: str
    header_row: int = 0
    cells: dict[Address, Edit] = field(default_factory=dict)
    dates: list[Address] = field(default_factory=list)  # of tasks. One without an edit must keep its value
    read: set[int] = field(default_factory=set)  # the columns that the plan was read from
    # For a cell that may hold a formula: an edit in another column of its row, to be made if the formula reads that.
    if_read: dict[Address, tuple[int, Edit]] = field(default_factory=dict)
