"""The text of a formula, as the cells that it reads and a tree to calculate."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from openpyxl.utils import column_index_from_string, get_column_letter

from overload_sched.formats.sheets.files.grid import MOST_COLUMNS
from overload_sched.formats.sheets.table import MOST_ROWS

_CELL = r"\$?[A-Za-z]{1,3}\$?\d{1,7}"
_AREA = rf"{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d{{1,7}}:\$?\d{{1,7}}"
_TOKEN = re.compile(
    rf"""\s*(?:"(?P<text>(?:[^"]|"")*)"
    |OFFSET\((?P<base>{_CELL}),\s*(?P<down>-?\d+),\s*(?P<across>-?\d+)(?:,\s*1,\s*1)?\)
    |(?P<call>[\w.]+)\(
    |(?P<table>[\w.\\]*)\[(?P<columns>(?:[^\[\]']|'.|\[(?:[^\[\]']|'.)*\])*)\](?![\w!])
    |(?:(?P<sheet>'(?:[^']|'')+'|(?:\[\d+\])?[\w.]*(?::[\w.]+)?)!)?
        (?:(?P<area>{_AREA})(?![\w.])|(?P<name>(?!\d)[\w\\][\w.\\]*))
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
    |(?P<sign><>|<=|>=|\S))""",
    re.VERBOSE,
)
_CORNER = re.compile(r"(\$?)([A-Za-z]*)(\$?)(\d*)")
_ROW = re.compile(r"""("[^"]*"|'[^']*'|\[[^\]]*\])|(?<![\w.])(\$?[A-Z]{1,3})(\d+)(?![\w.(!\[])|(\d:\$?\d)""")
_BINDING = {"=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_ANYWHERE = ("INDIRECT", "OFFSET", ":")  # these may read cells that the formula does not name


class Cell(NamedTuple):
    sheet: str
    row: int  # from 1
    column: int  # from 0

    @property
    def address(self) -> str:
        return f"{get_column_letter(self.column + 1)}{self.row}"


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    def only_cell(self) -> Cell | None:
        return Cell(*self[:3]) if self[1:3] == self[3:] else None

    def cells(self) -> Iterator[Cell]:
        columns = range(self.left, self.right + 1)
        return (Cell(self.sheet, row, column) for row in range(self.top, self.bottom + 1) for column in columns)

    @property
    def address(self) -> str:
        return f"{Cell(*self[:3]).address}:{Cell(self.sheet, *self[3:]).address}"


class Reference(NamedTuple):
    """`moves` says which of an area's four edges follow the formula when it is copied."""

    sheet: str | None
    edges: tuple[int, ...]
    moves: tuple[bool, ...]

    def area(self, sheet: str, down: int = 0, across: int = 0) -> Area:
        (top, left, bottom, right), moves = self.edges, self.moves
        if down or across:
            top, bottom = ((row - 1 + down * moves[k]) % MOST_ROWS + 1 for k, row in ((0, top), (2, bottom)))
            left, right = ((column + across * moves[k]) % MOST_COLUMNS for k, column in ((1, left), (3, right)))
        return Area(sheet, min(top, bottom), min(left, right), max(top, bottom), max(left, right))


class Name(NamedTuple):
    sheet: str | None
    name: str


class TableColumns(NamedTuple):
    """Such as `Tasks[[#This Row],[Start]]`."""

    table: str
    items: tuple[str, ...]


class Call(NamedTuple):
    """A function, or an operator."""

    name: str
    arguments: tuple["Node", ...]


class _Sign(NamedTuple):
    """An operator, punctuation, or a function's name with its opening bracket."""

    text: str


Place = Reference | Name | TableColumns
Node = float | str | bool | Place | Call | None


class Parsed(NamedTuple):
    tree: Node  # a call of no function, if the text is not understood
    places: list[Place]
    reads_anywhere: bool


def parse(text: str) -> Parsed:
    tokens = list(map(_token, _TOKEN.finditer(text.rstrip())))
    places = [each for each in tokens if isinstance(each, Place)]
    anywhere = any(each.text.removesuffix("(") in _ANYWHERE for each in tokens if isinstance(each, _Sign))
    anywhere |= any(":" in (each.sheet or "") for each in places if isinstance(each, Reference))
    rest = [_Sign(""), *reversed(tokens)]
    try:
        tree = _expression(rest)
    except (ValueError, IndexError, RecursionError):
        rest = []
    return Parsed(tree if len(rest) == 1 else Call("", ()), places, anywhere)


def filled_down(text: str, row: int) -> str:
    """A key that is the same for the copies of a formula in one column."""
    return _ROW.sub(lambda match: match[1] or f"{match[2] or match[4]}\0{int(match[3] or 0) - row}", text)


def reference(text: str, sheet: str | None = None) -> Reference:
    corners = [_CORNER.match(each) for each in (text.partition(":")[0], text.rpartition(":")[2])]
    edges, moves = [], []
    for corner, (row, column) in zip(filter(None, corners), ((1, 0), (MOST_ROWS, MOST_COLUMNS - 1)), strict=True):
        first, letters, second, digits = corner.groups()
        edges += [int(digits or row), column_index_from_string(letters) - 1 if letters else column]
        moves += [bool(digits) and not (second if letters else first), bool(letters) and not first]
    return Reference(sheet, tuple(edges), tuple(moves))


def _token(match: re.Match[str]) -> Node | _Sign:
    sheet = match["sheet"] and match["sheet"].removeprefix("'").removesuffix("'").replace("''", "'")
    match match.lastgroup:
        case "text":
            return match["text"].replace('""', '"')
        case "number":
            return float(match["number"])
        case "area":
            return reference(match["area"], sheet)
        case "across":
            base, steps = reference(match["base"]), (int(match["down"]), int(match["across"])) * 2
            return base._replace(edges=tuple(map(sum, zip(base.edges, steps, strict=True))))
        case "columns":
            items = re.findall(r"\[((?:[^\[\]']|'.)*)\]", match["columns"]) or [match["columns"]]
            return TableColumns(match["table"], tuple(filter(None, (re.sub("'(.)", r"\1", each) for each in items))))
        case "name":
            return {"TRUE": True, "FALSE": False}.get(match["name"].upper(), Name(sheet, match["name"]))
        case "call":
            return _Sign(match["call"].upper().removeprefix("_XLFN.") + "(")
    return _Sign(match["sign"])


def _expression(rest: list[Node | _Sign], binding: int = 0) -> Node:
    """Takes its tokens from the end of `rest`."""
    left = _operand(rest)
    if _takes(rest, "%"):
        left = Call("/", (left, 100.0))
    while isinstance(sign := rest[-1], _Sign) and _BINDING.get(sign.text, 0) > binding:
        rest.pop()
        left = Call(sign.text, (left, _expression(rest, _BINDING[sign.text])))
    return left


def _operand(rest: list[Node | _Sign]) -> Node:
    if not isinstance(token := rest.pop(), _Sign):
        return token
    if token.text in ("+", "-"):
        return _operand(rest) if token.text == "+" else Call("-", (0.0, _operand(rest)))
    if not token.text.endswith("("):
        raise ValueError(token.text)
    arguments: list[Node] = []
    while not _takes(rest, ")"):
        if arguments and not _takes(rest, ","):
            raise ValueError(token.text)
        arguments.append(None if rest[-1] in (_Sign(","), _Sign(")")) else _expression(rest))
    if token.text == "(":
        [inner] = arguments
        return inner
    return Call(token.text[:-1], tuple(arguments))


def _takes(rest: list[Node | _Sign], text: str) -> bool:
    if found := rest[-1] == _Sign(text):
        rest.pop()
    return found
