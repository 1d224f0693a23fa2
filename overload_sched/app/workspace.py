"""What one planner has open. It lives in the server, so a reload of the page loses nothing."""

import logging
import re
import tempfile
import threading
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple, TypeVar

from overload_sched.app import wording
from overload_sched.app.pricing import Pricing
from overload_sched.app.saving import Work
from overload_sched.app.searches import Search
from overload_sched.app.shelf import Shelf
from overload_sched.app.stage import Source, Stage
from overload_sched.app.steering import Steering
from overload_sched.errors import InputError
from overload_sched.plans.model.question import Question

UNDO_STEPS = 30
_LONGEST_NAME = 50  # characters, in a copy's name: some take four bytes
_PATIENCE = 10  # seconds for a search to end
_KEEPING = 1.0  # seconds between two looks at whether there is work to keep

Answer = TypeVar("Answer")


class Refusal(NamedTuple):
    """A file that could not be read. Saying what its columns hold may cure that."""

    source: Source
    question: Question
    message: str


class Tools(NamedTuple):
    steering: Steering
    pricing: Pricing


class Workspace:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="overload-sched-", ignore_cleanup_errors=True)
        self._numbers = count()
        self.lock = threading.RLock()  # held to change anything, or to see it all at one moment
        self._thread: threading.Thread | None = None
        self._tools: Tools | None = None
        self.history: list[Stage] = []
        self.scenarios: dict[Source, dict[str, Stage]] = defaultdict(dict)
        self.refusal: Refusal | None = None
        self.search: Search | None = None
        self.limit = 10.0  # seconds, of the last search
        self.failure = ""  # of the last search
        self.version = 0  # rises with each change, so that a second tab cannot act on what it no longer shows
        self._request: object = None  # the last change, which is not made twice if it is sent again
        self.shelf, self.unkept = Shelf(), ""  # and why the work cannot be kept there
        self._kept: tuple[int, Stage | None] = 0, None
        self._shelved: set[Source] = set()
        self._writing = threading.Lock()
        self._closing = threading.Event()
        self._keeper = threading.Thread(target=self._keep_on, daemon=True)
        self._keeper.start()

    @property
    def stage(self) -> Stage:
        if not self.history:
            raise InputError("no plan is open")
        return self.history[-1]

    @property
    def work(self) -> Work:
        return Work(stage := self.stage, dict(self.scenarios[stage.source]))

    def as_shown(self, version: object) -> Work:
        """The work, if it is still what a tab shows."""
        with self.lock:
            self._ensure(version)
            return self.work

    def _ensure(self, version: object) -> None:
        if version not in (None, self.version):
            raise InputError("The plan was changed in another tab, or by a search. This is how it stands now.")

    def tools(self, stage: Stage) -> Tools:
        if (tools := self._tools) is None or tools.steering.stage is not stage:
            tools = self._tools = Tools(steering := Steering(stage), Pricing(steering))
        return tools

    def place_for(self, name: str) -> Path:
        """A new file of our own. Of a name that a request gives, only harmless characters of its end count."""
        folder = Path(self._folder.name, str(next(self._numbers)))
        folder.mkdir()
        last = re.split(r"[/\\]", name)[-1][-_LONGEST_NAME:]
        return folder / (re.sub(r"[^\w .()&+,-]", "_", last).strip(". ") or "plan")

    def told(self, error: InputError) -> str:
        """An error, without the workspace's own folder."""
        return re.sub(re.escape(self._folder.name) + r"[/\\]\d+[/\\]", "", wording.of_error(error))

    def change(self, act: Callable[[], Answer], version: object = None, request: object = None) -> Answer | None:
        with self.lock:
            if request is not None and request == self._request:
                return None
            if self.search is not None:
                raise InputError("A search is running. Stop it first.")
            self._ensure(version)
            self.failure = ""
            answer = act()
            self.version, self._request = self.version + 1, request
            return answer

    def push(self, stage: Stage, *, amending: bool = False) -> None:
        """One that cannot be drawn is refused. The earlier ones are copied, to let go of their loads and charts."""
        if not (self.history and stage.whole is self.stage.whole):  # only other moves are accepted
            self.tools(stage)
        if self.history and self.stage.source != stage.source:
            self.keep()
        earlier = self.history[:-1] if amending else self.history
        self.history = [*map(replace, earlier[-UNDO_STEPS:]), stage]

    def undo(self) -> None:
        self.history = self.history[:-1] or self.history

    def open(self, source: Source, question: Question, earlier: Question | None = None) -> None:
        """A file that cannot be read leaves the open plan as it is."""
        try:
            self.push(Stage.opened(source, question, earlier))
        except InputError as error:
            self.refusal = Refusal(source, question, self.told(error))
        else:
            self.refusal = None

    def take_up(self, work: Work) -> None:
        self.push(work.stage)
        self.scenarios[work.stage.source], self.refusal = dict(work.scenarios), None

    def begin(self, work: Callable[[Stage, Search], Stage], limit: float) -> None:
        stage, search = self.stage, Search(limit)

        def run() -> None:
            done, failure = None, ""
            try:
                self.tools(found := work(stage, search))
                done = found
            except InputError as error:
                failure = self.told(error)
            except Exception:
                logging.getLogger(__name__).exception("The search failed")
                failure = "The search failed. The terminal has the cause; please report it."
            with self.lock:
                if done:
                    self.push(done)
                self.failure, self.version, self.search = failure, self.version + 1, None

        self.search, self.limit, self._thread = search, limit, threading.Thread(target=run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Ends the search, which keeps the best that it has."""
        if search := self.search:
            search.stop.set()

    def keep(self) -> None:
        """Puts the work on the shelf, if it has changed. The next change need not wait for the disk."""
        with ExitStack() as writing:
            with self.lock:
                state = self.version, self.search.best if self.search else None
                if not self.history or state == self._kept:
                    return
                self._kept, work = state, self.work
                writing.enter_context(self._writing)
            self._shelve(work._replace(stage=state[1] or work.stage))

    def _shelve(self, work: Work) -> None:
        """Unless it has never been more than the file."""
        stage = work.stage
        if stage.origin != "present" or stage.question.stated() or work.scenarios or stage.source in self._shelved:
            try:
                self.shelf.keep(work)
                self._shelved.add(stage.source)
                self.unkept = ""
            except (OSError, InputError) as error:
                cause = error.cause if isinstance(error, InputError) else error.strerror
                self.unkept = f"Your work cannot be kept in {self.shelf.folder} ({cause}). Take it away in time."

    def _keep_on(self) -> None:
        while not self._closing.wait(_KEEPING):
            self.keep()

    def close(self) -> None:
        if self._closing.is_set():
            return
        self._closing.set()
        self.stop()
        self._keeper.join()
        if self._thread is not None:
            self._thread.join(_PATIENCE)
        self.keep()
        self._folder.cleanup()
