"""The replica search's constants."""

from typing import NamedTuple


class Settings(NamedTuple):
    work_a_second: float = 550e6
    slice: int = 6_000_000  # work between two looks at the clock

    # Amounts of work for each task.
    first_cycle: int = 60_000
    replica: int = 20_000  # a population of p gets p * p times this
    shortest_turn: int = 2_000

    growth: int = 14
    largest: int = 200  # population
    generations: int = 60
    renewals: float = 7.0  # how often a cycle replaces as many replicas as it has
    mates: int = 5

    # Temperatures, as multiples of the problem's scale.
    hot: float = 1.6
    cold: float = 0.1
    frozen: float = 0.035
    cooling: float = 0.96  # of a cycle; the rest is frozen
    noise: float = 0.45  # in temperatures


SETTINGS = Settings()
