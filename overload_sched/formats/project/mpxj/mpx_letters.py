"""An MPX file in UTF-8, which MPXJ cannot be told. Code page 850 carries every byte through it."""

import re
from typing import Any


class Document:
    def __init__(self, content: bytes) -> None:
        self.content = content
        self.notes: list[str] = []

    def for_mpxj(self) -> bytes:
        """The first line has the mark between fields, the program, the version and the code page."""
        return re.sub(rb"\AMPX(.)[^\r\n]*", rb"MPX\1\g<1>4.0\g<1>850", self.content)

    def completed(self, project: Any) -> Any:
        fields = [(project.getProjectProperties(), "ProjectTitle")]
        fields += [(each, "Name") for each in project.getCalendars()]
        fields += [
            (each, name) for each in (*project.getTasks(), *project.getResources()) for name in ("Name", "Notes")
        ]
        for holder, name in fields:
            if text := getattr(holder, f"get{name}")():
                getattr(holder, f"set{name}")(text.encode("cp850", "replace").decode(errors="replace"))
        return project
