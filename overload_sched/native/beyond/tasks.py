"""When an activity may start and how long it then lasts, and who is in its team."""

from collections import defaultdict
from collections.abc import Sequence

from overload_sched.native.activities import Variables
from overload_sched.native.kernel import ConflictError, Propagator, Store, WipeOutError
from overload_sched.problem.indexed import Task


def narrowed(store: Store, task: Task, variables: Variables) -> Task:
    """The task with only the ways that its mode still allows."""
    if len(task.ways) == 1:
        return task
    return task._replace(ways=tuple(task.ways[way] for way in store.values(variables.mode) if way != variables.skip))


class Timetabled(Propagator):
    """The start is one that the working times allow, and the duration is the time from there to the end."""

    def __init__(self, store: Store, task: Task, variables: Variables) -> None:
        self.store, self.task, self.variables = store, task, variables
        store.post(self, (variables.start, variables.mode))

    def propagate(self) -> None:
        store, task, variables = self.store, self.task, self.variables
        start, mode = variables.start, variables.mode
        windows = {}
        for number in store.values(mode):
            if number != variables.skip:
                way = task.ways[number]
                windows[number] = task.first_start(way, store.low[start]), task.last_start(way, store.high[start])
                if windows[number][0] > windows[number][1]:
                    del windows[number]
                    if store.fixed(mode):
                        raise WipeOutError(start)
                    store.remove(mode, number, number)
        if not windows:  # it is left out, and its start needs no search
            store.set_max(start, store.low[start])
        elif variables.runs(store):
            store.restrict(
                start, min(first for first, _ in windows.values()), max(last for _, last in windows.values())
            )
            if store.fixed(start) and store.fixed(mode):
                elapsed = task.end(task.ways[store.low[mode]], store.low[start]) - store.low[start]
                store.restrict(variables.duration, elapsed, elapsed)


class Staffed(Propagator):
    """Each pick has its number of pools, and no pool serves two."""

    def __init__(self, store: Store, task: Task, variables: Variables) -> None:
        self.store, self.variables = store, variables
        self.picks = [(pick.size, roles) for pick, roles in zip(task.picks, variables.roles, strict=True)]
        by_pool = defaultdict(list)
        for pick, roles in zip(task.picks, variables.roles, strict=True):
            for (pool, _), role in zip(pick.uses, roles, strict=True):
                by_pool[pool].append(role)
        self.rivals = [roles for roles in by_pool.values() if len(roles) > 1]
        store.post(self, variables.choices)

    def propagate(self) -> None:
        store, variables = self.store, self.variables
        for size, roles in self.picks:
            if variables.runs(store):
                self._count(roles, size, size)
            elif store.fixed(variables.mode):
                self._count(roles, 0, 0)
        for rivals in self.rivals:
            self._count(rivals, 0, 1)

    def _count(self, roles: Sequence[int], least: int, most: int) -> None:
        store = self.store
        sure, undecided = sum(store.low[role] for role in roles), [role for role in roles if not store.fixed(role)]
        if sure > most or sure + len(undecided) < least:
            raise ConflictError
        if sure == most or sure + len(undecided) == least:
            for role in undecided:
                store.restrict(role, int(sure < most), int(sure < most))
