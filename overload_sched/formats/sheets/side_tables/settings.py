"""The sheet of settings: a name and a value in each row."""

from dataclasses import replace
from typing import Any

from overload_sched.errors import InputError, Location, did_you_mean, quoted
from overload_sched.formats.json_text import take_format
from overload_sched.formats.sheets.cells import cost, integer, is_number
from overload_sched.formats.sheets.dates import Dates
from overload_sched.formats.sheets.table import Table, unguarded
from overload_sched.formats.sheets.tasks.people import stated_json
from overload_sched.formats.sheets.words import Vocabulary
from overload_sched.plans.model.question import CALENDAR_FIELDS, Question
from overload_sched.plans.model.values import listed

_NAMES = (
    "format",
    "name",
    "horizon",
    "deadline",
    "late_cost",
    "parts",
    "budgets",
    "move_cost",
    "change_cost",
    "max_moves",
    "penalty",
    "today",
    *CALENDAR_FIELDS,
)
_SETTINGS = Vocabulary(
    {"heading": ["setting", "settings", "option", "key", "parameter"], **{name: [name] for name in _NAMES}}
)


def read_settings(table: Table, options: Question) -> tuple[Question, dict[str, Any], dict[Location, str]]:
    """The options, filled in where they were not given; the fields of the problem; and the place of each."""
    terms: dict[str, Any] = {}
    places: dict[Location, str] = {}
    for name, (place, text) in _stated(table).items():
        try:
            value: Any = _value(name, text, options) if text and name != "name" else text
            if name == "name" or (text and name in ("deadline", "late_cost", "parts", "budgets")):
                terms[name] = value
            elif text and name == "format":
                take_format({"format": value})
            elif text and getattr(options, name) is None:
                options = replace(options, **{name: value})
        except InputError as error:
            raise InputError(error.cause, place) from None
        places[name,] = place
    return options, terms, places


def is_settings(table: Table) -> bool:
    """A template's sheet of that name may hold anything else."""
    labels = (next(filter(None, map(unguarded, cells)), "") for _, cells in table.lines)
    return len(table.lines) == 1 or any(map(_SETTINGS.role, labels))


def cell_of(table: Table, name: str) -> tuple[int, int, str] | None:
    """The row, the column and the text of a setting that is given."""
    for number, line in table.lines:
        cells = [*map(unguarded, line), ""]
        first = next((k for k, cell in enumerate(cells) if cell), 0)
        if _SETTINGS.role(cells[first]) == name and cells[first + 1]:
            return number, first + 1, cells[first + 1]
    return None


def _stated(table: Table) -> dict[str, tuple[str, str]]:
    """Each setting's place and text. Holidays may run on, to the right or down."""
    stated: dict[str, tuple[str, str]] = {}
    for number, line in table.lines:
        cells = [unguarded(cell) for cell in line]
        label, value, *rest = [*cells[next((k for k, cell in enumerate(cells) if cell), 0) :], ""]
        name = _SETTINGS.role(label)
        if name in stated:
            raise InputError(f"duplicate setting: {quoted(label)} is given twice", table.place(number))
        if name in _NAMES:
            more = [cell for cell in rest if name == "holidays" and cell[:1].isdigit()]
            stated[name] = f"{table.place(number)}, {quoted(label)}", ",".join([value, *more])
        elif label[:1].isdigit() and next(reversed(stated), None) == "holidays":
            place, text = stated["holidays"]
            stated["holidays"] = place, ",".join([text, *(cell for cell in cells if cell[:1].isdigit())])
        elif not name and (value or stated):
            known = [each.replace("_", " ") for each in _NAMES]
            cure = did_you_mean(label, known) or f" The settings are {', '.join(known)}."
            raise InputError(f"there is no setting {quoted(label)}.{cure}", table.place(number))
    return stated


def _value(name: str, text: str, options: Question) -> Any:
    if name == "deadline" and not is_number(text):
        raise InputError(f'the soft deadline is a slot, not {quoted(text)}. For the last day allowed, set "Horizon"')
    if name == "budgets":
        return stated_json(text)
    if name.endswith("_cost"):
        return cost(text)
    if name in ("format", "deadline", "parts", "max_moves") or (name == "horizon" and is_number(text)):
        return integer(text)
    if name not in ("horizon", "start_date", "today", "holidays"):
        return text.lower()
    texts = listed(text) if name == "holidays" else [text]
    days = list(map(Dates(dict.fromkeys(texts, ""), options.date_order).read, texts))
    return days if name == "holidays" else days[0]
