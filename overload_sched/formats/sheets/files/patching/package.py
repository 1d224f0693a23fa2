"""The parts of a workbook's archive. One that is not changed is copied byte for byte.

Tags keep their prefixes, and namespaces stay plain attributes. Excel names prefixes within attribute values, and calls
a file damaged if one of them is renamed, or is no longer declared.
"""

import posixpath
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

from overload_sched.formats.files import replacing
from overload_sched.formats.sheets.files import xlsx
from overload_sched.formats.sheets.files.grid import opened, part_of

TYPES = "[Content_Types].xml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'


def name_of(element: Element) -> str:
    return element.tag.rpartition(":")[2]


def children(parent: Element, *path: str) -> list[Element]:
    found = [parent]
    for name in path:
        found = [each for holder in found for each in holder if name_of(each) == name]
    return found


def child(parent: Element, name: str) -> Element | None:
    return next((each for each in parent if name_of(each) == name), None)


def add(parent: Element, tag: str, at: int | None = None, /, **attributes: object) -> Element:
    """In its parent's namespace."""
    prefix = parent.tag.removesuffix(name_of(parent))
    element = Element(prefix + tag, {name: str(value) for name, value in attributes.items()})
    parent.insert(len(parent) if at is None else at, element)
    return element


def namespace_of(root: Element) -> str:
    return root.attrib[f"xmlns:{root.tag.rpartition(':')[0]}".removesuffix(":")]


class Package:
    def __init__(self, content: bytes) -> None:
        self.archive = opened(content)
        self.book = xlsx.book_part(self.archive)
        self.names = dict.fromkeys(self.archive.namelist())
        self._roots: dict[str, Element] = {}
        self._changed: set[str] = set()

    def root(self, part: str) -> Element:
        if part not in self._roots:
            builder, parser = TreeBuilder(), expat.ParserCreate()
            parser.buffer_text = True
            parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
            parser.CharacterDataHandler = builder.data
            parser.Parse(part_of(self.archive, part), True)
            self._roots[part] = builder.close()
        return self._roots[part]

    def changing(self, part: str) -> Element:
        self._changed.add(part)
        return self.root(part)

    def related(self, part: str, kind: str) -> list[str]:
        return [target for _, own, target in self._relations(part) if own == kind and target in self.names]

    def _relations(self, part: str) -> Iterator[tuple[Element, str, str]]:
        relations = xlsx.relations_part(part)
        for each in list(self.root(relations)) if relations in self.names else ():
            target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), each.attrib["Target"]))
            yield each, each.attrib["Type"].rpartition("/")[2], target.lstrip("/")

    def create(self, part: str, root: Element, content_type: str) -> None:
        self.names[part], self._roots[part] = None, root
        self._changed.add(part)
        self.declare(part, content_type)

    def declare(self, part: str, content_type: str) -> None:
        stated = [each for each in self.root(TYPES) if each.get("PartName", "").lower() == f"/{part.lower()}"]
        if not stated:
            add(self.changing(TYPES), "Override", PartName=f"/{part}", ContentType=content_type)
        elif stated[0].get("ContentType") != content_type:
            stated[0].set("ContentType", content_type)
            self._changed.add(TYPES)

    def drop(self, kind: str) -> bool:
        """The book's parts of one kind, with those that they lead to. False if it has none."""
        found = [(relation, target) for relation, own, target in self._relations(self.book) if own == kind]
        for relation, target in found:
            self.changing(xlsx.relations_part(self.book)).remove(relation)
            parts = {target, xlsx.relations_part(target), *(each for _, _, each in self._relations(target))}
            types = self.changing(TYPES)
            types[:] = [each for each in types if each.get("PartName", "")[1:] not in parts]
            self.names = {name: None for name in self.names if name not in parts}
        return bool(found)

    def save(self, path: Path) -> None:
        with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as copy:
            for name in self.names:
                if name in self._changed:  # a bare carriage return would be read as a line feed
                    copy.writestr(name, _DECLARATION + tostring(self._roots[name], "unicode").replace("\r", "&#13;"))
                else:
                    copy.writestr(name, self.archive.read(name))
