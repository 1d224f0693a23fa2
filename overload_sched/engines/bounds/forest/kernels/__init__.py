"""The forest bound's compiled code. Only the compiling process imports it."""

from overload_sched.engines.bounds.forest.kernels.loads import lay_cheapest, lay_fixed
from overload_sched.engines.bounds.forest.kernels.trees import solve_trees
from overload_sched.engines.bounds.forest.layout import LAY_FIXED, SOLVE, Forest


def climb(f: Forest) -> int:
    if f.now.command == LAY_FIXED:
        lay_fixed(f)
    elif f.now.command == SOLVE:
        solve_trees(f)
    else:
        lay_cheapest(f)
    return 0


ENTRIES = [climb]
