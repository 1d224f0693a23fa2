"""Tells from its content which tool wrote a file, and refuses what must not reach MPXJ."""

import codecs
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal
from xml.parsers import expat

from overload_sched.errors import InputError, quoted
from overload_sched.formats.decoding import decoded

Kind = Literal["mpp", "mpx", "mspdi", "pmxml", "xer", "gan", "planner"]

MSPDI_NAMESPACE = "http://schemas.microsoft.com/project"
XML_DEPTH = 200  # GanttProject nests an element for each level of the outline

_KNOWN = (
    "MS Project (.mpp, .mpx, .xml), Primavera P6 (.xer, .xml), GanttProject (.gan), ProjectLibre (.pod) "
    "or Planner (.planner)"
)
_POD_DIVIDER = b"@@@@@@@@@@ProjectLibreSeparator_MSXML@@@@@@@@@@"
_LINK_TAGS = {"mspdi": "PredecessorLink", "pmxml": "Relationship", "gan": "depend", "planner": "predecessor"}


@dataclass(frozen=True)
class Source:
    kind: Kind
    content: bytes
    links: int = 0  # how many the file states, where they can be counted: MPXJ skips a broken one without a word
    encoding: str | None = None  # that the user named for an XER or MPX file. `content` is then in UTF-8


def sniff(content: bytes, encoding: str | None = None) -> Source:
    """Only XER and MPX leave their encoding unsaid."""
    if content.startswith(b"\xac\xed"):
        content = _within_pod(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return Source("mpp", content)
    if content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError("this is a compressed archive, not a project file. Unpack it first")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16", "replace").encode() if wide else content.removeprefix(codecs.BOM_UTF8)
    if re.match(rb"ERMHDR|MPX\W", text):
        text = decoded(content, encoding, [])[0].encode() if encoding else text
        return replace(_xer(text) if text.startswith(b"ERMHDR") else Source("mpx", text), encoding=encoding)
    if text.lstrip().startswith(b"<"):
        return _XmlScan().run(content if wide else text.lstrip())
    raise InputError(f"this is not a file of {_KNOWN}")


def _within_pod(content: bytes) -> bytes:
    """ProjectLibre saves its Java objects, which are never loaded here, and then the same plan as MS Project XML."""
    _, divider, xml = content.partition(_POD_DIVIDER)
    if not divider:
        raise InputError(
            "the file is cut short, or from OpenProj or a ProjectLibre before 1.5.5. Save it again in ProjectLibre"
        )
    return xml


def _xer(text: bytes) -> Source:
    if not text.rstrip(b"\0\x1a \t\r\n").endswith(b"%E"):
        raise InputError('the file is cut short: it lacks the closing "%E" line. Export it again')
    tables = (table for table in text.split(b"\n%T\t") if re.match(rb"TASKPRED\s", table))
    return Source("xer", text, sum(table.count(b"\n%R") for table in tables))


class _XmlScan:
    """One pass over the whole document. With no DOCTYPE there is no entity to fetch or expand."""

    def __init__(self) -> None:
        self.kind: Kind = "mspdi"
        self.depth = self.links = 0

    def run(self, content: bytes) -> Source:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._open
        parser.EndElementHandler = self._close
        try:
            parser.Parse(content, True)
        except expat.ExpatError as error:
            cause = f"the XML is damaged or cut short: {expat.ErrorString(error.code)}. Export it again"
            raise InputError(cause, f"line {error.lineno}, column {error.offset + 1}") from None
        except InputError:
            raise
        except (LookupError, ValueError):
            raise InputError("the XML is in an encoding that cannot be read. Save it as UTF-8") from None
        return Source(self.kind, content, self.links)

    def _doctype(self, *_: object) -> None:
        raise InputError(
            "the XML has a DOCTYPE, which could define entities and which no project file needs. Remove it"
        )

    def _open(self, name: str, attributes: Collection[str]) -> None:
        if not self.depth:
            self.kind = _kind_of(name, attributes)
        self.depth += 1
        self.links += name.endswith(_LINK_TAGS[self.kind])
        if self.depth > XML_DEPTH:
            raise InputError(f"the XML is nested deeper than the limit of {XML_DEPTH} levels")

    def _close(self, _: str) -> None:
        self.depth -= 1


def _kind_of(root: str, attributes: Collection[str]) -> Kind:
    namespace, _, tag = root.rpartition(" ")
    if tag == "Project" and namespace.startswith(MSPDI_NAMESPACE):
        return "mspdi"
    if tag == "APIBusinessObjects":
        return "pmxml"
    if root == "project":
        return "planner" if {"mrproject-version", "project-start"} & {*attributes} else "gan"
    within = f" in the namespace {quoted(namespace)}" if namespace else " with no namespace"
    raise InputError(f"this XML is not from {_KNOWN}: its root is {quoted(tag)}{within}")
