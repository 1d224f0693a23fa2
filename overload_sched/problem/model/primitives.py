"""The three constraints on cost variables that every engine implements. Rules lower themselves to these."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True, slots=True)
class Score:
    """What one cost variable adds to a tally: its value if `amount`, else 1 when it lies in `low … high`.

    With no `high`, a fraction counts as soon as it is above `low - 1`.
    """

    low: int = 0
    high: int | None = None
    amount: bool = False

    def __call__(self, value: int) -> int:
        if self.amount:
            return value
        return int(value > self.low - 1 if self.high is None else self.low <= value <= self.high)


AMOUNT = Score(amount=True)


def above(level: int) -> Score:
    """Counts the cost variables that are greater than `level`."""
    return Score(low=level + 1)


def exactly(value: int) -> Score:
    """Counts the cost variables that equal `value`."""
    return Score(low=value, high=value)


@dataclass(frozen=True, slots=True)
class Tally:
    """`at_least <= sum(weights[k] * score(c[indices[k]])) <= at_most`. Weights default to 1 and may be negative."""

    indices: Sequence[int]
    score: Score = AMOUNT
    at_most: int | None = None
    at_least: int | None = None
    weights: Sequence[int] | None = None

    def terms(self) -> Iterator[tuple[int, int]]:
        """Each index with its weight. An index may occur more than once."""
        return zip(self.indices, self.weights or [1] * len(self.indices), strict=True)

    def holds(self, costs: Sequence[int]) -> bool:
        total = sum(weight * self.score(costs[index]) for index, weight in self.terms())
        return (self.at_most is None or total <= self.at_most) and (self.at_least is None or total >= self.at_least)

    def scaled(self, scale: int, most: int) -> "Tally":
        """The same constraint on cost variables that count `scale` to a unit, and sum to at most `most`."""
        low, high = self.score.low, self.score.high
        if not self.score.amount:
            score = Score((low - 1) * scale + 1) if high is None else Score(low * scale, high * scale)
            return replace(self, score=score)
        at_most, at_least = (None if limit is None else limit * scale // 1 for limit in (self.at_most, self.at_least))
        return replace(self, at_most=at_most, at_least=at_least)


@dataclass(frozen=True, slots=True)
class Automaton:
    """A deterministic automaton that must accept all the cost variables, in order. States are integers from 0."""

    start: int
    accept: Sequence[int]
    transitions: Sequence[tuple[int, int, int]]  # state, value, next state

    @property
    def states(self) -> int:
        return 1 + max([self.start, *self.accept, *(max(state, to) for state, _, to in self.transitions)])

    def holds(self, costs: Sequence[int]) -> bool:
        following = {(state, value): to for state, value, to in self.transitions}
        state = self.start
        for value in costs:
            state = following.get((state, value), -1)
        return state in self.accept

    def scaled(self, scale: int, most: int) -> "Automaton":
        return replace(self, transitions=tuple((state, value * scale, to) for state, value, to in self.transitions))


@dataclass(frozen=True, slots=True)
class Evenness:
    """Bounds how far the totals of consecutive windows lie from their mean.

    In integers, for k totals T with sum S: deviation is `sum(abs(k*T - S)) <= k*limit`, and spread is
    `k*sum(T*T) - S*S <= k*limit`.
    """

    window: int
    measure: Literal["deviation", "spread"]
    limit: int

    def holds(self, costs: Sequence[int]) -> bool:
        totals = [sum(costs[index] for index in window) for window in windows(len(costs), self.window)]
        count, whole = len(totals), sum(totals)
        if self.measure == "deviation":
            return sum(abs(count * total - whole) for total in totals) <= count * self.limit
        return count * sum(total * total for total in totals) - whole * whole <= count * self.limit

    def scaled(self, scale: int, most: int) -> "Evenness":
        if self.measure == "deviation":
            return replace(self, limit=min(self.limit * scale, 2 * most))
        return replace(self, limit=min(self.limit * scale**2, most**2))


Primitive = Tally | Automaton | Evenness


def is_monotone(primitive: Primitive) -> bool:
    """Whether less overload never breaks it, so that a cost variable may stand above the true overload."""
    return (
        isinstance(primitive, Tally)
        and (primitive.score.amount or primitive.score.high is None)
        and (primitive.at_least or 0) <= 0
        and all(weight >= 0 for weight in primitive.weights or ())
    )


def windows(size: int, length: int, step: int | None = None) -> Iterator[range]:
    """Windows over `size` cost variables that start at 0, `step`, 2*`step`, … and are cut short at the end."""
    for first in range(0, size, step or length):
        yield range(first, min(first + length, size))
