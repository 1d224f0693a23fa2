"""The local search's compiled code. Only the compiling process imports it."""

from overload_sched.engines.annealing.kernels.anneal import anneal, kick, load
from overload_sched.engines.annealing.kernels.tidy import tidy
from overload_sched.engines.annealing.layout import ANNEAL, KICK, LOAD, Search


def search(s: Search) -> int:
    """Carries out `command`. One entry for all, so that the code they share is compiled once."""
    if s.now.command == LOAD:
        load(s)
    elif s.now.command == ANNEAL:
        anneal(s)
    elif s.now.command == KICK:
        kick(s)
    else:
        tidy(s)
    return 0


ENTRIES = [search]
