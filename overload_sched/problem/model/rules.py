"""The ten built-in rules. Each says when it holds, for the checker, and how it lowers, for the engines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise, starmap
from typing import Annotated, Any, ClassVar, Literal, cast

from pydantic import PlainValidator, WithJsonSchema

from overload_sched.errors import InputError, did_you_mean, plural, quoted
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import Amount, Many, Natural, Positive, from_mapping, spelled, validated, whole
from overload_sched.problem.model.figures import exact, figure
from overload_sched.problem.model.primitives import (
    AMOUNT,
    Automaton,
    Evenness,
    Primitive,
    Tally,
    above,
    exactly,
    windows,
)
from overload_sched.problem.model.rule import Breach, Rule

OVERLOADED = above(0)


def overloaded_runs(costs: Sequence[int]) -> Iterator[range]:
    first = 0
    for overloaded, run in groupby(costs, key=bool):
        length = sum(1 for _ in run)
        if overloaded:
            yield range(first, first + length)
        first += length


def _in_each(window: int, step: int | None) -> str:
    if step in (None, window):
        return f"in each window of {window}"
    return f"in any {window} in a row" if step == 1 else f"in each window of {window}, one starting every {step}"


def _window_terms(size: int, window: int, step: int | None) -> int:
    return -(-size // (step or window)) * min(window, size)


@validated
class AtMostOverloaded(Rule):
    """Each window has at most `count` values greater than `above`."""

    kind: ClassVar[str] = "at_most_overloaded"
    window: Positive
    count: Natural
    above: Natural = 0
    step: Positive | None = None

    def _counts(self, costs: Sequence[int]) -> Iterator[tuple[range, int]]:
        for window in windows(len(costs), self.window, self.step):
            yield window, sum(value > self.above for value in costs[window.start : window.stop])

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        for window, count in self._counts(costs):
            if count > self.count:
                yield Breach(window, f"there are {count}")

    def lower(self, size: int) -> Iterator[Primitive]:
        score = above(self.above)
        for window in windows(size, self.window, self.step):
            if len(window) > self.count:
                yield Tally(window, score, at_most=self.count)

    def describe(self) -> str:
        what = f"overloaded by more than {self.above}" if self.above else "overloaded"
        return f"at most {self.count} {what} {_in_each(self.window, self.step)}"

    def usage(self, costs: Sequence[int]) -> tuple[float, int]:
        return max(count for _, count in self._counts(costs)), self.count

    def loosened(self) -> Rule:
        return replace(self, count=self.count + 1)

    def count_terms(self, size: int) -> int:
        return _window_terms(size, self.window, self.step)


@validated
class MaxTotal(Rule):
    """Each window sums to at most `total`. With `edges`, one begins at 0 and at each, and regular ones follow."""

    kind: ClassVar[str] = "max_total"
    window: Positive
    total: Amount
    step: Positive | None = None
    edges: Many[Positive] = ()

    def __post_init__(self) -> None:
        if self.edges and (self.step or any(one >= other for one, other in pairwise(self.edges))):
            raise InputError('must rise, and stand in place of "step"', location=("edges",))

    def _windows(self, size: int) -> Iterator[range]:
        if not self.edges:
            return windows(size, self.window, self.step)
        firsts = [0, *(edge for edge in self.edges[:-1] if edge < size), *range(self.edges[-1], size, self.window)]
        return starmap(range, pairwise([*firsts, size]))

    def _totals(self, costs: Sequence[int]) -> Iterator[tuple[range, int]]:
        for window in self._windows(len(costs)):
            yield window, sum(costs[window.start : window.stop])

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        for window, total in self._totals(costs):
            if total > exact(self.total):
                yield Breach(window, f"the total is {figure(total)}")

    def lower(self, size: int) -> Iterator[Primitive]:
        for window in self._windows(size):
            yield Tally(window, AMOUNT, at_most=cast(int, exact(self.total)))  # scaling makes it whole

    def describe(self) -> str:
        return f"a total overload of at most {self.total} {_in_each(self.window, self.step)}"

    def usage(self, costs: Sequence[int]) -> tuple[float, int]:
        return figure(max(total for _, total in self._totals(costs))), cast(int, self.total)

    def loosened(self) -> Rule:
        return replace(self, total=int(self.total) + 1)

    def count_terms(self, size: int) -> int:
        return _window_terms(size, self.window, self.step)


def _value_ranges(given: Any) -> dict[int, tuple[int, int]]:
    if not isinstance(given, Mapping):
        raise InputError(f'must be an object such as {{"0": [4, 7]}}, not {spelled(given)}')
    ranges = {}
    for key, pair in given.items():
        try:
            value = whole(int(key) if isinstance(key, str) and key.isdecimal() and len(key) < 20 else key)
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise InputError("must be a list of two numbers: the least and the most")
            least, most = whole(pair[0]), whole(pair[1])
            if least > most:
                raise InputError(f"the least, {least}, is above the most, {most}")
            if value in ranges:
                raise InputError(f"the value {value} is listed twice")
        except InputError as error:
            raise InputError(error.cause, location=(str(key),)) from None
        ranges[value] = (least, most)
    return ranges


_PAIR_SCHEMA = {"type": "array", "items": {"type": "integer", "minimum": 0}, "minItems": 2, "maxItems": 2}
ValueRanges = Annotated[
    Mapping[int, tuple[int, int]],
    PlainValidator(_value_ranges),
    WithJsonSchema({"type": "object", "propertyNames": {"pattern": "^[0-9]+$"}, "additionalProperties": _PAIR_SCHEMA}),
]


@validated
class Cardinality(Rule):
    """In each window each listed value occurs within its range (Gcc). A short window lowers each minimum."""

    kind: ClassVar[str] = "cardinality"
    window: Positive
    counts: ValueRanges
    step: Positive | None = None

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        for window in windows(len(costs), self.window, self.step):
            values = list(costs[window.start : window.stop])
            for value, (least, most) in self.counts.items():
                if not least - (self.window - len(values)) <= values.count(value) <= most:
                    yield Breach(window, f"an overload of {value} occurs {plural(values.count(value), 'time')}")

    def lower(self, size: int) -> Iterator[Primitive]:
        for window in windows(size, self.window, self.step):
            for value, (least, most) in self.counts.items():
                needed = least - (self.window - len(window))
                if needed > 0 or most < len(window):
                    yield Tally(window, exactly(value), at_most=most, at_least=needed if needed > 0 else None)

    def describe(self) -> str:
        ranges = ", ".join(f"{value} from {least} to {most} times" for value, (least, most) in self.counts.items())
        return f"an overload of {ranges or 'any size'} {_in_each(self.window, self.step)}"

    def loosened(self) -> Rule:
        wider = {value: (max(0, least - 1), most + 1) for value, (least, most) in self.counts.items()}
        return replace(self, counts=wider)

    def count_terms(self, size: int) -> int:
        return _window_terms(size, self.window, self.step) * max(1, len(self.counts))


@validated
class NotAcrossBoundary(Rule):
    """The last value of a window and the first of the next are never both positive."""

    kind: ClassVar[str] = "not_across_boundary"
    window: Positive

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        for first in range(self.window, len(costs), self.window):
            if costs[first - 1] > 0 and costs[first] > 0:
                yield Breach(range(first - 1, first + 1), "both are overloaded")

    def lower(self, size: int) -> Iterator[Primitive]:
        for first in range(self.window, size, self.window):
            yield Tally(range(first - 1, first + 1), OVERLOADED, at_most=1)

    def describe(self) -> str:
        return f"no overload on both sides of the boundary between windows of {self.window}"

    def count_terms(self, size: int) -> int:
        return 2 * (size // self.window)


@validated
class Excludes(Rule):
    """If any of `first` is positive, all of `second` are 0."""

    kind: ClassVar[str] = "excludes"
    first: Many[Natural]
    second: Many[Natural]

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        first = [index for index in self.first if costs[index] > 0]
        second = [index for index in self.second if costs[index] > 0]
        if first and second:
            yield Breach(sorted({*first, *second}), "both lists hold an overload")

    def lower(self, size: int) -> Iterator[Primitive]:
        for one in sorted(set(self.first)):
            for other in sorted(set(self.second)):
                if one == other:
                    yield Tally((one,), OVERLOADED, at_most=0)
                else:
                    yield Tally((one, other), OVERLOADED, at_most=1)

    def describe(self) -> str:
        return f"overload at any of {quoted(list(self.first))} excludes overload at {quoted(list(self.second))}"

    def count_terms(self, size: int) -> int:
        for name, indices in (("first", self.first), ("second", self.second)):
            if indices and max(indices) >= size:
                cause = f"{max(indices)} is past the last cost variable, which is {size - 1}"
                raise InputError(cause, location=(name,))
        return 2 * len(self.first) * len(self.second)


@validated
class MaxConsecutive(Rule):
    """No run of positive values is longer than `count`."""

    kind: ClassVar[str] = "max_consecutive"
    count: Natural

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        for run in overloaded_runs(costs):
            if len(run) > self.count:
                yield Breach(run, f"there are {len(run)}")

    def lower(self, size: int) -> Iterator[Primitive]:
        for first in range(size - self.count):
            yield Tally(range(first, first + self.count + 1), OVERLOADED, at_most=self.count)

    def describe(self) -> str:
        return f"at most {self.count} overloaded in a row"

    def usage(self, costs: Sequence[int]) -> tuple[float, int]:
        return max(map(len, overloaded_runs(costs)), default=0), self.count

    def loosened(self) -> Rule:
        return replace(self, count=self.count + 1)

    def count_terms(self, size: int) -> int:
        return max(0, size - self.count) * (self.count + 1)


@validated
class RestAfter(Rule):
    """Two runs of positive values are at least `rest` zeros apart."""

    kind: ClassVar[str] = "rest_after"
    rest: Natural

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        for run, following in pairwise(overloaded_runs(costs)):
            if following.start - run.stop < self.rest:
                yield Breach(range(run.stop - 1, following.start + 1), f"the rest is {following.start - run.stop}")

    def lower(self, size: int) -> Iterator[Primitive]:
        # Never "overloaded, then not, then overloaded again" within the rest.
        for last in range(size):
            for again in range(last + 2, min(last + self.rest + 1, size)):
                yield Tally((last, last + 1, again), OVERLOADED, at_most=1, weights=(1, -1, 1))

    def describe(self) -> str:
        return f"a rest of at least {self.rest} after each run of overload"

    def usage(self, costs: Sequence[int]) -> tuple[float, int] | None:
        rests = [following.start - run.stop for run, following in pairwise(overloaded_runs(costs))]
        return (min(rests), self.rest) if rests else None

    def loosened(self) -> Rule | None:
        return replace(self, rest=self.rest - 1) if self.rest > 1 else None

    def count_terms(self, size: int) -> int:
        return 3 * size * max(0, min(self.rest, size) - 1)


@validated
class Smooth(Rule):
    """Neighbours differ by at most `max_change`."""

    kind: ClassVar[str] = "smooth"
    max_change: Natural

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        for index, (one, other) in enumerate(pairwise(costs)):
            if abs(one - other) > self.max_change:
                yield Breach(range(index, index + 2), f"it goes from {figure(one)} to {figure(other)}")

    def lower(self, size: int) -> Iterator[Primitive]:
        for index in range(size - 1):
            yield Tally((index, index + 1), AMOUNT, self.max_change, -self.max_change, weights=(1, -1))

    def describe(self) -> str:
        return f"overload changes by at most {self.max_change} between neighbours"

    def usage(self, costs: Sequence[int]) -> tuple[float, int]:
        return figure(max((abs(one - other) for one, other in pairwise(costs)), default=0)), self.max_change

    def loosened(self) -> Rule:
        return replace(self, max_change=self.max_change + 1)

    def count_terms(self, size: int) -> int:
        return 2 * size


State = Annotated[
    int | str,
    PlainValidator(lambda state: state if isinstance(state, str) else whole(state, -limits.MAGNITUDE)),
    WithJsonSchema({"type": ["integer", "string"]}),
]


@validated
class Pattern(Rule):
    """The automaton accepts the values (Regular). Each transition is `(state, value, next)`."""

    kind: ClassVar[str] = "pattern"
    start: State
    accept: Many[State]
    transitions: Many[tuple[State, Natural, State]]

    def __post_init__(self) -> None:
        if not self.accept:
            raise InputError("must list at least one state", location=("accept",))

    def _moves(self) -> dict[int | str, dict[int, set[int | str]]]:
        moves: dict[int | str, dict[int, set[int | str]]] = {}
        for state, value, to in self.transitions:
            moves.setdefault(state, {}).setdefault(value, set()).add(to)
        return moves

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        moves = self._moves()
        states = {self.start}
        for index, value in enumerate(costs):
            states = {to for state in states for to in moves.get(state, {}).get(value, ())}
            if not states:
                yield Breach((index,), f"no transition takes an overload of {figure(value)} here")
                return
        if states.isdisjoint(self.accept):
            yield Breach((len(costs) - 1,), "it does not end in an accepting state")

    def lower(self, size: int) -> Iterator[Primitive]:
        # The subset construction, as two transitions may share a state and a value.
        moves = self._moves()
        subsets = [frozenset([self.start])]
        number = {subsets[0]: 0}
        transitions = []
        for source, subset in enumerate(subsets):
            for value in sorted({value for state in subset for value in moves.get(state, ())}):
                target = frozenset(to for state in subset for to in moves.get(state, {}).get(value, ()))
                if target not in number:
                    number[target] = len(subsets)
                    subsets.append(target)
                transitions.append((source, value, number[target]))
            if len(subsets) > limits.AUTOMATON_STATES:
                raise InputError(f"the automaton has more states than the limit of {limits.AUTOMATON_STATES:,}")
        accept = tuple(number[subset] for subset in subsets if not subset.isdisjoint(self.accept))
        yield Automaton(0, accept, tuple(transitions))

    def describe(self) -> str:
        return f"overload follows the pattern of {plural(len(self.transitions), 'transition')}"


@validated
class Balance(Rule):
    """Window totals lie near their mean: the sum of the distances (deviation) or of their squares (spread)."""

    kind: ClassVar[str] = "balance"
    window: Positive
    measure: Literal["deviation", "spread"]
    limit: Natural

    def _measured(self, costs: Sequence[int]) -> Fraction:
        totals = [sum(costs[window.start : window.stop]) for window in windows(len(costs), self.window)]
        mean = Fraction(sum(totals), len(totals))
        power = 1 if self.measure == "deviation" else 2
        return sum((abs(total - mean) ** power for total in totals), Fraction(0))

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        if (measured := self._measured(costs)) > self.limit:
            yield Breach(range(len(costs)), f"the {self.measure} is {float(measured):g}")

    def lower(self, size: int) -> Iterator[Primitive]:
        yield Evenness(self.window, self.measure, self.limit)

    def describe(self) -> str:
        return f"a {self.measure} of at most {self.limit} between the totals of windows of {self.window}"

    def usage(self, costs: Sequence[int]) -> tuple[float, int]:
        return float(self._measured(costs)), self.limit

    def loosened(self) -> Rule:
        return replace(self, limit=self.limit + 1)


BUILT_IN: dict[str, type[Rule]] = {
    rule.kind: rule
    for rule in (
        AtMostOverloaded,
        MaxTotal,
        Cardinality,
        NotAcrossBoundary,
        Excludes,
        MaxConsecutive,
        RestAfter,
        Smooth,
        Pattern,
        Balance,
    )
}


def paper(*, resource: str | None = None) -> list[Rule]:
    """Petit and Poder's requirements 3 and 4, for days of 7 slots."""
    return [
        AtMostOverloaded(window=7, count=3, resource=resource),
        AtMostOverloaded(window=7, count=1, above=1, resource=resource),
        NotAcrossBoundary(window=7, resource=resource),
    ]


def parse_rules(given: Any) -> tuple[Rule, ...]:
    """Rules from a list of `Rule` objects, objects as in the instance file, and the preset name "paper"."""
    if isinstance(given, str | Rule):
        given = [given]
    if not isinstance(given, list | tuple):
        raise InputError(f'must be a list of rules or "paper", not {spelled(given)}')
    rules: list[Rule] = []
    for index, item in enumerate(given):
        try:
            rules += paper() if item == "paper" else [_parse_rule(item)]
        except InputError as error:
            raise InputError(error.cause, location=(index, *error.location)) from None
    return tuple(rules)


def _parse_rule(item: Any) -> Rule:
    if isinstance(item, Rule):
        return item
    if not isinstance(item, Mapping):
        raise InputError(f'must be a rule or the preset "paper", not {spelled(item)}')
    kind = item.get("type")
    if not isinstance(kind, str) or kind not in BUILT_IN:
        cure = did_you_mean(kind, BUILT_IN) or f" The types are {', '.join(BUILT_IN)}."
        cause = "is missing." if kind is None else f"there is no rule {quoted(kind)}."
        raise InputError(cause + cure, location=("type",))
    return from_mapping(BUILT_IN[kind], {str(key): value for key, value in item.items() if key != "type"})
