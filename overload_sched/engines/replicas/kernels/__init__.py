"""The replica search's compiled code. Only the compiling process imports it."""

from overload_sched.engines.replicas.kernels.anneal import anneal, load
from overload_sched.engines.replicas.layout import LOAD, Replica


def advance(s: Replica) -> int:
    if s.now.command == LOAD:
        load(s)
    else:
        anneal(s)
    return 0


ENTRIES = [advance]
