"""A text file's characters, in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from overload_sched.errors import InputError
from overload_sched.formats.files import read_bytes

_MARKS = (  # UTF-32 first, as its mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, such as an .xlsx workbook",
    b"\xd0\xcf\x11\xe0": "an Office document, such as .xls or .mpp",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
}
# Bytes that are not UTF-8, as "surrogateescape" keeps them. Western text has them singly or in pairs, among ASCII.
_STRAY = re.compile("[\udc80-\udcff]")
_NOT_WESTERN = re.compile("[\udc80-\udcff]{3}|[\udc81\udc83\udc8d\udc8f\udc90\udc9d]")
_LINE_END = re.compile(r"\r\n?|\n")


class Encoding(NamedTuple):
    name: str
    marked: bool  # the file begins with a byte order mark


def read_text(path: Path, encoding: str | None, notes: list[str]) -> str:
    return decoded(read_bytes(path), encoding, notes)[0]


def decoded(content: bytes, encoding: str | None, notes: list[str]) -> tuple[str, Encoding]:
    for signature, kind in _NOT_TEXT.items():
        if content.startswith(signature):
            raise InputError(f"this is not text but {kind}. Give the file its true extension")
    if content.startswith(codecs.BOM_UTF8):
        encoding = None
    elif encoding and _is_code_page(encoding) and not content.isascii() and is_utf8(content):
        notes.append(f"The file is UTF-8, and was read as that, not as {encoding}.")
        encoding = None
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise InputError(f"the file is not valid {encoding}. It may be cut short, or need --encoding") from None
        text, encoding = _western(content, notes), "cp1252"
    found = Encoding(encoding or "utf-8", text.startswith("\ufeff"))
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ended a file with Ctrl-Z
    if not text.strip():
        raise InputError("the file is empty")
    return text, found


def is_utf8(content: bytes) -> bool:
    return content.decode(errors="ignore").encode() == content


def _is_code_page(encoding: str) -> bool:
    """With one byte to a letter. Text in such a one is next to never valid as UTF-8."""
    return bool(re.match("cp(125|437|8)|iso8859|koi8|mac", codecs.lookup(encoding).name))


def lines_of(text: str) -> list[str]:
    return _LINE_END.split(text)


def line_at(text: str, position: int) -> int:
    return 1 + sum(1 for _ in _LINE_END.finditer(text, 0, position))


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:200]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 3:
            return name
    return None


def _western(content: bytes, notes: list[str]) -> str:
    text = content.decode("utf-8", "surrogateescape")
    if foreign := _NOT_WESTERN.search(text):
        raise InputError(
            "the text is not UTF-8. Save it as UTF-8, or name its encoding, such as --encoding cp1251 (Cyrillic), "
            "gbk (Chinese), cp932 (Japanese) or cp949 (Korean)",
            f"line {line_at(text, foreign.start())}",
        )
    notes.append("The file is not UTF-8, and was read as Windows-1252. If names look wrong, pass --encoding.")
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252"), text)
