"""The constraint kernel: integer domains with holes, undo on backtrack, and a propagation queue."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

UNBOUNDED = 10**30
# A domain remembers holes this far above its least value, so that a long horizon costs no memory. A hole that is
# forgotten only prunes less: every propagator still refuses the value once the variable takes it.
HOLE_SPAN = 4096


class ConflictError(Exception):
    """The domains hold no solution."""


class WipeOutError(ConflictError):
    def __init__(self, variable: int) -> None:
        self.variable = variable


class OutOfTimeError(Exception):
    """The clock stopped the work. The domains are sound, but may not be at their fixed point."""


class Propagator(ABC):
    """Runs after a variable that it watches has changed. Lower priorities run first."""

    priority = 0
    queued = False

    @abstractmethod
    def propagate(self) -> None:
        """Removes values that no solution uses, or raises `ConflictError`."""


class Store:
    """Variables are numbers. Bit k of `holes[x]` is set when `low[x] + k` has been removed."""

    def __init__(self, expired: Callable[[], bool] = lambda: False) -> None:
        self.low: list[int] = []
        self.high: list[int] = []
        self.holes: list[int] = []
        self.running: Propagator | None = None
        self.deaf: Propagator | None = None  # not woken by the changes that the running propagator makes
        self._expired = expired
        self._watchers: list[tuple[Propagator, ...]] = []
        self._constants: dict[int, int] = {}
        self._trail: list[tuple[int, int, int, int]] = []
        self._queues: tuple[deque[Propagator], ...] = (deque(), deque(), deque())

    def tick(self) -> None:
        if self._expired():
            raise OutOfTimeError

    def timed(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, with a look at the clock now and then."""
        for count, item in enumerate(items):
            if count & 255 == 255:
                self.tick()
            yield item

    def variables(self, lows: Sequence[int], highs: Sequence[int], watcher: Propagator | None = None) -> range:
        first = len(self.low)
        self.low += lows
        self.high += highs
        self.holes += [0] * len(lows)
        self._watchers += [(watcher,) if watcher else ()] * len(lows)
        return range(first, len(self.low))

    def variable(self, low: int, high: int) -> int:
        return self.variables((low,), (high,))[0]

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.variable(value, value)
        return self._constants[value]

    def post(self, propagator: Propagator, watched: Iterable[int]) -> None:
        low, high, watchers = self.low, self.high, self._watchers
        for variable in self.timed(watched):
            if low[variable] < high[variable]:
                watchers[variable] += (propagator,)
        self.schedule(propagator)

    def fixed(self, variable: int) -> bool:
        return self.low[variable] == self.high[variable]

    def contains(self, variable: int, value: int) -> bool:
        low = self.low[variable]
        return low <= value <= self.high[variable] and not self.holes[variable] >> (value - low) & 1

    def meets(self, variable: int, first: int, last: int) -> bool:
        """Whether the domain has a value in `first … last`."""
        low = self.low[variable]
        first, last = max(first, low), min(last, self.high[variable])
        return first <= last and first + _trailing_ones(self.holes[variable] >> (first - low)) <= last

    def values(self, variable: int) -> Sequence[int]:
        low, holes = self.low[variable], self.holes[variable]
        span = range(low, self.high[variable] + 1)
        return [value for value in span if not holes >> (value - low) & 1] if holes else span

    def set_min(self, variable: int, value: int) -> None:
        low, high = self.low[variable], self.high[variable]
        if value > low:
            if value > high:
                raise WipeOutError(variable)
            holes = self.holes[variable] >> (value - low)
            skipped = _trailing_ones(holes) if holes & 1 else 0
            self._change(variable, value + skipped, high, holes >> skipped)

    def set_max(self, variable: int, value: int) -> None:
        if value < self.high[variable]:
            low, holes = self.low[variable], self.holes[variable]
            if value < low:
                raise WipeOutError(variable)
            if holes.bit_length() > value - low:
                value = low + (~holes & ((2 << (value - low)) - 1)).bit_length() - 1
                holes &= (1 << (value - low)) - 1
            self._change(variable, low, value, holes)

    def restrict(self, variable: int, first: int, last: int) -> None:
        self.set_min(variable, first)
        self.set_max(variable, last)

    def remove(self, variable: int, first: int, last: int) -> None:
        """Removes the values `first … last`."""
        low, high = self.low[variable], self.high[variable]
        if first > last:
            return
        if first <= low:
            self.set_min(variable, last + 1)
        elif last >= high:
            self.set_max(variable, first - 1)
        elif last - low < HOLE_SPAN:
            holes = self.holes[variable] | ((2 << (last - first)) - 1) << (first - low)
            if holes != self.holes[variable]:
                self._change(variable, low, high, holes)

    def _change(self, variable: int, low: int, high: int, holes: int) -> None:
        trail = self._trail
        trail.append((variable, self.low[variable], self.high[variable], self.holes[variable]))
        self.low[variable], self.high[variable], self.holes[variable] = low, high, holes
        for propagator in self._watchers[variable]:
            if not propagator.queued and propagator is not self.deaf:
                propagator.queued = True
                self._queues[propagator.priority].append(propagator)
        if not len(trail) & 1023:
            self.tick()

    def schedule(self, propagator: Propagator) -> None:
        if not propagator.queued:
            propagator.queued = True
            self._queues[propagator.priority].append(propagator)

    def propagate(self) -> None:
        """Runs propagators until none changes anything."""
        quick, middling, slow = self._queues
        while queue := quick or middling or slow:
            self.tick()
            self.running = propagator = queue.popleft()
            propagator.queued = False
            propagator.propagate()
            self.deaf = None

    def mark(self) -> int:
        return len(self._trail)

    def undo(self, mark: int) -> None:
        """Returns to the domains of `mark`, which must have been at their fixed point."""
        trail, low, high, holes = self._trail, self.low, self.high, self.holes
        while len(trail) > mark:
            variable, low[variable], high[variable], holes[variable] = trail.pop()
        self.deaf = None
        for queue in self._queues:
            while queue:
                queue.pop().queued = False


def _trailing_ones(bits: int) -> int:
    return (bits ^ (bits + 1)).bit_length() - 1
