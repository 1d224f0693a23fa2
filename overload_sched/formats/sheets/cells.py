"""Numbers, truth values, lists and lengths of time, as people type them."""

import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.table import BLANKS, Row, is_unknown
from overload_sched.formats.sheets.words import UNITS, WORDS, folded
from overload_sched.problem.model.fields import decimal, whole
from overload_sched.problem.model.figures import Figure

Length = tuple[tuple[int | Fraction, str | None], ...]  # amounts and their units: "1d 4h" has two

_PLAIN = re.compile(r"[-+]?([0-9]{1,60}([.,][0-9]{0,60})?|[.,][0-9]{1,60})(e[-+]?[0-9]{1,3})?", re.IGNORECASE)
_GROUPED = re.compile(r"([-+]?[1-9][0-9]{0,2}(?P<mark>[ ,.'’])[0-9]{3}(?:(?P=mark)[0-9]{3}){0,20})([.,][0-9]{1,60})?")
_LENGTH = re.compile(
    r"([-+]?[0-9.,][0-9., ]{0,60}?(?:e[-+]?[0-9]{1,3})?|[0-9][/⁄][1-9]) ?"
    r"([^\W\d_]{1,20}(?:[ -][^\W\d_]{1,20})?)?(?:\([a-z]\))?\.? ?\??"
)
_PARTS = re.compile(r"(?:[0-9]{1,9} ?[^\W\d_]{1,20},? ?){2,4}")
RANGED = re.compile(r"[0-9.,]{1,9} ?(?:[-–]|to) ?([0-9.,]{1,9} ?[^\W\d_]{1,20}\.?)")  # the longer counts
_CLOCK = re.compile(r"([0-9]{1,9})[:h]([0-5][0-9])(?::00)?(?: ?h)?")
_TRUTH = dict.fromkeys(WORDS["yes"], True) | dict.fromkeys(WORDS["no"], False)
_MARKS = {**dict.fromkeys(("1", "1.0", "1,0", *"✓✔☑✅"), True), **dict.fromkeys(("0", "0.0", "0,0", "☐"), False)}


def _narrowed(text: str) -> str:
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-").strip()


@lru_cache(maxsize=1 << 16)
def is_set(text: str) -> bool:
    """Whether a cell says more than that there is nothing to say."""
    return len(text) > 8 or (
        text not in (*BLANKS, "?", "[]") and (folded(text) not in WORDS["unset"] or is_unknown(text))
    )


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text := _narrowed(text)) or _GROUPED.fullmatch(text))


def is_truth(text: str) -> bool:
    return text in _MARKS or folded(text) in _TRUTH


def truth(text: str) -> bool:
    if not is_truth(text):
        raise InputError(f'must be "yes" or "no", not {quoted(text)}')
    return _MARKS[text] if text in _MARKS else _TRUTH[folded(text)]


def reads_as(parse: Callable[[str, str], object], text: str) -> bool:
    try:
        parse(text, ".")
    except InputError:
        return False
    return True


@lru_cache(maxsize=4096)
def number(text: str, mark: str = "") -> Fraction:
    """A point or a comma may be the decimal one. Only a known `mark` settles what 1,500 and 1.500 mean."""
    text = _narrowed(text)
    if grouped := _GROUPED.fullmatch(text):
        digits, between, decimals = grouped.groups()
        lone = between in ",." and digits.count(between) == 1 and not decimals
        if lone and not mark:
            either = f"{digits.replace(between, '')} or {float(digits.replace(',', '.')):g}"
            raise InputError(f"{quoted(text)} is ambiguous: it may be {either}. Write the one that is meant")
        if not (lone and between == mark) and not (decimals or "").startswith(between):
            text = digits.replace(between, "") + (decimals or "")
    if not _PLAIN.fullmatch(text):
        raise InputError(f"must be a number, not {quoted(text)}")
    return Fraction(text.replace(",", "."))


def integer(text: str, mark: str = "", low: int = 0) -> int:
    if text.isascii() and text.isdigit() and len(text) < 10:
        return whole(int(text), low)
    if (value := number(text, mark)).denominator != 1:
        raise InputError(f"must be a whole number, not {quoted(text)}")
    return whole(int(value), low)


def integer_in(row: Row, column: str | int, low: int = 0) -> int | None:
    return row.measured(column, lambda text, mark: integer(text, mark, low))


@lru_cache(maxsize=4096)
def amount(text: str, mark: str = "") -> Fraction:
    """Units, or a percentage of one."""
    value = number(text[:-1], mark) / 100 if text.endswith("%") else number(text, mark)
    whole(int(value // 1))
    return value


def cost(text: str, mark: str = "") -> Figure:
    """Any currency is left off, as is the "/h" of a rate."""
    value = number(re.sub(r"[$€£¥₹]|\b(EUR|USD|GBP|CHF)\b|/\w{1,6}$", "", text), mark)
    whole(int(value // 1))
    return decimal(value)


@lru_cache(maxsize=4096)
def length(text: str, mark: str = "") -> Length:
    """From "3", "1,5 wks", "2 days?", "1d 4h" or "2:30"."""
    typed = _in_plain_figures(text)
    if clock := _CLOCK.fullmatch(typed):
        return ((int(clock[1]) + Fraction(int(clock[2]), 60), "hour"),)
    if _PARTS.fullmatch(typed):
        return tuple(part for each in re.findall(r"[0-9]+ ?[^\W\d_]+", typed) for part in length(each))
    if not (match := _LENGTH.fullmatch(typed)):
        raise InputError(f'must be a number, or a length such as "3 days", not {quoted(text)}')
    unit = folded(match[2] or "")
    if unit and unit not in UNITS:
        if unit.startswith("e") and unit.removeprefix("elapsed").removeprefix("e") in UNITS:
            raise InputError(f"{quoted(text)} is elapsed time, and slots count working time. Give it in days or hours")
        raise InputError(f"{quoted(text)} has an unknown unit. Use minutes, hours, days, weeks or months")
    count = Fraction(int(match[1][0]), int(match[1][2])) if match[1][1:2] in ("/", "⁄") else number(match[1], mark)
    return ((count.numerator if count.denominator == 1 else count, UNITS.get(unit)),)


def _in_plain_figures(text: str) -> str:
    """From "~2d", "1-2 days", "1½ days", "half a day", and "P1DT4H" or "3 days 00:00:00" as programs write them."""
    typed = _narrowed(re.sub("(?<=[0-9])(?=[¼½¾])", " ", text)).lower().removeprefix("~").strip()
    if ranged := RANGED.fullmatch(typed):
        typed = ranged[1]
    if mixed := re.match(r"([0-9]{1,9}) ([13])[/⁄]([24])(?![0-9])", typed):
        return f"{int(mixed[1]) + int(mixed[2]) / int(mixed[3])}{typed[mixed.end() :]}"
    if (half := re.fullmatch(r"([^\W\d_]+)[ -](?:an? )?([^\W\d_]+)", typed)) and folded(half[1]) in WORDS["half"]:
        return f"1/2 {half[2]}"
    if re.fullmatch(r"p(?=.*[0-9])([0-9]+w)?([0-9]+d)?(t([0-9]+h)?([0-9]+m)?(0s)?)?", typed):
        return re.sub(r"[pt]|0s", "", typed) or "0"
    return typed.removesuffix(" 00:00:00") if " day" in typed else typed


def unlisted(text: str) -> str:
    """A list as a program prints it, "['a', 'b']", "[Ann,Bo]" or "{'fitter': 2}", as a person would type it."""
    if text[:1] + text[-1:] not in ("[]", "{}", "()") or text[0] in text[1:]:
        return text
    if counted := re.findall(r"['\"]([^'\"]+)['\"] ?: ?([\d.]+)", text):
        return "; ".join(f"{name}[{count}]" for name, count in counted)
    in_quotes = re.findall(r"'([^']*)'|\"([^\"]*)\"", text)
    return "; ".join(map("".join, in_quotes)) if in_quotes else text[1:-1].strip()
