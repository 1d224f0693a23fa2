"""The list search's compiled code. Only the compiling process imports it."""

from overload_sched.engines.lists.kernels.breeding import breed
from overload_sched.engines.lists.layout import Lists


def evolve(s: Lists) -> int:
    breed(s)
    return 0


ENTRIES = [evolve]
