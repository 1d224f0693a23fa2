"""Choco, the paper's solver, as a parallel portfolio with one search on each core."""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from pychoco.model import Model
from pychoco.parallel_portfolio import ParallelPortfolio

from benchmarks.peers.plain import DAILY_LIMITS, Claim, Crew, Plain
from overload_sched import Problem


class _Copy(NamedTuple):
    model: Any
    starts: list[Any]
    cost: Any


def solve(problem: Problem, time_limit: float, workers: int) -> Claim:
    deadline = time.monotonic() + time_limit
    plain = Plain.of(problem)
    if not all(plain.windows):
        return Claim(infeasible=True)
    copies = {str(number): _build(plain, str(number)) for number in range(workers)}
    portfolio: Any = ParallelPortfolio()  # type: ignore[no-untyped-call]
    for copy in copies.values():
        copy.model.get_solver().limit_time(f"{max(0.01, deadline - time.monotonic()):.2f}s")
        portfolio.add_model(copy.model)
    schedule, cost = None, 0
    while portfolio.solve():
        finder = copies[portfolio.get_best_model().name]
        schedule = {name: start.get_value() for name, start in zip(plain.names, finder.starts, strict=True)}
        cost = finder.cost.get_value()
    # A portfolio's search state can say TERMINATED after a time-out, so a proof is an end before the limit.
    proved = time.monotonic() < deadline - 0.02
    return Claim(schedule, cost if proved else 0, infeasible=proved and schedule is None)


def _build(plain: Plain, name: str) -> _Copy:
    model = Model(name)
    starts = [model.intvar(window[0], window[-1]) for window in plain.windows]
    for before, after in plain.links:
        model.arithm(starts[after], "-", starts[before], ">=", plain.durations[before]).post()
    # Each encoding is the better of the two on its kind of problem.
    overloads_by_crew = (_by_slot_literals if plain.links else _by_fillers)(model, plain, starts)
    costs = []
    for crew, overloads in zip(plain.crews, overloads_by_crew, strict=True):
        energy = sum(amount * plain.durations[k] for k, amount in crew.demands.items())
        model.sum(overloads, ">=", energy - crew.ideal * plain.horizon).post()
        costs += [_squared(model, crew, overload) for overload in overloads] if crew.quadratic else overloads
        if plain.ruled:
            _add_rules(model, plain, overloads)
    cost = model.intvar(0, sum(each.get_ub() for each in costs))
    model.sum(costs, "=", cost).post()
    model.set_objective(cost, maximize=False)
    return _Copy(model, starts, cost)


def _by_fillers(model: Any, plain: Plain, starts: list[Any]) -> Iterator[list[Any]]:
    """One cumulative at max, with a filler task in each slot that overload shrinks."""
    for crew in plain.crews:
        room = crew.max - crew.ideal
        overloads = [model.intvar(0, room) for _ in range(plain.horizon)]
        # Choco aborts if two cumulatives share a task.
        tasks = [model.task(starts[k], plain.durations[k]) for k in crew.demands]
        tasks += [model.task(model.intvar(slot, slot), 1) for slot in range(plain.horizon)]
        heights = [model.intvar(amount, amount) for amount in crew.demands.values()]
        heights += [model.int_affine_view(-1, overload, room) for overload in overloads]
        model.cumulative(tasks, heights, model.intvar(crew.max, crew.max)).post()
        yield overloads


def _by_slot_literals(model: Any, plain: Plain, starts: list[Any]) -> Iterator[list[Any]]:
    """A Boolean for each activity and slot, and overload as a maximum."""
    running = [
        {
            k: model.member(start, lb=covering[0], ub=covering[-1]).reify()
            for k, start in enumerate(starts)
            if (covering := plain.covering(k, slot))
        }
        for slot in range(plain.horizon)
    ]
    for crew in plain.crews:
        room = crew.max - crew.ideal
        overloads = [model.intvar(0, room) for _ in running]
        for runs, overload in zip(running, overloads, strict=True):
            users = [k for k in crew.demands if k in runs]
            excess = model.intvar(-crew.ideal, room)
            amounts = [crew.demands[k] for k in users]
            model.scalar([*(runs[k] for k in users), excess], [*amounts, -1], "=", crew.ideal).post()
            model.max(overload, [excess, model.intvar(0, 0)]).post()
        yield overloads


def _squared(model: Any, crew: Crew, overload: Any) -> Any:
    square = model.intvar(0, (crew.max - crew.ideal) ** 2)
    model.square(square, overload).post()
    return square


def _add_rules(model: Any, plain: Plain, overloads: list[Any]) -> None:
    above = {level: [model.arithm(each, ">", level).reify() for each in overloads] for level in DAILY_LIMITS}
    for level, most in DAILY_LIMITS.items():
        for day in plain.days():
            model.sum(above[level][day], "<=", most).post()
    for pair in plain.boundaries():
        model.sum(above[0][pair], "<=", 1).post()
