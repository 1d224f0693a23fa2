"""Which problems the tree search takes, and what it leaves out of them."""

from overload_sched.engines.bounds.encode_sets import allows_sets
from overload_sched.engines.bounds.tree import HANDLES, RELAXES
from overload_sched.engines.bounds.tree.layout import BLOCKED
from overload_sched.problem.model.primitives import Primitive, Tally, is_monotone
from overload_sched.problem.numeric.indexed import Indexed, Resource
from overload_sched.problem.numeric.timing import hard_arcs, strong_components

LARGEST_COUNT = 2**20


def is_searchable(indexed: Indexed) -> bool:
    """Whether an earlier start is never worse for the links, and no cost comes near `BLOCKED`."""
    if not (indexed.features <= HANDLES | RELAXES and allows_sets(indexed)):
        return False
    arcs = hard_arcs(indexed)
    blocks = strong_components(len(indexed.tasks), [arc[:2] for arc in arcs])
    highest = [max(resource.ceiling) for resource in indexed.resources]
    dearest = [
        max(1, *k.weight) * high ** (1 + k.quadratic) for k, high in zip(indexed.resources, highest, strict=True)
    ]
    dearest += [indexed.late_cost, *(task.late_cost + task.move_cost + task.change_cost for task in indexed.tasks)]
    latest = max(indexed.horizon, *(task.planned or 0 for task in indexed.tasks))
    is_modest = sum(dearest) * latest < BLOCKED // 2**8
    return is_modest and all(lag >= 0 for *_, lag in arcs) and all(len(block) == 1 for block in blocks)


def is_tallied(resource: Resource, primitive: Primitive) -> bool:
    """Whether the tree keeps it. It leaves the others out, which cannot raise the least cost."""
    if not (isinstance(primitive, Tally) and is_monotone(primitive) and resource.bucket == 1):
        return False
    return not primitive.score(0) and primitive.at_most is not None and 0 <= primitive.at_most < LARGEST_COUNT


def leaves_nothing_out(indexed: Indexed) -> bool:
    """Whether the tree's least cost is the problem's."""
    keeps_rules = all(is_tallied(resource, each) for resource in indexed.resources for each in resource.primitives)
    return keeps_rules and indexed.features <= HANDLES | {"rules"}
