"""The annealer's compiled code. Only the compiling process imports it."""

from overload_sched.engines.annealing.kernels.anneal import anneal, kick, load
from overload_sched.engines.annealing.kernels.parts import claim, release
from overload_sched.engines.annealing.kernels.tidy import tidy
from overload_sched.engines.annealing.layout import ANNEAL, CLAIM, KICK, LOAD, RELEASE, Search


def search(s: Search) -> int:
    """Carries out `command`. One entry for all, so that the code they share is compiled once."""
    if s.now.command == LOAD:
        load(s)
    elif s.now.command == ANNEAL:
        anneal(s)
    elif s.now.command == KICK:
        kick(s)
    elif s.now.command == CLAIM:
        claim(s)
    elif s.now.command == RELEASE:
        release(s)
    else:
        tidy(s)
    return 0


ENTRIES = [search]
