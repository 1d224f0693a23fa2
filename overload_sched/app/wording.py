"""The library's sentences as the page says them: with its fields for the flags, and with figures rounded."""

import re
from collections.abc import Iterable

from overload_sched.app import fields
from overload_sched.errors import InputError, printable
from overload_sched.options import OPTIONS
from overload_sched.problem.wording import number

_FEW = 8
_NAMES = {each.flag: name for name, each in OPTIONS.items()}
_VALUES = "|".join(sorted({value for each in OPTIONS.values() for value in each.choices} | {"hour", r"cp\d+"}))
_DECIMAL = r"\d[\d,]*\.\d+"
# A user's own text, in quotes, is matched first so that it stays as it is.
_FLAG = re.compile(
    rf'"[^"]*"|(?P<verb>\b[Pp]ass )?(?P<flag>--[a-z-]+)'
    rf'(?: "(?P<heading>[^"]*)=(?P<role>\w+)"| (?P<value>{_VALUES})\b)?'
)
_AMOUNT = re.compile(rf'"[^"]*"|(?<![\w.])(?P<figure>{_DECIMAL})(?= (?P<unit>hours|working days)\b)')
_ANY = re.compile(rf'"[^"]*"|(?<![\w.])(?P<figure>{_DECIMAL})(?![\d%])(?=(?: (?P<unit>working days))?)')


def field(name: str) -> str:
    """The page makes a link of a field's name in these quotes."""
    return f"“{fields.label(name)}”"


def _as_field(match: re.Match[str]) -> str:
    if match["flag"] == "--time-limit":
        return f"{'raise ' * bool(match['verb'])}“{fields.SECONDS}”"
    if (name := _NAMES.get(match["flag"])) is None:
        return match[0]
    value = fields.CHOICES.get(name, {}).get(match["value"], match["value"])
    if match["heading"] == "HEADING":  # the field shows its own choices
        value = ""
    elif match["role"]:
        value = f'"{match["heading"]}" as {fields.USUAL_ROLES.get(match["role"], match["role"]).lower()}'
    if not (verb := match["verb"]):
        return field(name) + (f" ({value})" if value else "")
    own = "tick" if OPTIONS[name].form == "switch" else "set"
    return f"{own.capitalize() if verb.istitle() else own} {field(name)}" + (f" to {value}" if value else "")


def roughly(figure: float) -> str:
    """As a person would say it: 312, 12.5 or 0.25."""
    return number(round(figure, 0 if abs(figure) >= 100 else 1 if abs(figure) >= 10 else 2))


def _rounded(match: re.Match[str]) -> str:
    if not match["figure"]:
        return match[0]
    figure = float(match["figure"].replace(",", ""))
    return roughly(round(figure, 0 if figure >= 5 else 1) or figure if match["unit"] == "working days" else figure)


def with_fields(text: str) -> str:
    return _FLAG.sub(_as_field, text)


def plain(text: str, *, every_figure: bool = False) -> str:
    """Only hours and days are rounded, unless the text is known to hold no bare ID or name."""
    text = (_ANY if every_figure else _AMOUNT).sub(_rounded, with_fields(text))
    return re.sub(r'("[^"]*")|(?<![\d,.])(1 (?:hour|working day))s', lambda match: match[1] or match[2], text)


def of_error(error: InputError) -> str:
    place = field(error.place) if error.place in OPTIONS else with_fields(error.place)
    where = ", ".join(filter(None, [printable(error.file), place]))
    return f"{where}: {with_fields(error.cause)}" if where else with_fields(error.cause)


def few(sentences: Iterable[str]) -> list[str]:
    listed = list(sentences)
    return listed[:_FEW] + [f"and {len(listed) - _FEW:,} more"] * (len(listed) > _FEW)
