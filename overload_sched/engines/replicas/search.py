"""Population annealing (Hukushima and Iba, 2003): replicas cool together, and children of the best replace the worst.

It works in cycles of growing length, the last of which takes the time that is left. Any number of cores may join in.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from overload_sched.engines.board import Board
from overload_sched.engines.compiled import Library
from overload_sched.engines.compiled.arrays import is_checked
from overload_sched.engines.compiled.binding import KernelError
from overload_sched.engines.pace import seconds_left
from overload_sched.engines.replicas.annealer import Annealer, State
from overload_sched.engines.replicas.encode import Encoding
from overload_sched.engines.replicas.settings import SETTINGS


@dataclass
class _Cycle:
    """`waiting` are the replicas of this generation that have not had their turn, and `done` those that have."""

    work: float  # endless for the last, which ends by the clock
    began: float
    seconds: float
    turn: float  # one replica's work in one generation
    waiting: list[State]
    done: list[State] = field(default_factory=list)
    worked: int = 0
    progress: float = 0.0

    def heat(self) -> float:
        return (
            SETTINGS.hot * math.pow(SETTINGS.cold / SETTINGS.hot, self.progress / SETTINGS.cooling)
            if self.progress < SETTINGS.cooling
            else SETTINGS.frozen
        )


class ReplicaSearch:
    def __init__(self, board: Board, library: Library) -> None:
        self.board, self._library, self._encoding = board, library, Encoding(board.indexed)
        self._lock = threading.Lock()
        self._cycle: _Cycle | None = None
        self._between_offers = 4_000 * (len(board.indexed.tasks) + len(board.indexed.links) + board.indexed.horizon)

    def run(self, stream: int = 0) -> Iterator[float]:
        """One core's part. Yields the seconds of work done since the last yield, for as long as it is asked."""
        rng = np.random.default_rng([self.board.seed % 2**64, stream, 2])
        annealer = Annealer(self._library, self._encoding, rng)
        now, counted, next_offer = annealer.now, 0, 0
        with suppress(GeneratorExit):
            for _ in self._turns(annealer):
                now["target"] = self.board.bound // self._encoding.unit
                if (now["work"] >= next_offer or now["best_cost"] <= now["target"]) and self._offer(annealer):
                    next_offer = now["work"] + self._between_offers
                work, counted = now["work"] - counted, now["work"]
                yield float(work) / SETTINGS.work_a_second
        self._offer(annealer)

    def _offer(self, annealer: Annealer) -> bool:
        now, known = annealer.now, self.board.best
        is_better = not now["best_breach"] and (
            known is None or int(now["best_cost"]) * self._encoding.unit < known.cost
        )
        if is_better:
            running = int(now["best_cost"]) * self._encoding.unit
            if (counted := self.board.offer(self._encoding.schedule(annealer.best()))) != running and is_checked():
                raise KernelError(f"the running cost is {running}, and the checker counts {counted}")
        return is_better

    def _turns(self, annealer: Annealer) -> Iterator[None]:
        while True:
            began = int(annealer.now["work"])
            with self._lock:
                cycle = self._ready_cycle(annealer)
                replica = cycle.waiting.pop()
            annealer.load(replica.starts)
            yield from annealer.anneal(cycle.turn, cycle.heat())
            with self._lock:
                cycle.done.append(annealer.held())
                cycle.worked += int(annealer.now["work"]) - began

    def _ready_cycle(self, annealer: Annealer) -> _Cycle:
        """With a replica waiting. One that is still on another core joins the next generation."""
        cycle = self._cycle
        if cycle and not cycle.waiting and not cycle.done:  # there are more cores than replicas
            cycle.waiting.append(annealer.scattered())
        elif cycle and not cycle.waiting:
            before, spent = cycle.progress, self.board.spent() - cycle.began
            cycle.progress = max(cycle.worked / cycle.work, spent / cycle.seconds)
            if cycle.progress < 1 or before < SETTINGS.cooling:
                renewed = int(SETTINGS.renewals * len(cycle.done) * (cycle.progress - before) + annealer.rng.random())
                cycle.waiting, cycle.done = _renewed(annealer, cycle.done, renewed), []
        if not (cycle and cycle.waiting):
            cycle = self._cycle = self._next_cycle(annealer, cycle)
        return cycle

    def _next_cycle(self, annealer: Annealer, last: _Cycle | None) -> _Cycle:
        count, began, left = len(annealer.arrays.tasks), self.board.spent(), seconds_left(self.board)
        planned = work = float(SETTINGS.first_cycle * count)
        if last and left > 0:
            possible = left * last.worked / max(1e-3, began - last.began)
            planned = work = max(work, SETTINGS.growth * last.worked)
            if possible < 4 * work:
                planned, work = math.inf, possible
        elif last:  # a lone core has done what it counted on, and the machine is faster
            planned = work = last.worked / 2 + work
        size = min(SETTINGS.largest, 2 + round(math.sqrt(work / (SETTINGS.replica * count))))
        turn = max(SETTINGS.shortest_turn * count, work / (size * SETTINGS.generations))
        return _Cycle(planned, began, left if left > 0 else math.inf, turn, [annealer.scattered() for _ in range(size)])


def _renewed(annealer: Annealer, replicas: list[State], count: int) -> list[State]:
    """The best come last, and so have their turn first."""
    count = min(count, (len(replicas) - 1) // 2)
    kept = sorted(replicas, key=lambda each: each.energy)[: len(replicas) - count]
    children = []
    for rank in range(count):
        mates = (rank + annealer.rng.integers(1, len(kept), SETTINGS.mates)) % len(kept)
        children.append(annealer.cross(kept[rank], [kept[k] for k in mates]))
    return children + kept[::-1]
