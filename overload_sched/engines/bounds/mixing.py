"""The mix of modes that finishes soonest, where only the links, the budgets and each resource's work count."""

import math
from collections.abc import Sequence

from ortools.sat.python.cp_model import FEASIBLE, INFEASIBLE, OPTIMAL, CpModel, CpSolver, LinearExpr

from overload_sched.engines.board import Board
from overload_sched.problem.numeric.indexed import Indexed


class Mix:
    """Tasks that may be skipped are left out, and so is all that has a working time, but for its work."""

    def __init__(self, indexed: Indexed) -> None:
        self._model = model = CpModel()
        tasks = {k: task for k, task in enumerate(indexed.tasks) if task.skip_cost is None}
        self._chosen = {k: [model.new_bool_var("") for _ in task.modes] for k, task in tasks.items()}
        self._finish, self._path, self._busiest = (model.new_int_var(0, indexed.horizon, "") for _ in range(3))
        starts = {k: model.new_int_var(0, indexed.horizon, "") for k in tasks}
        ends = {k: starts[k] + self._of(k, [mode.duration for mode in task.modes]) for k, task in tasks.items()}
        for k, task in tasks.items():
            model.add_exactly_one(self._chosen[k])
            model.add(starts[k] >= task.earliest)
            model.add(ends[k] <= self._path)
        for link in indexed.links:
            if link.cost is not None or link.time or not {link.before, link.after} <= tasks.keys():
                continue
            if not (link.to_end and tasks[link.after].time):  # whose end may lie later than it does here
                source = (ends if link.from_end else starts)[link.before]
                model.add((ends if link.to_end else starts)[link.after] >= source + link.lag)
        for number, most in enumerate(indexed.budgets):
            spent = (
                self._of(k, [dict(each.spends).get(number, 0) for each in task.modes]) for k, task in tasks.items()
            )
            model.add(LinearExpr.sum(list(spent)) <= most)
        for number, resource in enumerate(indexed.resources):
            work = [
                self._of(
                    k,
                    [sum(s.amount * (s.end - s.first) for s in m.pieces() if s.resource == number) for m in task.modes],
                )
                for k, task in tasks.items()
            ]
            if resource.period == 1 and max(resource.ceiling) * indexed.horizon < 2**50:
                model.add(LinearExpr.sum(work) <= max(resource.ceiling) * self._busiest)
        model.add_max_equality(self._finish, self._path, self._busiest)

    def _of(self, task: int, figures: Sequence[int]) -> LinearExpr:
        return LinearExpr.weighted_sum(self._chosen[task], figures)

    def least_finish(self, board: Board, effort: float) -> int:
        """Past the horizon if there is no mix."""
        self._model.minimize(self._finish)
        solver, status = self._solved(board, effort)
        return board.indexed.horizon + 1 if status == INFEASIBLE else math.ceil(solver.best_objective_bound - 1e-6)

    def modes(self, board: Board, effort: float) -> dict[int, int]:
        """A mix that also leaves room on the side that does not bind."""
        self._model.minimize(2 * self._finish + self._path + 2 * self._busiest)
        solver, status = self._solved(board, effort)
        found = self._chosen.items() if status in (OPTIMAL, FEASIBLE) else ()
        return {k: list(map(solver.value, own)).index(1) for k, own in found}

    def _solved(self, board: Board, effort: float) -> tuple[CpSolver, object]:
        solver = CpSolver()
        settings = solver.parameters
        settings.num_workers, settings.linearization_level, settings.catch_sigint_signal = 1, 2, False
        settings.max_deterministic_time, settings.max_time_in_seconds = effort, max(0.0, board.remaining() / 6)
        settings.search_branching, settings.cp_model_probing_level = settings.LP_SEARCH, 0
        with board.interruptible(solver.stop_search):
            return solver, solver.solve(self._model)
