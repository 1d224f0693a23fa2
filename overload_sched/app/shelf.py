"""The latest pieces of work, kept on disk as they change, so that Ctrl-C or a crash loses none."""

import os
import re
import shutil
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import platformdirs

from overload_sched.app import saving
from overload_sched.errors import InputError, plural
from overload_sched.formats.files import replacing

KEPT = 10


class Entry(NamedTuple):
    id: str
    name: str
    when: datetime
    about: str


class Shelf:
    """A folder for each piece of work, with the members of a saved file."""

    def __init__(self) -> None:
        given = os.environ.get("OVERLOAD_SCHED_WORK")
        self.folder = Path(given) if given else platformdirs.user_state_path("overload-sched", False) / "work"

    def entries(self) -> list[Entry]:
        """The latest first."""
        found = []
        for record in self.folder.glob(f"*/{saving.RECORD}"):
            with suppress(OSError, InputError):
                self._place(record.parent.name)
                found.append(_entry(record, record.stat().st_mtime))
        return sorted(found, key=lambda each: each.when, reverse=True)

    def keep(self, work: saving.Work) -> None:
        source = work.stage.source
        folder = self._place(source.id)
        if is_new := not (folder / saving.PLAN).exists():
            folder.mkdir(0o700, parents=True, exist_ok=True)
            with replacing(folder / saving.PLAN) as scratch:
                shutil.copyfile(source.copy, scratch)
        with replacing(folder / saving.RECORD) as scratch:
            scratch.write_bytes(saving.record_of(work))
        for each in self.entries()[KEPT:] if is_new else ():
            self.forget(each.id)

    def members(self, id: str) -> tuple[bytes, bytes]:
        try:
            return (self._place(id) / saving.RECORD).read_bytes(), (self._place(id) / saving.PLAN).read_bytes()
        except OSError:
            raise InputError("that work is no longer kept") from None

    def forget(self, id: str) -> None:
        shutil.rmtree(self._place(id), ignore_errors=True)

    def _place(self, id: str) -> Path:
        if not re.fullmatch("[0-9a-f]{16}", id):
            raise InputError("that work is no longer kept")
        return self.folder / id


@lru_cache(maxsize=2 * KEPT)
def _entry(record: Path, changed: float) -> Entry:
    saved = saving.parsed(record.read_bytes())
    state, pins = saved.state, len(saved.state.question.get("pins") or ())
    about = ["solved" if state.cost is not None else "a schedule" if state.schedule else "a question"]
    about += [plural(len(state.accepted), "move") + " accepted"] if state.accepted is not None else []
    about += [plural(pins, "pin")] * bool(pins) + [plural(len(saved.scenarios), "scenario")] * bool(saved.scenarios)
    return Entry(record.parent.name, saved.name, datetime.fromtimestamp(changed), ", ".join(about))
