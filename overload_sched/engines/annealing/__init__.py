"""The compiled annealer."""

from overload_sched.problem.numeric.indexed import Indexed


def is_packing(indexed: Indexed) -> bool:
    """Whether tasks are free enough that the bound is often met, by mending one wasted slot after another."""
    return 2 * len(indexed.links) <= len(indexed.tasks)
