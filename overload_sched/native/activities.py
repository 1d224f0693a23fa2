"""An activity's variables, and the constraint that ties them to its mode."""

from typing import NamedTuple

from overload_sched.native.kernel import UNBOUNDED, Propagator, Store, WipeOutError
from overload_sched.problem.indexed import Task


class Variables(NamedTuple):
    """Definition 1, with a demand for each pool that some mode uses."""

    start: int
    duration: int
    mode: int
    demands: tuple[tuple[int, int], ...]
    skip: int = UNBOUNDED  # the mode that leaves it out
    roles: tuple[range, ...] = ()  # for each pick, whether each of its pools is in the team

    @property
    def choices(self) -> list[int]:
        """What is to be decided besides the start."""
        return [self.mode, *(role for roles in self.roles for role in roles)]

    def runs(self, store: Store) -> bool:
        """Whether it is sure not to be left out."""
        return store.high[self.mode] < self.skip


class Modes(Propagator):
    """The duration and demands are those of the chosen mode, which ends in time."""

    def __init__(self, store: Store, task: Task, variables: Variables) -> None:
        self.store, self.task, self.variables = store, task, variables
        self.columns = [variables.duration, *(variable for _, variable in variables.demands)]
        uses = [dict(way.uses) for way in task.ways]
        self.rows = [
            (way.duration, *(used.get(pool, 0) for pool, _ in variables.demands))
            for way, used in zip(task.ways, uses, strict=True)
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
    if task.time or task.skip_cost is not None:  # its duration follows from its start, and it is in no sweep
        shortest, ways = min(way.duration for way in task.ways), len(task.ways)
        duration = store.variable(shortest, max(shortest, task.latest_end - task.earliest))
        if task.skip_cost is None:
            return Variables(start, duration, store.variable(0, ways - 1), ())
        return Variables(start, duration, store.variable(0, ways), (), skip=ways)
    if len(task.ways) == 1:
        duration, uses, _ = task.ways[0]
        demands = tuple([(pool, store.constant(amount)) for pool, amount in uses])
        return Variables(start, store.constant(duration), store.constant(0), demands)

    def spanning(figures: list[int]) -> int:
        return store.variable(min(figures), max(figures))

    used = [dict(way.uses) for way in task.ways]
    pools = sorted({pool for each in used for pool in each})
    demands = tuple((pool, spanning([each.get(pool, 0) for each in used])) for pool in pools)
    mode = store.variable(0, len(task.ways) - 1)
    variables = Variables(start, spanning([way.duration for way in task.ways]), mode, demands)
    Modes(store, task, variables)
    return variables
