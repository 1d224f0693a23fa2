"""A failure at the root, in plain sentences and the user's names."""

from collections.abc import Sequence

from overload_sched.errors import plural, quoted
from overload_sched.native.conflicts import CrowdedError, OverCeilingError, PositiveCycleError, VolumeError
from overload_sched.native.cumulative import Cumulative
from overload_sched.native.kernel import ConflictError, WipeOutError
from overload_sched.native.network import Network
from overload_sched.native.precedences import Precedences
from overload_sched.problem.model import Problem, Resource
from overload_sched.problem.wording import Words

_NAMES_SHOWN = 8
_LINKS_SHOWN = 20
_PRIMITIVES_SEARCHED = 20_000


def in_words(conflict: ConflictError, network: Network) -> list[str]:
    problem, running = network.indexed.problem, network.store.running
    if isinstance(conflict, PositiveCycleError):
        sentence = f"These links form a cycle that is {plural(conflict.length, 'slot')} too long."
        return [sentence, *_links(problem, conflict.links)]
    for number, cumulative in network.resources.items():
        if running in (cumulative, cumulative.intervals):
            return _on_resource(conflict, network, cumulative, problem.resources[number])
    for number, constraints in network.rules.items():
        if running in constraints:
            return [_broken_rule(problem, problem.resources[number], constraints.index(running))]
    if isinstance(conflict, WipeOutError) and conflict.variable in network.starts:
        if isinstance(running, Precedences):
            return _chain_too_long(network, running, conflict.variable)
        return [_does_not_fit(problem, conflict.variable)]
    return ["No choice of modes keeps the dates and the links."]


def _links(problem: Problem, numbers: Sequence[int]) -> list[str]:
    sentences = [
        Words(problem, commas=False).link(problem.precedences[number]) + "." for number in numbers[:_LINKS_SHOWN]
    ]
    hidden = len(numbers) - len(sentences)
    return [*sentences, f"The chain has {plural(hidden, 'more link')}."] if hidden else sentences


def _does_not_fit(problem: Problem, task: int) -> str:
    activity = problem.activities[task]
    name, duration = quoted(activity.name), min(duration for duration, _ in activity.ways())
    if activity.start is not None and activity.start < activity.release:
        return f"{name} is pinned to {activity.start}, before its release at {activity.release}."
    begins = f"cannot start before {activity.release}" if activity.start is None else f"is pinned to {activity.start}"
    ends = f"the horizon is {problem.horizon}"
    if activity.due is not None and activity.late_cost is None and activity.due < problem.horizon:
        ends = f"it is due at {activity.due}"
    return f"{name} does not fit: it takes {plural(duration, 'slot')} and {begins}, but {ends}."


def _chain_too_long(network: Network, precedences: Precedences, task: int) -> list[str]:
    """Follows the links that push `task` the furthest back to where they begin."""
    problem, low, high = network.indexed.problem, network.store.low, network.store.high
    pushes: dict[int, tuple[int, int, int]] = {}
    for arc in precedences.arcs:
        push = (low[arc.source] + low[arc.source_offset] + arc.lag - high[arc.target_offset], arc.source, arc.link)
        if push[0] >= low[arc.target] and push[0] > network.indexed.tasks[arc.target].earliest:
            pushes[arc.target] = max(push, pushes.get(arc.target, push))
    name = quoted(problem.activities[task].name)
    if task not in pushes or pushes[task][0] <= high[task]:
        return [f"{name} has no start that keeps its dates and its links."]
    sentence = f"{name} must start by {high[task]}, but its links hold it back until {pushes[task][0]}."
    chain = []
    while task in pushes:
        _, task, link = pushes.pop(task)
        chain.append(link)
    return [sentence, *_links(problem, chain[::-1])]


def _on_resource(conflict: ConflictError, network: Network, cumulative: Cumulative, resource: Resource) -> list[str]:
    problem, name = network.indexed.problem, quoted(resource.name)
    limits = "its max and rules allow" if cumulative.pool.primitives else "its max allows"
    if isinstance(conflict, VolumeError):
        limit = "the rules allow" if conflict.by_rules else "its max allows"
        needed = plural(conflict.needed, "extra unit-slot")
        return [f"On {name} the work needs {needed}, and {limit} at most {conflict.allowed:,}."]
    if isinstance(conflict, CrowdedError):
        first, end = conflict.first, conflict.end
        inside = [job[4] for job in cumulative.extents if job[1] < end and job[0] + job[2] > first]
        return [
            f"On {name} the work that must lie in slots {first} to {end - 1} needs "
            f"{plural(conflict.needed, 'extra unit-slot')}, and {limits} at most {conflict.allowed:,} there.",
            f"That is the work of {_names(problem, inside)}.",
        ]
    if isinstance(conflict, OverCeilingError):
        inside = [job[4] for job in cumulative.extents if job[1] <= conflict.slot < job[0] + job[2]]
        return [
            f"{_names(problem, inside)} must run in slot {conflict.slot}, which takes {conflict.load:,} of {name}, "
            f"above its max of {cumulative.pool.ceiling[conflict.slot]:,}."
        ]
    if isinstance(conflict, WipeOutError) and conflict.variable in network.starts:
        activity = quoted(problem.activities[conflict.variable].name)
        return [f"{activity} has no start at which it needs no more of {name} than {limits}."]
    return [f"The overload that the work forces on {name} is not one that {limits}."]


def _broken_rule(problem: Problem, resource: Resource, primitive: int) -> str:
    """Names the rule that lowered to the pool's primitive of this number."""
    rules, size = problem.rules_on(resource), -(-problem.horizon // resource.bucket)
    if len(rules) > 1 and max(size, primitive) > _PRIMITIVES_SEARCHED:
        return f"The overload that the work forces on {quoted(resource.name)} breaks its rules."
    owners = (rule for rule in rules for _ in rule.lower(size))
    rule = rules[0] if len(rules) == 1 else next(rule for number, rule in enumerate(owners) if number == primitive)
    return f"No overload that the work can put on {quoted(resource.name)} keeps the rule {quoted(rule.describe())}."


def _names(problem: Problem, tasks: Sequence[int]) -> str:
    names = [quoted(problem.activities[task].name) for task in sorted(tasks)[:_NAMES_SHOWN]]
    if len(tasks) > len(names):
        names.append(plural(len(tasks) - len(names), "other"))
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
