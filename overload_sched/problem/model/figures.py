"""Exact decimals. A figure is an int when it is whole, and otherwise the float whose `repr` is the decimal meant.

Floats only carry figures. Sums are made on `exact` fractions or on `scaled` integers.
"""

from collections.abc import Callable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeVar, cast

T = TypeVar("T")
U = TypeVar("U")
Figure = int | float  # a sum with more digits than any float keeps is a Decimal
Exact = int | Fraction

_SHOWN = 50  # figures in the repr of a list
_EVERY_DIGIT = Context(prec=200)


def exact(value: Figure | Fraction) -> Exact:
    return value if isinstance(value, int | Fraction) else _fraction(value)


@lru_cache(maxsize=1 << 16, typed=True)
def _fraction(value: float | Decimal) -> Fraction:
    return Fraction(Decimal(str(value)))


def figure(value: Exact, scale: int = 1) -> Figure:
    """`value / scale`, which must be a finite decimal."""
    if scale == 1 and type(value) is int:
        return value
    top, bottom = value.numerator, value.denominator * scale
    if top % bottom == 0:
        return top // bottom
    digits = _EVERY_DIGIT.divide(top, bottom)
    return top / bottom if Decimal(repr(top / bottom)) == digits else cast(float, digits)


def figures(values: Sequence[int], scale: int) -> list[Figure]:
    """`figure` for each of many scaled integers, few of which differ."""
    return list(values if scale == 1 else mapped(lambda value: figure(value, scale), values))


def mapped(function: Callable[[T], U], values: Sequence[T]) -> tuple[U, ...]:
    """The function of each value, worked out once for each that is different."""
    return tuple(map({value: function(value) for value in set(values)}.__getitem__, values))


def total(values: Sequence[Figure]) -> Figure:
    """The exact sum."""
    return figure(sum(map(exact, filter(None, values))))


def scaled(value: Figure | Fraction, scale: int) -> int:
    """`value * scale`, for a scale that makes it whole."""
    ratio = exact(value)
    return ratio.numerator * scale // ratio.denominator


class Series(tuple[Figure, ...]):
    """A validated figure for each slot. What is worked out about it is kept, as long lists are read again and again."""

    def __repr__(self) -> str:
        return (
            super().__repr__() if len(self) <= _SHOWN else f"({', '.join(map(repr, self[:8]))}, … {len(self):,} in all)"
        )

    @cached_property
    def distinct(self) -> frozenset[Figure]:
        return frozenset(self)

    @cached_property
    def sums(self) -> dict[tuple[int, int], Sequence[int]]:
        """What `by_period` has given, by scale and period."""
        return {}


def distinct(value: Figure | Sequence[Figure] | None) -> frozenset[Figure]:
    """The figures of a field that holds none, one, or one for each slot."""
    if isinstance(value, Series):
        return value.distinct
    return frozenset(value if isinstance(value, Sequence) else () if value is None else (value,))


def by_period(value: Figure | Sequence[Figure], scale: int, horizon: int, period: int) -> Sequence[int]:
    """A validated capacity, scaled and summed over each period."""
    if not isinstance(value, Series):
        each, (full, rest) = scaled(cast(Figure, value), scale), divmod(horizon, period)
        return (each * period,) * full + (each * rest,) * (rest > 0)
    if (scale, period) not in value.sums:
        value.sums[scale, period] = period_sums(mapped(lambda each: scaled(each, scale), value), period)
    return value.sums[scale, period]


def period_sums(slots: Sequence[int], period: int) -> Sequence[int]:
    return (
        slots if period == 1 else tuple([sum(slots[first : first + period]) for first in range(0, len(slots), period)])
    )
