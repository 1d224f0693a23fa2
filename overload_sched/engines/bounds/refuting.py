"""Bounds for the finish and for peaks. Suppose a limit: if prices show that nothing keeps it, the truth lies beyond."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial

from overload_sched.engines.board import Board
from overload_sched.engines.bounds.lagrangian import Lagrangian, is_affordable
from overload_sched.engines.compiled import Library
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import link_windows

_FIRST_TRY = 0.04  # seconds of work on one limit. Each round has three times as much
_ROUNDS = 6
_ENCODING = 3e-5  # seconds for each task and link


def hard_problem(indexed: Indexed, finish: int, levels: Sequence[int | None] = ()) -> Indexed | None:
    """The problem with no costs, an earlier horizon, and each overload held to its level. None if no starts fit."""
    resources, tasks = [], []
    for resource, level in zip(indexed.resources, levels or [None] * len(indexed.resources), strict=True):
        most = resource.ceiling[: -(-finish // resource.period)]
        if level is not None:
            most = tuple(min(ceiling, ideal + level) for ceiling, ideal in zip(most, resource.ideal, strict=False))
        resources.append(replace(resource, ideal=most, ceiling=most, weight=(1,) * len(most), quadratic=False))
    for task in indexed.tasks:
        task = task._replace(latest_end=min(finish, task.latest_end), late_cost=0, move_cost=0, change_cost=0)
        tasks.append(task._replace(latest=max(map(task.last_start, task.modes)), skip_cost=task.skip_cost and 0))
    hard = replace(indexed, horizon=finish, tasks=tuple(tasks), resources=tuple(resources), late_cost=0)
    windows = link_windows(hard)
    return None if windows is None else hard.within(windows)


class Refuter:
    def __init__(self, board: Board, library: Library) -> None:
        self.board, self.library = board, library

    def finish(self) -> Iterator[float]:
        """Raises the bound by what the last end must cost."""
        board, indexed = self.board, self.board.indexed

        def slots(cost: int) -> int:
            return indexed.deadline + cost // indexed.late_cost

        def publish(finish: int) -> None:
            board.raise_bound(indexed.late_cost * (finish - indexed.deadline))

        least = 1
        for round_ in range(_ROUNDS):
            end = indexed.horizon if board.best is None else min(indexed.horizon, slots(board.best.cost))
            least = yield from self._climb(
                max(least, slots(board.bound)), end, round_, partial(hard_problem, indexed), publish
            )

    def peaks(self) -> Iterator[float]:
        """Raises the bound by what each resource's peak must cost in any schedule that beats the best."""
        board, indexed = self.board, self.board.indexed
        costs = {number: resource.peak_cost for number, resource in enumerate(indexed.resources) if resource.peak_cost}
        least = dict.fromkeys(costs, 0)

        def paid() -> int:
            return sum(costs[resource] * level for resource, level in least.items())

        def suppose(resource: int, beaten: int, level: int) -> Indexed | None:
            spare = beaten - 1 - paid()
            most = {other: least[other] + spare // cost for other, cost in costs.items()} | {resource: level}
            return hard_problem(indexed, indexed.horizon, list(map(most.get, range(len(indexed.resources)))))

        def publish(resource: int, level: int) -> None:
            least[resource] = level
            assert board.best is not None
            board.raise_bound(min(board.best.cost, paid()))

        for round_ in range(_ROUNDS):
            for resource, cost in costs.items():
                assert board.best is not None
                end = least[resource] + (board.best.cost - 1 - paid()) // cost + 1
                yield from self._climb(
                    least[resource],
                    end,
                    round_,
                    partial(suppose, resource, board.best.cost),
                    partial(publish, resource),
                )

    def _climb(
        self,
        least: int,
        end: int,
        round_: int,
        suppose: Callable[[int], Indexed | None],
        publish: Callable[[int], None],
    ) -> Generator[float, None, int]:
        """The first limit in `least … end` that is not refuted. A later round expects to gain less."""
        stride = max(1, (end - least) // (2 + 6 * round_))
        while least < end:
            limit = least + min(stride, (end - least + 1) // 2) - 1
            yield _ENCODING * (len(self.board.indexed.tasks) + len(self.board.indexed.links))
            if (yield from self._is_refuted(suppose(limit), round_)):
                publish(least := limit + 1)
            else:
                end = limit
        return least

    def _is_refuted(self, hard: Indexed | None, round_: int) -> Generator[float, None, bool]:
        seconds = _FIRST_TRY * 3**round_
        if hard is None:
            return True
        if not is_affordable(hard, 10 * seconds):
            return False
        bounds = [0]
        lagrangian = Lagrangian(hard, self.library, bounds.append)
        with_sets = lagrangian.has_sets and round_ > 1
        stages = [(lagrangian.price_capacity(), _FIRST_TRY / 2), (lagrangian.price_sets(60), seconds)]
        for steps, left in stages if with_sets else [(stages[0][0], seconds)]:
            for step in steps:
                yield step
                if max(bounds) > 0:
                    return True
                if (left := left - step) <= 0:
                    break
        return False
