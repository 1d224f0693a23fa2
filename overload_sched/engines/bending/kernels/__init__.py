"""The compiled code of the search that reshapes tasks. Only the compiling process imports it."""

from overload_sched.engines.bending.kernels.loads import lay
from overload_sched.engines.bending.kernels.moves import anneal, settle
from overload_sched.engines.bending.layout import ANNEAL, LOAD, Bending


def reshape(s: Bending) -> int:
    if s.now.command == LOAD:
        for k in range(s.now.movable_count):
            lay(s, s.movable[k], 1)
    elif s.now.command == ANNEAL:
        anneal(s)
    else:
        settle(s)
    return 0


ENTRIES = [reshape]
