"""Cost variables with a literal for each level that someone asks about."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, IntVar

from overload_sched.cpsat.expressions import Condition, Expression, Term, total

_MOST_LEVELS = 24  # a square over more values than this is a product


class Levels:
    """`values[k]` lies in `lows[k] … highs[k]`, and is a plain integer where those are equal."""

    def __init__(self, model: CpModel, lows: Sequence[int], highs: Sequence[int]) -> None:
        self.model, self.lows, self.highs = model, lows, highs
        self.values: list[Term] = [
            low if low == high else model.new_int_var(low, high, "") for low, high in zip(lows, highs, strict=True)
        ]
        self._literals: defaultdict[int, dict[int, IntVar]] = defaultdict(dict)
        self._untied: set[int] = set()

    def above(self, index: int, level: int) -> Condition:
        """Whether the value is greater than `level`."""
        if not self.lows[index] <= level < self.highs[index]:
            return level < self.lows[index]
        literals = self._literals[index]
        if level not in literals:
            literal = literals[level] = self.model.new_bool_var("")
            self.model.add(self.values[index] > level).only_enforce_if(literal)
            self.model.add(self.values[index] <= level).only_enforce_if(~literal)
            self._untied.add(index)
        return literals[level]

    def square(self, index: int) -> Expression:
        low, high, value = self.lows[index], self.highs[index], self.values[index]
        if high - low <= _MOST_LEVELS:
            return low * low + total([(2 * level + 1) * self.above(index, level) for level in range(low, high)])
        square = self.model.new_int_var(low * low, high * high, "")
        self.model.add_multiplication_equality(square, value, value)
        return square

    def tie(self) -> None:
        """Bounds each value linearly by its literals, so that the LP sees how much overload the rules allow."""
        for index in sorted(self._untied):
            low, high, value = self.lows[index], self.highs[index], self.values[index]
            levels, literals = zip(*sorted(self._literals[index].items()), strict=True)
            for lower, higher in pairwise(literals):
                self.model.add_implication(higher, lower)
            most = [(b - a) * each for (a, b), each in zip(pairwise([*levels, high]), literals, strict=True)]
            least = [(b - a) * each for (a, b), each in zip(pairwise([low - 1, *levels]), literals, strict=True)]
            if len(levels) == high - low:
                self.model.add(value == low + total(least))
            elif high < 2**30:  # past that, presolve may overflow on these rows, which only help the LP
                self.model.add(value <= levels[0] + total(most))
                self.model.add(value >= low + total(least))
        self._untied.clear()
