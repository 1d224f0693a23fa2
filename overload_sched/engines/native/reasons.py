"""A failure at the root, in plain sentences and the user's names."""

from collections.abc import Sequence

from overload_sched.engines.native.beyond.tasks import Staffed
from overload_sched.engines.native.conflicts import (
    CrowdedError,
    OverBudgetError,
    OverCeilingError,
    PositiveCycleError,
    TooManyMovesError,
    UnderFloorError,
    VolumeError,
)
from overload_sched.engines.native.kernel import ConflictError, WipeOutError
from overload_sched.engines.native.network import Network
from overload_sched.engines.native.precedences import Push
from overload_sched.errors import plural, quoted
from overload_sched.problem.model.figures import Figure, by_period, figure
from overload_sched.problem.model.working_time import NEVER
from overload_sched.problem.wording import Words, listed

_NAMES_SHOWN = 8
_LINKS_SHOWN = 20
_PRIMITIVES_SEARCHED = 20_000


def in_words(conflict: ConflictError, network: Network) -> list[str]:
    reasons, running = _Reasons(network), network.store.running
    if isinstance(conflict, PositiveCycleError):
        sentence = f"These links form a cycle that is {reasons.words.length(conflict.length)} too long."
        return [sentence, *reasons.links(conflict.links)]
    if isinstance(conflict, TooManyMovesError):
        must = plural(conflict.moved, "task")
        return [f"{must} cannot keep the planned start, and at most {network.indexed.max_moves:,} may move."]
    if isinstance(conflict, OverBudgetError):
        name, budget = list(reasons.problem.budgets.items())[conflict.budget]
        return [f"In any modes that fit, the work spends more of {quoted(name)} than its budget of {budget:,}."]
    if (resource := network.running_resource()) is not None:
        if resource >= len(reasons.problem.resources):
            return ["Some tasks that must not overlap cannot be kept apart by their dates."]
        return reasons.on_resource(conflict, resource)
    for number, constraints in network.rules.items():
        if running in constraints:
            return [reasons.broken_rule(number, constraints.index(running))]
    if isinstance(conflict, WipeOutError) and conflict.variable in network.starts:
        task = network.indexed.tasks[conflict.variable]
        if any(task.first_start(mode) <= task.last_start(mode) for mode in task.modes) and network.links:
            return reasons.chain_too_long(conflict.variable)
        if (
            all(task.first_start(mode) > task.last_start(mode) for mode in task.modes)
            or not network.indexed.problem.bends
        ):
            return [reasons.does_not_fit(conflict.variable)]
    if isinstance(running, Staffed):
        return [f"{reasons.names([running.variables.start])} has too few to choose from, as nobody serves twice."]
    if network.indexed.max_moves is not None:
        return [f"No schedule keeps the dates and the links, and moves at most {network.indexed.max_moves:,}."]
    if network.indexed.problem.bends:
        return ["No pace and no pause keeps the dates and the links."]
    return ["No choice of modes keeps the dates and the links."]


class _Reasons:
    def __init__(self, network: Network) -> None:
        self.network, self.problem = network, network.indexed.problem
        self.words, self.counted = Words(self.problem, commas=False), Words(self.problem)

    def names(self, tasks: Sequence[int]) -> str:
        names = [self.words.task(self.problem.activities[task].name) for task in sorted(tasks)[:_NAMES_SHOWN]]
        return listed([*names, plural(len(tasks) - len(names), "other")] if len(tasks) > len(names) else names)

    def links(self, numbers: Sequence[int]) -> list[str]:
        sentences = [self.words.link(self.problem.precedences[number]) + "." for number in numbers[:_LINKS_SHOWN]]
        hidden = len(numbers) - len(sentences)
        return [*sentences, f"The chain has {plural(hidden, 'more link')}."] if hidden else sentences

    def does_not_fit(self, task: int) -> str:
        words, activity, horizon = self.words, self.problem.activities[task], self.problem.horizon
        name, duration = words.task(activity.name), min(duration for duration, _ in activity.ways())
        release = words.start(activity.release)
        if activity.start is not None and activity.start < activity.release:
            return f"{name} is pinned to {words.start(activity.start)}, before its release {words.at} {release}."
        begins = (
            f"cannot start before {release}"
            if activity.start is None
            else f"is pinned to {words.start(activity.start)}"
        )
        ends = f"the {words.horizon} is {words.end(horizon)}"
        if activity.due is not None and activity.late_cost is None and activity.due < horizon:
            ends = f"it is due {words.at} {words.end(activity.due)}"
        facts = listed([f"takes {words.length(duration)}", *words.times(activity), begins])
        return f"{name} does not fit: it {facts}, but {ends}."

    def chain_too_long(self, task: int) -> list[str]:
        """Follows the links that push `task` the furthest back to where they begin."""
        network, words, store = self.network, self.words, self.network.store
        pushes: dict[int, Push] = {}
        for push in (push for links in network.links for push in links.pushes()):
            if push.start >= store.low[push.target] and push.start > network.indexed.tasks[push.target].earliest:
                pushes[push.target] = max(push, pushes.get(push.target, push))
        name = self.names([task])
        if task not in pushes or not store.high[task] < pushes[task].start < NEVER:
            return [f"{name} has no start that keeps its dates and its links."]
        last, first = words.start(store.high[task]), words.start(pushes[task].start)
        chain = []
        while task in pushes:
            _, task, link, _ = pushes.pop(task)
            chain.append(link)
        return [f"{name} must start by {last}, but its links hold it back until {first}.", *self.links(chain[::-1])]

    def on_resource(self, conflict: ConflictError, number: int) -> list[str]:
        stated, resource, words = self.problem.resources[number], self.network.indexed.resources[number], self.counted
        name, limits = quoted(stated.name), "its max and rules allow" if resource.primitives else "its max allows"

        def amount(scaled: int) -> Figure:
            return figure(scaled, resource.scale)

        def too_much(error: VolumeError | CrowdedError, limit: str, slots: range | None = None) -> str:
            return words.too_much_work(stated, amount(error.needed), amount(error.allowed), limit, slots)

        def during(period: int) -> str:
            return self.words.stretch(
                period * resource.period, min(self.problem.horizon, (period + 1) * resource.period)
            )

        if isinstance(conflict, VolumeError):
            return [too_much(conflict, "the rules allow" if conflict.by_rules else "its max allows")]
        if isinstance(conflict, CrowdedError):
            first, end = conflict.first, conflict.end
            return [
                too_much(conflict, limits, range(first, end)),
                f"That is the work of {self.names(self._sure_to_run(number, first, end))}.",
            ]
        if isinstance(conflict, OverCeilingError):
            tasks = self.names(self._sure_to_run(number, conflict.slot, conflict.slot + 1))
            load, most = (words.load(stated, amount(each)) for each in (conflict.load, resource.ceiling[conflict.slot]))
            return [f"{tasks} must run {during(conflict.slot)}, which takes {load} of {name}, above its max of {most}."]
        if isinstance(conflict, UnderFloorError):
            floor = by_period(stated.min, resource.scale, self.problem.horizon, stated.period)[conflict.period]
            most, least = (words.load(stated, amount(each)) for each in (conflict.most, floor))
            return [f"{name} can carry at most {most} {during(conflict.period)}, below its min of {least}."]
        if isinstance(conflict, WipeOutError) and conflict.variable in self.network.starts:
            return [
                f"{self.names([conflict.variable])} has no start at which it needs no more of {name} than {limits}."
            ]
        return [f"The overload that the work forces on {name} is not one that {limits}."]

    def _sure_to_run(self, resource: int, first: int, end: int) -> list[int]:
        if loads := self.network.period_loads.get(resource):
            return [task for task, part in loads.parts.items() if part[first]]
        return [job[4] for job in self.network.resources[resource].extents if job[1] < end and job[0] + job[2] > first]

    def broken_rule(self, resource: int, primitive: int) -> str:
        """Names the rule that lowered to the resource's primitive of this number."""
        stated, size = self.problem.resources[resource], self.network.indexed.resources[resource].size
        rules, name = self.problem.rules_on(stated), quoted(stated.name)
        if len(rules) > 1 and max(size, primitive) > _PRIMITIVES_SEARCHED:
            return f"The overload that the work forces on {name} breaks its rules."
        owners = (rule for rule in rules for _ in rule.lower(size))
        rule = rules[0] if len(rules) == 1 else next(rule for number, rule in enumerate(owners) if number == primitive)
        return f"No overload that the work can put on {name} keeps the rule {quoted(self.words.rule(rule))}."
