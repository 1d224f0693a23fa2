"""Seeded random numbers (xorshift), the same on every machine."""

from overload_sched.engines.annealing.layout import THRESHOLDS, Search
from overload_sched.engines.compiled.jit import kernel


@kernel
def below(s: Search, count: int) -> int:
    """One of 0 … count - 1, for a count under 2**31."""
    state: int = s.now.random
    state ^= state << 13
    state ^= (state >> 7) & (2**57 - 1)
    state ^= state << 17
    s.now.random = state
    return (((state >> 20) & (2**32 - 1)) * count) >> 32


@kernel
def step(s: Search, longest: int) -> int:
    """A random distance in either direction, more often a short one."""
    return (2 * below(s, 2) - 1) * (1 + below(s, 1 + below(s, longest)))


@kernel
def heat(s: Search) -> float:
    """A random rise in cost that the temperature allows."""
    return s.now.temperature * s.thresholds[below(s, THRESHOLDS)]
