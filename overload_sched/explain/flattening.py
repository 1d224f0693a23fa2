"""A cure for a large plan in one question: level it with no max, and see how high each resource still goes."""

from collections.abc import Sequence
from dataclasses import replace

from overload_sched.errors import plural
from overload_sched.explain.oracle import Oracle
from overload_sched.explain.remedies import max_raised
from overload_sched.explain.suggestions import Suggestion, in_one_sentence
from overload_sched.problem.check.checker import check
from overload_sched.problem.edits import has_time_off, shifted
from overload_sched.problem.model import limits
from overload_sched.problem.model.figures import Figure, by_period, distinct
from overload_sched.problem.model.problem import Problem, Resource
from overload_sched.problem.wording import Words

_MOST_NAMED = 5  # resources


def flattening(problem: Problem, oracle: Oracle) -> list[Suggestion]:
    """Each max rises by whole units."""
    if all(each.max is None for each in problem.resources):
        return []
    found = oracle.cheapest(lambda: replace(problem, resources=[_unbounded(problem, k) for k in problem.resources]))
    if found is None:
        return []
    words, loads = Words(problem), check(problem, found).load
    rises = {each.name: rise for each in problem.resources if (rise := _rise(problem, each, loads[each.name]))}
    raised = {each.name: _raised(problem, each, rises[each.name]) for each in problem.resources if each.name in rises}
    cure = replace(problem, resources=[raised.get(each.name, each) for each in problem.resources])
    if not rises or not check(cure, found):
        return []
    names = sorted(rises, key=lambda name: -rises[name])
    changes = [max_raised(words, name, rises[name], raised[name].max or 0) for name in names[:_MOST_NAMED]]
    if others := names[_MOST_NAMED:]:
        changes.append(f"Raise that of {plural(len(others), 'other')} by up to {words.amount(rises[others[0]])}")
    return [Suggestion(in_one_sentence(changes), cure)]


def _raised(problem: Problem, resource: Resource, by: int) -> Resource:
    return replace(resource, max=shifted(resource.max or 0, by, keep_zeros=has_time_off(problem)))


def _unbounded(problem: Problem, resource: Resource) -> Resource:
    """What passes the old max costs its square, which keeps the peaks low."""
    if resource.max is None:
        return resource
    ideal = resource.ideal if problem.rules_on(resource) else resource.max
    ample = _raised(problem, resource, int(limits.MAGNITUDE - max(distinct(resource.max))) // 2)
    return replace(ample, ideal=ideal, weight=1, penalty="quadratic", tiers=None)


def _rise(problem: Problem, resource: Resource, loads: Sequence[Figure]) -> int:
    if resource.max is None:
        return 0
    scale, unit = problem.scales.units[resource.name], Words(problem).parts
    old, new = (
        by_period(k.max or 0, scale, problem.horizon, k.period) for k in (resource, _raised(problem, resource, unit))
    )
    steps = [
        -((most - round(load * scale)) // (more - most))
        for load, most, more in zip(loads, old, new, strict=True)
        if more > most
    ]
    return unit * max([0, *steps])
