"""What one planner has open. It lives in the server, so a reload of the page loses nothing."""

import logging
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from overload_sched.app.searches import Search
from overload_sched.app.stage import Source, Stage
from overload_sched.app.steering import Steering
from overload_sched.errors import InputError
from overload_sched.plans.model.question import Question

UNDO_STEPS = 30
_LONGEST_NAME = 50  # characters, in a copy's name: some take four bytes
_PATIENCE = 10  # seconds for a search to end


class Refusal(NamedTuple):
    """A file that could not be read. Saying what its columns hold may cure that."""

    source: Source
    question: Question
    message: str


class Workspace:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="overload-sched-", ignore_cleanup_errors=True)
        self._numbers = count()
        self.lock = threading.RLock()  # held to change anything, or to see it all at one moment
        self._thread: threading.Thread | None = None
        self._steering: tuple[Stage, Steering] | None = None
        self.history: list[Stage] = []
        self.refusal: Refusal | None = None
        self.search: Search | None = None
        self.limit = 10.0  # seconds, of the last search
        self.failure = ""  # of the last search
        self.version = 0  # rises with each change, so that a second tab cannot act on what it no longer shows

    @property
    def stage(self) -> Stage:
        if not self.history:
            raise InputError("no plan is open")
        return self.history[-1]

    @property
    def steering(self) -> Steering:
        stage, kept = self.stage, self._steering
        if kept is None or kept[0] is not stage:
            kept = self._steering = stage, Steering(stage)
        return kept[1]

    def place_for(self, name: str) -> Path:
        """A new file of our own. Of a name that a request gives, only harmless characters of its end count."""
        folder = Path(self._folder.name, str(next(self._numbers)))
        folder.mkdir()
        last = re.split(r"[/\\]", name)[-1][-_LONGEST_NAME:]
        return folder / (re.sub(r"[^\w .()&+,-]", "_", last).strip(". ") or "plan")

    def told(self, error: InputError) -> str:
        """An error, without the workspace's own folder."""
        return re.sub(re.escape(self._folder.name) + r"[/\\]\d+[/\\]", "", str(error))

    @contextmanager
    def changing(self, version: int | None = None) -> Iterator[None]:
        with self.lock:
            if self.search is not None:
                raise InputError("A search is running. Stop it first.")
            if version not in (None, self.version):
                raise InputError("The plan was changed in another tab. This is how it stands now.")
            self.failure = ""
            yield
            self.version += 1

    def push(self, stage: Stage) -> None:
        """One that cannot be drawn is refused. The earlier ones are copied, to let go of their loads and charts."""
        self._steering = stage, Steering(stage)
        self.history = [*map(replace, self.history[-UNDO_STEPS:]), stage]

    def undo(self) -> None:
        self.history = self.history[:-1] or self.history

    def open(self, source: Source, question: Question) -> None:
        """A file that cannot be read leaves the open plan as it is."""
        try:
            self.push(Stage.opened(source, question))
        except InputError as error:
            self.refusal = Refusal(source, question, self.told(error))
        else:
            self.refusal = None

    def begin(self, work: Callable[[Stage, Search], Stage], limit: float) -> None:
        stage, search = self.stage, Search(limit)

        def run() -> None:
            try:
                done = work(stage, search)
                with self.lock:
                    self.push(done)
            except InputError as error:
                self.failure = self.told(error)
            except Exception:
                logging.getLogger(__name__).exception("The search failed")
                self.failure = "The search failed. The terminal has the cause; please report it."
            finally:
                with self.lock:
                    self.version, self.search = self.version + 1, None

        self.search, self.limit, self._thread = search, limit, threading.Thread(target=run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Ends the search, which keeps the best that it has."""
        if search := self.search:
            search.stop.set()

    def close(self) -> None:
        self.stop()
        if self._thread is not None:
            self._thread.join(_PATIENCE)
        self._folder.cleanup()
