"""The tree search's compiled code. Only the compiling process imports it."""

from overload_sched.engines.bounds.tree.kernels.branching import search
from overload_sched.engines.bounds.tree.layout import Tree


def explore(t: Tree) -> int:
    return search(t)


ENTRIES = [explore]
