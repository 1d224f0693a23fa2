"""A model's variables as points in time: which move together, and which must lie so far apart."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from overload_sched.problem.model import limits


class Point(NamedTuple):
    """A variable, by its index, plus a constant. With no `root` it is the constant."""

    root: int | None
    offset: int


class Points:
    """`differences` holds `(before, after, least)` for each `after - before >= least`."""

    def __init__(self, proto: Any, constraints: Sequence[Any]) -> None:
        self._proto, self._equals = proto, dict[int, Point]()
        self._windows: dict[int, tuple[int, int]] = {}
        ranges = [each for constraint in constraints for each in self._ranges(constraint)]
        for before, after, low, high in ranges:
            before, after = self._rooted(before), self._rooted(after)
            if low == high and after.root is not None and before.root not in (None, after.root):
                offset, (first, last) = before.offset + low - after.offset, self.window(Point(after.root, 0))
                self._equals[after.root] = joined = Point(before.root, offset)
                self._narrow(joined, first, last)
        self.differences: list[tuple[Point, Point, int]] = []
        for before, after, low, high in ranges:
            before, after = self._rooted(before), self._rooted(after)
            if before.root is None:
                self._narrow(after, before.offset + low, before.offset + high)
            elif after.root is None:
                self._narrow(before, after.offset - high, after.offset - low)
            elif before.root != after.root:
                both = [(before, after, low), (after, before, -high)]
                self.differences += [each for each in both if abs(each[2]) < limits.MAGNITUDE // 4]

    def equalities(self, constraints: Iterable[Any]) -> Iterator[tuple[Point, Point]]:
        """The pairs of points that further constraints make the same."""
        for before, after, low, high in (each for constraint in constraints for each in self._ranges(constraint)):
            if low == high:
                yield self._rooted(before._replace(offset=before.offset + low)), self._rooted(after)

    def _ranges(self, constraint: Any) -> Iterator[tuple[Point, Point, int, int]]:
        """Each `low <= after - before <= high` that it states."""
        if constraint.has_interval():
            start, size, end = (self.of(getattr(constraint.interval, part)) for part in ("start", "size", "end"))
            if start and size and end:
                yield start, end, *self.window(size)
        elif constraint.has_linear() and len(constraint.linear.vars) <= 2 and len(constraint.linear.domain):
            terms = dict(zip(constraint.linear.coeffs, constraint.linear.vars, strict=True))
            if len(terms) == len(constraint.linear.vars) and terms.keys() <= {1, -1}:
                domain = list(constraint.linear.domain)
                yield self._variable(terms.get(-1)), self._variable(terms.get(1)), domain[0], domain[-1]

    def _variable(self, index: int | None) -> Point:
        low, high = self.window(Point(index, 0))
        return Point(None, low) if low == high else Point(index, 0)

    def _rooted(self, point: Point) -> Point:
        while point.root is not None and point.root in self._equals:
            equal = self._equals[point.root]
            point = Point(equal.root, point.offset + equal.offset)
        return point

    def _narrow(self, point: Point, first: int, last: int) -> None:
        if point.root is not None:
            low, high = self.window(point)
            self._windows[point.root] = max(low, first) - point.offset, min(high, last) - point.offset

    def of(self, expression: Any) -> Point | None:
        """None unless it is a constant, or a variable plus one."""
        if list(expression.coeffs) not in ([], [1]):
            return None
        point = self._rooted(self._variable(next(iter(expression.vars), None)))
        return point._replace(offset=point.offset + expression.offset)

    def window(self, point: Point) -> tuple[int, int]:
        if point.root is None:
            return point.offset, point.offset
        domain = self._windows.get(point.root) or list(self._proto.variables[point.root].domain)
        return domain[0] + point.offset, domain[-1] + point.offset

    def highest(self, expression: Any) -> int:
        terms = zip(expression.vars, expression.coeffs, strict=True)
        return int(expression.offset + sum(max(k * end for end in self.window(Point(at, 0))) for at, k in terms))
