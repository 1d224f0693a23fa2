"""When an activity may start and for how long, who is in its team, how many may move, and what they spend."""

from collections import defaultdict
from collections.abc import Sequence

from overload_sched.engines.native.activities import Variables
from overload_sched.engines.native.conflicts import OverBudgetError, TooManyMovesError
from overload_sched.engines.native.kernel import ConflictError, Propagator, Store, WipeOutError
from overload_sched.problem.numeric.indexed import Task


def narrowed(store: Store, task: Task, variables: Variables) -> Task:
    """The task with only the modes that its mode still allows."""
    if len(task.modes) == 1:
        return task
    return task._replace(
        modes=tuple(task.modes[mode] for mode in store.values(variables.mode) if mode != variables.skip)
    )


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
                windows[number] = (
                    task.first_start(task.modes[number], store.low[start]),
                    task.last_start(task.modes[number], store.high[start]),
                )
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
                elapsed = task.end(task.modes[store.low[mode]], store.low[start]) - store.low[start]
                store.restrict(variables.duration, elapsed, elapsed)


class Staffed(Propagator):
    """Each choice has its number of resources, and no resource serves two."""

    def __init__(self, store: Store, task: Task, variables: Variables) -> None:
        self.store, self.variables = store, variables
        self.choices = [(choice.size, roles) for choice, roles in zip(task.choices, variables.roles, strict=True)]
        by_resource = defaultdict(list)
        for choice, roles in zip(task.choices, variables.roles, strict=True):
            for (resource, _), role in zip(choice.uses, roles, strict=True):
                by_resource[resource].append(role)
        self.rivals = [roles for roles in by_resource.values() if len(roles) > 1]
        store.post(self, variables.choices)

    def propagate(self) -> None:
        store, variables = self.store, self.variables
        for size, roles in self.choices:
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


class FewMoves(Propagator):
    """Once `most` activities are sure to leave their planned start or to be left out, all others stay."""

    def __init__(self, store: Store, tasks: Sequence[Task], variables: Sequence[Variables], most: int) -> None:
        self.store, self.most = store, most
        self.homes = [(own, at) for task, own in zip(tasks, variables, strict=True) if (at := task.planned) is not None]
        store.post(self, (variable for own, _ in self.homes for variable in (own.start, own.mode)))

    def propagate(self) -> None:
        store = self.store
        may_stay = [
            (own, at)
            for own, at in store.timed(self.homes)
            if store.low[own.mode] != own.skip and store.contains(own.start, at)
        ]
        if (moved := len(self.homes) - len(may_stay)) > self.most:
            raise TooManyMovesError(moved)
        for own, at in may_stay if moved == self.most else ():
            store.set_max(own.mode, own.skip - 1)
            store.restrict(own.start, at, at)


class Budget(Propagator):
    """No mode spends more than the others, in their cheapest, leave."""

    def __init__(
        self, store: Store, tasks: Sequence[Task], variables: Sequence[Variables], budget: int, most: int
    ) -> None:
        self.store, self.budget, self.most = store, budget, most
        spends = ([*(dict(mode.spends).get(budget, 0) for mode in task.modes), 0] for task in tasks)
        self.spends = [(own.mode, amounts) for own, amounts in zip(variables, spends, strict=True) if any(amounts)]
        store.post(self, (mode for mode, _ in self.spends))

    def propagate(self) -> None:
        store = self.store
        cheapest = [min(amounts[k] for k in store.values(mode)) for mode, amounts in store.timed(self.spends)]
        if (left := self.most - sum(cheapest)) < 0:
            raise OverBudgetError(self.budget)
        for (mode, amounts), least in zip(self.spends, cheapest, strict=True):
            for k in [k for k in store.values(mode) if amounts[k] > least + left]:
                store.remove(mode, k, k)
