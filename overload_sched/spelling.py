"""An option has two spellings. Errors are written with the flag, and say the keyword unless a command is running."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from overload_sched.options import OPTIONS, QUESTION_FILES

_KEYWORDS = {each.flag.removeprefix("--"): each.name for each in (*OPTIONS.values(), *QUESTION_FILES)}
_KEYWORDS |= {"trust": "trust", "keep-layout": "keep_layout"}
_SWITCHES = ("keep_layout", *(each.name for each in OPTIONS.values() if each.form == "switch"))
_VALUES = r"dmy|mdy|ymd|day|hour|week|slots|dates|cp\d+"
# A user's own text, in quotes, is matched first so that it stays as it is.
_FLAG = re.compile(rf'"[^"]*"|--(?P<flag>[a-z-]+)(?: "(?P<heading>[^"]*)=(?P<role>\w+)"| (?P<value>{_VALUES})\b)?')
_command = threading.Event()  # for all threads, as a command may serve a page or run a batch


@contextmanager
def on_command_line() -> Iterator[None]:
    _command.set()
    try:
        yield
    finally:
        _command.clear()


def flag(keyword: str) -> str:
    """An option as the command line spells it."""
    return "--" + next((name for name, own in _KEYWORDS.items() if own == keyword), keyword.replace("_", "-"))


def respelled(text: str) -> str:
    """The text with its options as its reader would give them."""
    if _command.is_set() or "--" not in text:
        return text
    return _KEYWORDS.get(text.removeprefix("--")) or _FLAG.sub(_as_keyword, text)


def _as_keyword(match: re.Match[str]) -> str:
    if (keyword := _KEYWORDS.get(match["flag"])) is None:
        return match[0]
    if match["role"]:
        return f'{keyword}={{"{match["heading"]}": "{match["role"]}"}}'
    return f'{keyword}="{match["value"]}"' if match["value"] else f"{keyword}={'True' * (keyword in _SWITCHES)}"
