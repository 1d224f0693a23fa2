"""An XER file states no encoding, and Primavera reads it in the code page of the Windows that it runs on."""

import codecs

from overload_sched.errors import quoted
from overload_sched.formats.decoding import is_utf8

_WESTERN = "cp1252"
_OTHERS = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949")


def encoded(content: bytes, asked: str | None, *, is_new: bool) -> tuple[bytes, list[str]]:
    """And notes. Unless an encoding is asked for, a file that came as XER keeps its own."""
    if not is_utf8(content) or not (asked or is_new):
        return content, []
    text = content.decode()
    if asked and not codecs.lookup(asked).name.startswith(("utf-16", "utf-32")):
        lost = _beyond(text, asked)
        notes = [f'{asked} has no {quoted(lost)}, so the file has "?" in their place.'] if lost else []
        return text.encode(asked, "replace"), notes or [f"The XER file is in {asked}."] * (
            is_new and not text.isascii()
        )
    if not (foreign := _beyond(text, _WESTERN)):
        return text.encode(_WESTERN), []
    fitting = next((each for each in _OTHERS if not _beyond(text, each)), None)
    cure = f"If Primavera shows them wrongly, name the code page of its Windows with --encoding {fitting or 'NAME'}"
    return content, [f"The XER file is in UTF-8, as Windows-1252 has no {quoted(foreign)}. {cure}."]


def _beyond(text: str, encoding: str) -> str:
    return "".join(sorted(letter for letter in set(text) if not letter.encode(encoding, "ignore")))
