"""JSON read strictly, with the line of each fault, and written with one item to a line."""

import json
import math
import re
from decimal import Decimal
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any, NoReturn

from overload_sched.errors import InputError, quoted
from overload_sched.formats.decoding import line_at, read_text
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import spelled
from overload_sched.problem.result import FORMAT

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_NOT_BRACKETS = re.compile(_STRING + r'|[^][{}"]+', re.DOTALL)
_TOKEN = re.compile(rf"(?P<text>{_STRING})(?P<key>\s*:)?|[][{{}}]|(?P<word>NaN|-?Infinity)|(?P<digits>\d+)", re.DOTALL)
_DEEPER = {"[": 1, "{": 1, "]": -1, "}": -1}
_LONGEST_NUMBER = 600  # Python can be set to refuse any longer one


def load(path: Path, encoding: str | None, notes: list[str]) -> Any:
    text = read_text(path, encoding, notes)
    if any(depth > limits.NESTING for depth in accumulate(map(_DEEPER.__getitem__, _NOT_BRACKETS.sub("", text)))):
        _refuse_first_fault(text)
    try:
        return json.loads(text, object_pairs_hook=_without_duplicates, parse_constant=int, parse_float=_number)
    except json.JSONDecodeError as error:
        raise InputError(_syntax_fault(error), f"line {line_at(text, error.pos)}, column {error.colno}") from None
    except ValueError:
        _refuse_first_fault(text)


def parsed(text: str | bytes) -> Any:
    """JSON that we wrote ourselves."""
    return json.loads(text, parse_float=_number)


def take_format(data: dict[str, Any]) -> None:
    """Removes the keys that describe the file and not its content. Refuses a format that we cannot read."""
    data.pop("$schema", None)
    version = data.pop("format", FORMAT)
    if isinstance(version, bool) or not isinstance(version, int | float) or version % 1 != 0 or version < 1:
        raise InputError(f"must be a number from 1 to {FORMAT}, not {spelled(version)}", "format")
    if version > FORMAT:
        cause = f"the file has format {quoted(version)}, and this release reads formats up to {FORMAT}"
        raise InputError(f"{cause}. Upgrade overload-sched", "format")


def line(value: Any, *, ensure_ascii: bool = True) -> str:
    """`json.dumps`, which also writes every digit of a `Decimal`."""
    try:
        return json.dumps(value, ensure_ascii=ensure_ascii)
    except TypeError:
        if isinstance(value, Decimal):
            return f"{value:f}"
        part = partial(line, ensure_ascii=ensure_ascii)
        if isinstance(value, dict):
            return "{" + ", ".join(f"{part(key)}: {part(item)}" for key, item in value.items()) + "}"
        return "[" + ", ".join(map(part, value)) + "]"


def dumps(data: dict[str, Any]) -> str:
    """Each field on a line, and each item of a field that holds objects or is long."""

    def flat(value: Any) -> str:
        return line(value, ensure_ascii=False)

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(flat, value)) + "\n  ]"
        if isinstance(value, dict) and len(flat(value)) > 100:
            return "{\n    " + ",\n    ".join(f"{flat(key)}: {flat(item)}" for key, item in value.items()) + "\n  }"
        return flat(value)

    text = "{\n" + ",\n".join(f"  {flat(key)}: {laid_out(value)}" for key, value in data.items()) + "\n}\n"
    # The text may go to a terminal, and JSON itself escapes only the first 32 control characters.
    return re.sub("[\x7f-\x9f\ud800-\udfff]", lambda match: f"\\u{ord(match[0]):04x}", text)


def _number(text: str) -> float | Decimal:
    """A float, unless that would change the decimal that is written."""
    number = float(text)
    if repr(number) == text or math.isinf(number):
        return number
    try:
        return number if Decimal(repr(number)) == Decimal(text) else Decimal(text)
    except ArithmeticError:
        raise ValueError("an exponent that no decimal can have") from None


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        raise ValueError("duplicate key")
    return data


def _syntax_fault(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the JSON stops before it is complete. The file may be cut short"
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments. Remove this one"
    if rest.startswith("```"):
        return "a Markdown code fence is not part of the JSON. Remove its lines"
    if (before.endswith(",") and rest[0] in "]}") or "trailing comma" in error.msg:
        return "JSON allows no comma after the last item. Remove it"
    if error.msg == "Extra data":
        return "more text follows the end of the JSON. Remove it, or look for a bracket that closes too early"
    return f"this is not valid JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"


def _refuse_first_fault(text: str) -> NoReturn:
    """Python's parser does not say where these faults are, so they are looked for again."""
    open_keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        cause = None
        if token[0] in "[{":
            open_keys.append(set())
            if len(open_keys) > limits.NESTING:
                cause = f"the nesting is deeper than the limit of {limits.NESTING} levels"
        elif token[0] in "]}":
            del open_keys[-1:]
        elif token["key"] and open_keys:
            key = _unescaped(token["text"])
            if key in open_keys[-1]:
                cause = f"duplicate key: {quoted(key)} is given twice in one object. Keep one"
            open_keys[-1].add(key)
        elif token["word"]:
            cause = f"{token[0]} is not a number that JSON allows. Give a number, or leave the field out"
        elif token["digits"] and len(token[0]) > _LONGEST_NUMBER:
            cause = f"a number of {len(token[0]):,} digits is past the limit of {limits.MAGNITUDE:,}"
        if cause:
            raise InputError(cause, f"line {line_at(text, token.start())}")
    raise InputError("this is not valid JSON")


def _unescaped(literal: str) -> str:
    try:
        return str(json.loads(literal))
    except ValueError:
        return literal
