"""The least factors that make a problem's decimals whole."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import lcm
from typing import TYPE_CHECKING, NamedTuple

from overload_sched.problem.model.fields import steps_of
from overload_sched.problem.model.figures import Exact, Figure, distinct, exact

if TYPE_CHECKING:
    from overload_sched.problem.model.problem import Problem, Resource


class Scales(NamedTuple):
    """How many integers stand for one unit of each resource, and for one unit of cost."""

    units: dict[str, int]
    cost: int

    @classmethod
    def of(cls, problem: Problem) -> Scales:
        amounts = {
            each.name: {*distinct(each.ideal), *distinct(each.max), *distinct(each.min)} for each in problem.resources
        }
        for resource in problem.resources:
            amounts[resource.name].update(width for width, _ in resource.tiers or () if width)
        for activity in problem.activities:
            for duration, demand in activity.ways():
                for name, amount in demand.items():
                    if type(amount) is not int:
                        amounts[name].update([units for _, units in steps_of(amount, duration)])
            for choice in activity.choices:
                for name in choice.among:
                    amounts[name].add(choice.units)
            for name in activity.effort.among if activity.effort else ():
                amounts[name].add(activity.effort.step if activity.effort else 1)
        units = {name: lcm(*(exact(amount).denominator for amount in each)) for name, each in amounts.items()}
        peers = {name for k in problem.activities if k.effort and k.effort.among[1:] for name in k.effort.among}
        units |= dict.fromkeys(peers, lcm(*map(units.__getitem__, peers)))  # so that work can flow between them
        return cls(units, lcm(*(price.denominator for price in _prices(problem, units))))

    def weight(self, resource: Resource, weight: Figure, price: Exact = 1) -> int:
        """What one integer of the resource's overload costs, or one of its square."""
        return int(exact(weight) * price * self.cost // self.units[resource.name] ** resource.power)

    def peak_cost(self, resource: Resource) -> int:
        return int(exact(resource.peak_cost) * self.cost // self.units[resource.name])


def _prices(problem: Problem, units: dict[str, int]) -> Iterator[Exact]:
    for resource in problem.resources:
        scale = units[resource.name]
        for _, price in resource.tiers or [(None, 1)]:
            for weight in distinct(resource.weight):
                yield Fraction(exact(weight) * exact(price), scale**resource.power)
        yield Fraction(exact(resource.peak_cost), scale)
    costs = {problem.late_cost, *(link.cost for link in problem.precedences)}
    for each in problem.activities:
        costs.update((each.late_cost, each.move_cost, each.change_cost, each.skip_cost))
        costs.add(each.split.cost if each.split else None)
    yield from (exact(cost) for cost in costs if cost)


def budget_scales(problem: Problem) -> dict[str, tuple[int, int]]:
    """For each budget, how many integers stand for one, and the most of them that could be spent."""
    spent = [[each.spent(mode) for mode in range(len(each.ways()))] for each in problem.activities if problem.budgets]
    scales = {}
    for name in problem.budgets:
        scale = lcm(*(way.get(name, 0).denominator for ways in spent for way in ways))
        scales[name] = scale, int(sum(max(way.get(name, 0) for way in ways) for ways in spent) * scale)
    return scales
