"""The one interface of every search and every bound, and what they know of the solve that they are part of.

An engine's module is light. It imports its machinery in `steps`, as most small problems are closed before their turn.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Hashable
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from overload_sched.engines.board import Board
from overload_sched.engines.pace import LONGEST_PLAN
from overload_sched.engines.traits import Traits
from overload_sched.problem.numeric.indexed import Features, Indexed

if TYPE_CHECKING:
    from overload_sched.engines.compiled import Library

# An engine yields the seconds of work that it has just done, as it counts them, and is resumed when its turn comes.
Steps = Generator[float, None, None]
Kind = TypeVar("Kind")

_CPSAT_FIRST = 2.0  # seconds in which CP-SAT may close a small problem before the compiler competes with it
_MOST_CELLS = 40_000_000  # in all the copies of one search together


class Situation:
    def __init__(self, board: Board, cores: int) -> None:
        self.board, self.cores = board, cores
        self.seconds = min(board.time_limit, LONGEST_PLAN) / (3 if cores == 1 else 1)  # that a proof may hope for
        self.traits = Traits(board.indexed, self.seconds)
        # The annealer closes most packing problems before CP-SAT could be imported.
        tasks = len(board.indexed.tasks)
        self.head_start = min(0.2 + board.time_limit / 20, 0.4) + 2e-4 * tasks if self.traits.is_packing else 0.02
        self.engines: list[Engine] = []
        self._shared: dict[Hashable, Any] = {}
        self._loaded: set[str] = set()
        self._began, self._lock = board.spent(), threading.Lock()

    def enlist(self, kinds: "tuple[type[Engine], ...]") -> "list[Engine]":
        """Begins a stage, with the copies of each engine that takes the problem."""
        self.engines, self._began = [], self.board.spent()
        for kind in kinds:
            with self.board.surviving(kind.name):
                if kind.takes(self.board.indexed):
                    self.engines += [kind(self, copy) for copy in range(kind.copies(self))]
        return sorted(self.engines, key=lambda engine: engine.copy)

    def first(self, kind: type[Kind]) -> Kind | None:
        return next((engine for engine in self.engines if isinstance(engine, kind)), None)

    def shared(self, key: Hashable, make: Callable[[], Kind]) -> Kind:
        """The one object under this key, for an engine's copies to work on together."""
        with self._lock:
            if key not in self._shared:
                self._shared[key] = make()
            return self._shared[key]  # type: ignore[no-any-return]

    def has_passed(self, seconds: float) -> bool:
        return self.board.spent() - self._began >= seconds

    def is_compiled(self, library: str) -> bool:
        from overload_sched.engines import compiled

        if library not in self._loaded and compiled.load(library) is not None:
            self._loaded.add(library)
        return library in self._loaded

    def is_ready(self, library: str) -> bool:
        """Whether an engine could start on it without waiting for the compiler."""
        from overload_sched.engines import compiled

        if self.is_compiled(library):
            return True
        if self.board.elapsed() < _CPSAT_FIRST and self.traits.suits_cpsat:
            return False
        return compiled.start_compiling().poll() is not None


class Engine(ABC):
    """It `handles` some features exactly, and `relaxes` others: it leaves them out, and gives a bound or a draft.

    A problem with any other feature never reaches it.
    """

    name: ClassVar[str]
    handles: ClassVar[Features]
    relaxes: ClassVar[Features] = frozenset()
    proves: ClassVar[bool] = False  # it is judged by the bound, and not by the cost
    library: ClassVar[str | None] = None  # of its compiled code

    def __init__(self, situation: Situation, copy: int = 0) -> None:
        self.situation, self.copy = situation, copy
        self.board, self.traits = situation.board, situation.traits
        self.used, self.ended = 0.0, False  # as the scheduler counts

    @classmethod
    def takes(cls, indexed: Indexed) -> bool:
        return indexed.features <= cls.handles | cls.relaxes

    @classmethod
    def copies(cls, situation: Situation) -> int:
        """How many may run at once. 0 if the problem does not suit it."""
        return 1

    def workers(self) -> int:
        """The cores that one step takes."""
        return 1

    def is_open(self) -> bool:
        """Until then, it leaves the cores to engines that may close an easy problem sooner."""
        return True

    def share(self) -> float:
        """How much it could help just now. With 0 it runs only if no other engine is left."""
        return 1.0

    @abstractmethod
    def steps(self) -> Steps: ...

    def is_ready(self) -> bool:
        return self.library is None or self.situation.is_ready(self.library)

    def kernels(self) -> "Library | None":
        """None if the solve ends before they are compiled."""
        from overload_sched.engines import compiled

        assert self.library is not None
        return compiled.wait_for(self.library, self.board.done)


class Search(Engine):
    """It has a copy for each core, so that any one search can have them all."""

    @classmethod
    def copies(cls, situation: Situation) -> int:
        indexed = situation.board.indexed
        return max(1, min(situation.cores, _MOST_CELLS // (1 + indexed.horizon * len(indexed.resources))))

    def is_open(self) -> bool:
        return self.situation.has_passed(self.delay())

    def delay(self) -> float:
        """The first copy settles an easy problem before others compete with it for the interpreter."""
        return min(0.005 + 3e-5 * len(self.board.indexed.tasks), 0.4) * bool(self.copy)
