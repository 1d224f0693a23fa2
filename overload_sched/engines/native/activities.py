"""An activity's variables, and the constraint that ties them to its mode."""

from typing import NamedTuple

from overload_sched.engines.native.kernel import UNBOUNDED, Propagator, Store, WipeOutError
from overload_sched.problem.numeric.indexed import Task


class Variables(NamedTuple):
    """Definition 1, with a demand for each resource that some mode uses."""

    start: int
    duration: int
    mode: int
    demands: tuple[tuple[int, int], ...]
    skip: int = UNBOUNDED  # the mode that leaves it out
    roles: tuple[range, ...] = ()  # for each choice, whether each of its resources is in the team
    bends: tuple[int, ...] = ()  # who gives an effort, and then the amount in each worked slot

    @property
    def choices(self) -> list[int]:
        """What is to be decided besides the start."""
        return [self.mode, *(role for roles in self.roles for role in roles), *self.bends]

    def runs(self, store: Store) -> bool:
        """Whether it is sure not to be left out."""
        return store.high[self.mode] < self.skip


class Modes(Propagator):
    """The duration and demands are those of the chosen mode, which ends in time."""

    def __init__(self, store: Store, task: Task, variables: Variables) -> None:
        self.store, self.task, self.variables = store, task, variables
        self.columns = [variables.duration, *(variable for _, variable in variables.demands)]
        uses = [dict(mode.uses) for mode in task.modes]
        self.rows = [
            (mode.duration, *(used.get(resource, 0) for resource, _ in variables.demands))
            for mode, used in zip(task.modes, uses, strict=True)
        ]
        store.post(self, [variables.start, variables.mode, *self.columns])

    def propagate(self) -> None:
        store, (start, duration, mode, *_) = self.store, self.variables
        store.set_max(duration, self.task.latest_end - store.low[start])
        rows = []
        for number in store.values(mode):
            if all(map(store.contains, self.columns, self.rows[number])):
                rows.append(self.rows[number])
            else:
                store.remove(mode, number, number)
        for variable, column in zip(self.columns, zip(*rows, strict=True), strict=True):
            store.restrict(variable, min(column), max(column))
        store.set_max(start, self.task.latest_end - store.low[duration])


def declare(store: Store, task: Task, start: int) -> Variables:
    """The variables of a task whose start variable exists. A figure that every mode shares is a constant."""
    if task.earliest > task.latest and task.skip_cost is None:
        raise WipeOutError(start)
    if (
        task.time or task.skip_cost is not None or task.bends
    ):  # its duration follows from its start, and it is in no sweep
        shortest, modes = min(mode.duration for mode in task.modes), len(task.modes)
        duration = store.variable(shortest, max(shortest, task.latest_end - task.earliest))
        if task.skip_cost is None:
            return Variables(start, duration, store.variable(0, modes - 1), ())
        return Variables(start, duration, store.variable(0, modes), (), skip=modes)
    if len(task.modes) == 1:
        duration, uses, *_ = task.modes[0]
        demands = tuple([(resource, store.constant(amount)) for resource, amount in uses])
        return Variables(start, store.constant(duration), store.constant(0), demands)

    def spanning(figures: list[int]) -> int:
        return store.variable(min(figures), max(figures))

    used = [dict(mode.uses) for mode in task.modes]
    resources = sorted({resource for each in used for resource in each})
    demands = tuple((resource, spanning([each.get(resource, 0) for each in used])) for resource in resources)
    mode = store.variable(0, len(task.modes) - 1)
    variables = Variables(start, spanning([mode.duration for mode in task.modes]), mode, demands)
    Modes(store, task, variables)
    return variables
