"""A model's intervals as operations: one that is surely present, or optional ones of which exactly one is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from overload_sched.cpsat.points import Point, Points


@dataclass(eq=False)
class Way:
    """`offsets` says, for each variable that it fixes, how far that lies after its start. None is the time 0."""

    literal: int | None
    size: int
    offsets: dict[int | None, int]
    demands: dict[str, int] = field(default_factory=dict)


@dataclass(eq=False)
class Operation:
    ways: list[Way]
    due: int

    @cached_property
    def anchors(self) -> dict[int, tuple[str, int]]:
        """The variables that lie equally far after its start, "S", or its end, "F", in every way."""
        anchors = {}
        for root in (k for k in self.ways[0].offsets if k is not None and all(k in w.offsets for w in self.ways)):
            for side in "FS":
                if len(offsets := {way.offsets[root] - way.size * (side == "F") for way in self.ways}) == 1:
                    anchors[root] = side, offsets.pop()
        return anchors


class Operations:
    """`constraints` are the user's own. `doubts` has why each interval that is not understood is not."""

    def __init__(self, proto: Any, constraints: Sequence[Any], points: Points, horizon: int) -> None:
        self._proto, self._points, self._horizon = proto, points, horizon
        self.all: list[Operation] = []
        self.doubts: dict[int, str] = {}
        self._found: dict[tuple[int | None, Point, int] | int, tuple[Operation, Way] | None] = {}
        self._under: dict[int, list[Any]] = defaultdict(list)
        self._stretchy: dict[int | None, list[Any]] = defaultdict(list)  # intervals, by the variable of their size
        for each in constraints:
            if len(each.enforcement_literal) == 1:
                self._under[each.enforcement_literal[0]].append(each)
            elif not each.enforcement_literal and each.has_interval() and (size := points.of(each.interval.size)):
                self._stretchy[size.root] += [each.interval] * (size.root is not None)
        self._groups = {literal: group for group in _exactly_ones(constraints) for literal in group}

    def of(self, index: int) -> tuple[Operation, Way] | None:
        constraint = self._proto.constraints[index]
        literals, shape = list(constraint.enforcement_literal), self._shape(constraint.interval)
        found = None
        if shape is None:
            self.doubts[index] = "whose size varies, or whose start is more than a variable plus a number"
        elif not literals:
            if (key := (None, *shape)) not in self._found:
                self._add([Way(None, shape[1], {shape[0].root: -shape[0].offset})], [key])
            found = self._found[key]
        else:
            if literals[0] not in self._found:
                self._add_choice(literals[0])
            found = None if literals[1:] else self._found[literals[0]]
            if found is None or (found[1].size, found[1].offsets.get(shape[0].root)) != (shape[1], -shape[0].offset):
                self.doubts[index], found = (
                    "that may be absent, with no alternatives of which exactly one is there",
                    None,
                )
        return found

    def _shape(self, interval: Any) -> tuple[Point, int] | None:
        start, size = self._points.of(interval.start), self._points.of(interval.size)
        return None if start is None or size is None or size.root is not None else (start, size.offset)

    def _add(self, ways: list[Way], keys: Sequence[Any]) -> None:
        self.all.append(operation := Operation(ways, self._horizon))
        self._found |= {key: (operation, way) for key, way in zip(keys, ways, strict=True)}

    def _add_choice(self, literal: int) -> None:
        group = self._groups.get(literal) or [literal, -literal - 1]
        ways = [way for each in group if (way := self._way(each))]
        if len(ways) == len(group):
            self._add(ways, group)
        else:
            self._found[literal] = None

    def _way(self, literal: int) -> Way | None:
        """By the first interval that the literal makes present, and the equalities that it brings."""
        own = self._under.get(literal, [])
        if not (shape := next(filter(None, (self._shape(k.interval) for k in own if k.has_interval())), None)):
            return None
        pairs = list(self._points.equalities(own))
        for one, other in [*pairs, *(pair[::-1] for pair in pairs)]:
            for interval in self._stretchy.get(one.root, ()) if other.root is None else ():  # it gets its size
                start, size, end = map(self._points.of, (interval.start, interval.size, interval.end))
                if start and size and end:
                    pairs.append((start._replace(offset=start.offset + size.offset + other.offset - one.offset), end))
        offsets, count = {shape[0].root: -shape[0].offset}, 0
        while count < (count := len(offsets)):
            for one, other in [*pairs, *(pair[::-1] for pair in pairs)]:
                if one.root in offsets:
                    offsets.setdefault(other.root, offsets[one.root] + one.offset - other.offset)
        return Way(literal, shape[1], offsets)


def _exactly_ones(constraints: Sequence[Any]) -> Iterator[list[int]]:
    for each in (each for each in constraints if not each.enforcement_literal):
        if each.has_exactly_one():
            yield list(each.exactly_one.literals)
        elif each.has_linear() and set(each.linear.coeffs) == {1} and list(each.linear.domain) == [1, 1]:
            yield list(each.linear.vars)
