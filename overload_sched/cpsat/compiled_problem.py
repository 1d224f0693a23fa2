"""A problem's CP-SAT model, open to constraints of the user's own."""

import math
import numbers
from contextlib import suppress

from ortools.sat.python.cp_model import CpSolver

from overload_sched.cpsat import parameters
from overload_sched.cpsat.arguments import placed
from overload_sched.cpsat.compiler import Compilation
from overload_sched.cpsat.expressions import as_variable
from overload_sched.cpsat.search import Allowance, OutOfTimeError, search
from overload_sched.cpsat.sizing import choose_encoding
from overload_sched.engines.board import Board
from overload_sched.engines.threads import left_behind, supervise
from overload_sched.errors import InputError
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import spelled, whole
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.indexed import Indexed, Schedule
from overload_sched.problem.numeric.timing import link_windows
from overload_sched.problem.result import Result
from overload_sched.solving.cores import usable_cores

_CONFLICT = "No schedule keeps both the problem and the constraints that were added to its model."


class CompiledProblem:
    """`model` minimises `cost`. Every variable here is exact in every solution, whatever is added.

    With decimals, a resource's variables count `units[name]` to one of its units, and `cost` counts `cost_units`.
    """

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"must be a Problem, not {type(problem).__name__}. Load a file with read()", "problem")
        indexed = Indexed.of(problem)
        if windows := link_windows(indexed):
            indexed = indexed.within(windows)
        encoding = choose_encoding(indexed, math.inf, merge=False)
        if encoding is None:
            raise InputError("the problem is too large for one CP-SAT model. Use solve(), or longer slots")
        self._compilation = compilation = Compilation(indexed, encoding, exposed=True)
        self.problem = problem
        self.model = model = compilation.model
        timings = [(each, compilation.timings[number]) for number, each in enumerate(problem.activities)]
        self.starts = {each.name: as_variable(model, timing.start, each.name) for each, timing in timings}
        self.ends = {each.name: as_variable(model, timing.end, f"{each.name} end") for each, timing in timings}
        self.modes = {
            each.name: [as_variable(model, mode) for mode in timing.modes] for each, timing in timings if each.modes
        }
        pairs = zip(problem.resources, compilation.overloads, strict=False)  # bands come after them
        variables = {resource.name: overload.variables(resource.name) for resource, overload in pairs}
        self.overload = {name: slots for name, (slots, _) in variables.items()}
        self.cost_vars = {name: buckets for name, (_, buckets) in variables.items()}
        self.skipped = {
            each.name: as_variable(model, 1 - timing.runs) for each, timing in timings if each.skip_cost is not None
        }
        self.chosen = {
            each.name: [
                {problem.resources[resource].name: serves for resource, serves in choice.items()}
                for choice in timing.serves
            ]
            for each, timing in timings
            if each.choices
        }
        self.units, self.cost_units = dict(problem.scales.units), problem.scales.cost
        self.cost = as_variable(model, compilation.cost + compilation.constant, "cost")
        model.minimize(self.cost)
        self._objective = str(model.proto.objective)

    def solve(
        self, time_limit: float = 10, workers: int | None = None, seed: int = 0, *, solver: CpSolver | None = None
    ) -> Result:
        """Solves the model as it now stands, and checks the schedule. Ctrl-C ends it with the best so far.

        The status and the bound speak of the problem together with what was added. Under an objective of your own
        the schedule is the best found for that objective, and nothing is proved about its cost. A `solver` of your
        own then holds that objective's value and status. What you have set on it takes precedence.
        """
        if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real) or not time_limit > 0:
            raise InputError(f"must be a positive number of seconds, not {spelled(time_limit)}", "time_limit")
        if not isinstance(solver, CpSolver | None):
            raise InputError(f"must be a CpSolver, not {type(solver).__name__}", "solver")
        with placed("workers"):
            workers = usable_cores() if workers is None else whole(workers, 1, limits.WORKERS)
        with placed("seed"):
            board = Board(self.problem, float(time_limit), whole(seed, -(2**64), 2**64))
        if complaint := self.model.validate():
            raise InputError(f"CP-SAT refuses it: {complaint.splitlines()[0][:200]}", "model")
        with suppress(OutOfTimeError, KeyboardInterrupt):
            if not supervise(board, [lambda: self._search(board, workers, solver)]):
                board.warn(left_behind("CP-SAT"))
        return board.result()

    def _search(self, board: Board, workers: int, solver: CpSolver | None) -> None:
        minimises_cost = self.model.proto.has_objective() and str(self.model.proto.objective) == self._objective
        found: list[Schedule] = []

        def keep(schedule: Schedule) -> int:
            found[:] = [schedule]
            return 0

        outcome = search(
            board,
            self._compilation,
            Allowance(board, None),
            {**parameters.descending(self._compilation, workers), "symmetry_level": 2},
            offer=board.offer if minimises_cost else keep,
            on_bound=board.raise_bound if minimises_cost else None,
            solver=solver,
        )
        if found:
            board.offer(found[0])
        elif outcome.exhausted and outcome.cost is None:
            board.prove_infeasible([_CONFLICT])
        elif outcome.exhausted and outcome.cost is not None:
            board.raise_bound(outcome.cost)


def compile_problem(problem: Problem) -> CompiledProblem:
    """The problem as a CP-SAT model, to add constraints to and then solve."""
    return CompiledProblem(problem)
