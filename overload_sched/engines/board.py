"""What the engines of one solve share: the problem, the clock, the best schedule and the best bound."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from overload_sched.errors import quoted
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.indexed import Indexed, Schedule
from overload_sched.problem.result import Progress, Result, Status, fields_of


class EngineError(RuntimeError):
    """An engine made a claim that the checker or a checked schedule refutes."""


class Incumbent(NamedTuple):
    cost: int
    schedule: Schedule
    verdict: Verdict


class Draft(NamedTuple):
    """The list search's best. It keeps within capacity, but may break a rule or run `overrun` slots too late."""

    overrun: int
    schedule: Schedule


class Board:
    """Safe to use from any thread. A schedule gets on the board only through the checker.

    Costs and bounds are the scaled integers of `Indexed`.
    """

    def __init__(
        self,
        problem: Problem,
        time_limit: float,
        seed: int = 0,
        *,
        began: float | None = None,
        stop: threading.Event | None = None,
        on_improvement: Callable[[Progress], object] | None = None,
        any_schedule: bool = False,
    ) -> None:
        self.began = time.monotonic() if began is None else began
        self.time_limit = time_limit
        self.seed = seed
        self.any_schedule = any_schedule  # the first schedule ends the solve, whatever it costs
        indexing = self.elapsed()
        self.indexed = Indexed.of(problem)  # the pre-check narrows it before the engines start
        self.indexing = self.elapsed() - indexing  # the seconds that that took
        self.searched = 0.0  # seconds of work, as the searches count them
        self.hint: Schedule | None = None  # a schedule to start from, which may break constraints
        self.is_refining = False  # the hint is the outcome of a long search, and needs only small changes
        self.draft: Draft | None = None
        self.promising_modes: dict[int, int] = {}  # by task
        self.best: Incumbent | None = None
        self.bound = 0
        self.infeasible = False
        self.reasons: list[str] = []
        self.overfull: Sequence[int] = ()  # the resources on which the sheer volume of the work is the proof
        self.warnings: list[str] = []
        self.nodes = 0
        self.counted: float | None = None  # on a lone core, the seconds of work that the workers have counted
        self.callback_error: BaseException | None = None
        self.changed = threading.Condition()  # told when the solve is halted, and when an engine's thread ends
        self.checking = 0.0  # the seconds that the checker takes
        self._stop = stop
        self._halted = threading.Event()
        self._on_improvement = on_improvement
        self._interrupts: list[Callable[[], object]] = []
        self._lock = threading.RLock()

    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def spent(self) -> float:
        """The clock to plan by. On a lone core it is the same in every run."""
        return self.elapsed() if self.counted is None else self.counted

    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed())

    def done(self) -> bool:
        """Whether to stop now: there is a proof, time is up, or someone asked. Cheap enough for an inner loop."""
        return self._halted.is_set() or self.out_of_time()

    def wait(self, seconds: float) -> None:
        """Sleeps, but no longer than the solve lasts."""
        self._halted.wait(seconds)

    def out_of_time(self, checks: int = 0) -> bool:
        """Whether time is up, or will be once the checker has run so many times more."""
        is_late = self.elapsed() + checks * self.checking >= self.time_limit
        return is_late or self.is_stopped

    @property
    def is_stopped(self) -> bool:
        return self._stop is not None and self._stop.is_set()

    @contextmanager
    def keeping_back(self, share: float) -> Iterator[None]:
        """Within the block the time limit is shorter by this share."""
        limit = self.time_limit
        self.time_limit *= 1 - share
        try:
            yield
        finally:
            self.time_limit = limit

    def sibling(self, problem: Problem, seconds: float, *, any_schedule: bool = True) -> "Board":
        """A board for another problem, within this solve's time."""
        return Board(problem, min(seconds, self.remaining()), self.seed, stop=self._stop, any_schedule=any_schedule)

    def for_variant(self, problem: Problem, time_limit: float, on_improvement: Callable[[Progress], object]) -> "Board":
        """A board for another form of the problem, on this solve's clock."""
        return Board(problem, time_limit, self.seed, began=self.began, stop=self._stop, on_improvement=on_improvement)

    def may_cost_nothing(self, late: float = 0.08) -> bool:
        """Whether a list with no overload ends no more than this share of the horizon late."""
        return not self.bound and self.draft is not None and self.draft.overrun <= 1 + late * self.indexed.horizon

    @property
    def proved(self) -> bool:
        return self.infeasible or (self.best is not None and self.best.cost == self.bound)

    def halt(self) -> None:
        """Ends the solve."""
        self._halted.set()
        with self.changed:
            self.changed.notify_all()

    def interrupt(self) -> None:
        """Tells the engines that cannot poll `done` to stop."""
        for interrupt in list(self._interrupts):
            interrupt()

    @contextmanager
    def interruptible(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """For code that cannot poll `done`: while the block runs, any thread may call `interrupt`."""
        self._interrupts.append(interrupt)
        try:
            yield
        finally:
            self._interrupts.remove(interrupt)

    def judge(self, schedule: Schedule) -> Verdict:
        began = time.monotonic()
        verdict = check(self.indexed.problem, self.indexed.named(schedule))
        self.checking = min(self.checking or math.inf, time.monotonic() - began)
        return verdict

    def offer(self, schedule: Schedule, *, ties_win: bool = False) -> int:
        """Checks a schedule, keeps it if it is the best so far, and returns its cost."""
        verdict = self.judge(schedule)
        if verdict.breaches:
            raise EngineError(f"its schedule failed the checker: {verdict.breaches[0]}")
        return self._keep(schedule, verdict, ties_win)

    def suggest(self, schedule: Schedule, *, ties_win: bool = False) -> int | None:
        """Like `offer`, for a schedule that may break something. Then it returns None."""
        verdict = self.judge(schedule)
        return None if verdict.breaches else self._keep(schedule, verdict, ties_win)

    def _keep(self, schedule: Schedule, verdict: Verdict, ties_win: bool) -> int:
        assert verdict.cost is not None
        cost = self.indexed.scaled(verdict.cost)
        with self._lock:
            if self.infeasible or cost < self.bound:
                self._fault("A proof was refuted by a checked schedule, and was discarded. Please report this problem.")
                self.infeasible, self.reasons, self.bound = False, [], 0
            better = self.best is None or cost < self.best.cost
            if better or (ties_win and self.best is not None and cost == self.best.cost):
                kept = Schedule(
                    list(map(int, schedule.starts)),
                    list(map(int, schedule.modes)),
                    dict(schedule.teams),
                    dict(schedule.shapes),
                )
                self.best = Incumbent(cost, kept, verdict)
            if better:
                self._improved()
        return cost

    def raise_bound(self, bound: int) -> None:
        """Records a proof that no schedule costs less than `bound`."""
        with self._lock:
            if self.best is not None and bound > self.best.cost:
                raise EngineError(f"its bound of {bound} is above a checked schedule's cost of {self.best.cost}")
            if bound > self.bound:
                self.bound = int(bound)
                self._improved()

    def prove_infeasible(self, reasons: Sequence[str] = (), overfull: Sequence[int] = ()) -> None:
        """Records a proof that no schedule exists, with its reasons in plain sentences if the proof has any."""
        with self._lock:
            if self.best is not None:
                raise EngineError("it claimed that no schedule exists, beside a checked schedule")
            if not self.infeasible:
                self.infeasible, self.reasons, self.overfull = True, list(reasons), overfull
            self.halt()

    def add_nodes(self, nodes: int) -> None:
        with self._lock:
            self.nodes += nodes

    def warn(self, sentence: str) -> None:
        with self._lock:
            if sentence not in self.warnings:
                self.warnings.append(sentence)

    @contextmanager
    def surviving(self, name: str) -> Iterator[None]:
        """If one part fails, the others' answer stands, with a warning."""
        try:
            yield
        except Exception as error:
            self._fault(f"{name} failed, so the answer comes from the other engines: {error or type(error).__name__}")

    def _fault(self, sentence: str) -> None:
        if os.environ.get("OVERLOAD_SCHED_STRICT"):  # as in the tests
            self.halt()
            raise EngineError(sentence)
        self.warn(sentence)

    def _improved(self) -> None:
        finished = self.proved or (self.any_schedule and self.best is not None)
        if self._on_improvement is not None:
            progress = Progress(lower_bound=self.indexed.figure(self.bound), seconds=self.elapsed(), **self._named())
            try:
                enough = bool(answer := self._on_improvement(progress))
                if enough and not finished and type(answer).__name__ != "bool":  # NumPy's has that name too
                    self.warn(f"The solve ended as on_improvement returned {quoted(answer)}, which counts as true.")
            except BaseException as error:  # raised again in the caller's thread once the engines have stopped
                self.callback_error, enough = error, True
            if enough:
                self._on_improvement, finished = None, True
        if finished:
            self.halt()

    def _named(self) -> dict[str, Any]:
        """The best schedule in the user's names and units."""
        if (best := self.best) is None:
            return {"cost": None, "starts": {}, "modes": {}}
        return {"cost": best.verdict.cost, **fields_of(self.indexed.named(best.schedule))}

    def result(self) -> Result:
        self._on_improvement = None  # an engine that was left behind must not call it later
        return self.snapshot()

    def snapshot(self) -> Result:
        problem, best = self.indexed.problem, self.best
        status: Status = "infeasible" if self.infeasible else "unknown"
        if best is not None:
            status = "optimal" if self.proved else "feasible"
        return Result(
            problem=problem,
            status=status,
            lower_bound=None if self.infeasible else self.indexed.figure(self.bound),
            seconds=self.elapsed(),
            **self._named(),
            overload=best.verdict.overload if best else {},
            breakdown=best.verdict.breakdown if best else {},
            conflict=list(self.reasons),
            warnings=list(self.warnings),
            nodes=self.nodes,
        )
