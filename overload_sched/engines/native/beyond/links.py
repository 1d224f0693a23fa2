"""Hard links as rising functions from one start to the other. They bind once both activities are sure to run."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from overload_sched.engines.native.activities import Variables
from overload_sched.engines.native.beyond.tasks import narrowed
from overload_sched.engines.native.kernel import Propagator, Store
from overload_sched.engines.native.precedences import Push
from overload_sched.problem.numeric.indexed import Link, Task
from overload_sched.problem.numeric.timing import first_after, last_before, strong_components


class RisingLinks(Propagator):
    """`links` are by their numbers. Each cycle settles before what follows it, so one pass each way is enough."""

    def __init__(
        self, store: Store, links: Mapping[int, Link], tasks: Sequence[Task], variables: Sequence[Variables]
    ) -> None:
        self.store, self.links, self.tasks, self.variables = store, links, tasks, variables
        components = strong_components(len(tasks), [link[:2] for link in links.values()])
        rank = {task: number for number, members in enumerate(components) for task in members}
        groups = defaultdict(list)
        for link in store.timed(links.values()):
            groups[rank[link.before], rank[link.before] != rank[link.after]].append(link)
        self.groups = [(group, not is_leaving) for (_, is_leaving), group in sorted(groups.items())]
        # With one mode each, no start that the second pass lowers can let the first go further.
        self.is_settled_at_once = all(len(tasks[task].modes) == 1 for link in links.values() for task in link[:2])
        ends = dict.fromkeys(task for link in links.values() for task in link[:2])
        store.post(self, (variable for task in ends for variable in (task, variables[task].mode)))

    def propagate(self) -> None:
        self.store.deaf = self if self.is_settled_at_once else None
        for step, groups in ((self._push, self.groups), (self._pull, self.groups[::-1])):
            for links, is_cycle in self.store.timed(groups):
                while sum([step(link) for link in links if self._binds(link)]) and is_cycle:
                    self.store.tick()

    def pushes(self) -> Iterator[Push]:
        for number, link in self.links.items():
            if self._binds(link):
                yield Push(self._earliest(link), link.before, number, link.after)

    def _binds(self, link: Link) -> bool:
        return self.variables[link.before].runs(self.store) and self.variables[link.after].runs(self.store)

    def _ends(self, link: Link) -> Iterator[Task]:
        return (narrowed(self.store, self.tasks[task], self.variables[task]) for task in link[:2])

    def _earliest(self, link: Link) -> int:
        before, after = self._ends(link)
        return first_after(link, before, after, self.store.low[link.before])

    def _push(self, link: Link) -> bool:
        was = self.store.low[link.after]
        self.store.set_min(link.after, self._earliest(link))
        return self.store.low[link.after] > was

    def _pull(self, link: Link) -> bool:
        store, (before, after) = self.store, self._ends(link)
        was = store.high[link.before]
        store.set_max(link.before, last_before(link, before, after, store.high[link.after]))
        return store.high[link.before] < was
