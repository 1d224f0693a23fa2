"""An interval of the model, and the Booleans that say in which slots it runs."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar

from overload_sched.cpsat.expressions import Condition, Expression, negation


@dataclass(frozen=True)
class Span:
    """When present, the interval starts in `starts` and ends in `ends`."""

    model: CpModel
    start: Expression
    end: Expression
    present: Condition  # True unless the interval is optional
    starts: Sequence[int]  # in order
    ends: range
    duration: int | None  # None if it varies
    _intervals: dict[tuple[int, int], IntervalVar] = field(default_factory=dict)
    _among: dict[tuple[int, int], Condition] = field(default_factory=dict)

    @property
    def reach(self) -> range:
        """The slots in which it may run."""
        return range(self.starts[0], self.ends[-1]) if self.starts and self.ends else range(0)

    def interval(self, first: int, end: int) -> IntervalVar:
        """The stretch from `first` to `end` slots after its start."""
        if (first, end) not in self._intervals:
            start, model = self.start + first, self.model
            self._intervals[first, end] = (
                model.new_fixed_size_interval_var(start, end - first, "")
                if self.present is True
                else model.new_optional_fixed_size_interval_var(start, end - first, self.present, "")
            )
        return self._intervals[first, end]

    @cached_property
    def pulses(self) -> dict[int, IntVar]:
        """For each start, whether it is present and starts there."""
        model = self.model
        pulses = {slot: model.new_bool_var("") for slot in self.starts}
        model.add_exactly_one([*pulses.values(), negation(self.present)])
        for slot, pulse in pulses.items():
            model.add(self.start == slot).only_enforce_if(pulse)
            model.add(self.start != slot).only_enforce_if(~pulse, self.present)
        return pulses

    def rank(self, slot: int) -> int:
        """How many of its starts are in `slot` or before."""
        return bisect_right(self.starts, slot)

    def started_by(self, slot: int) -> Condition:
        """Whether it is present and starts in `slot` or before."""
        return self._start_steps[self.rank(slot)]

    def ended_by(self, slot: int) -> Condition:
        if self.duration is not None:
            return self.started_by(slot - self.duration)
        return self._end_steps[bisect_right(self.ends, slot)]

    def runs_in(self, slot: int) -> Condition:
        """For a span that has no breaks."""
        return self._but_not(self.started_by(slot), self.ended_by(slot))

    def starts_among(self, after: int, until: int) -> Condition:
        """Whether it takes one of `starts[after:until]`."""
        if (after, until) not in self._among:
            self._among[after, until] = self._but_not(self._start_steps[until], self._start_steps[after])
        return self._among[after, until]

    def tie(self, variable: IntVar, table: Sequence[int]) -> None:
        """When it is present, the variable has the table's value for its start. The table must not fall."""
        model, steps = self.model, self._start_steps
        model.add_linear_constraint(variable, table[0], table[-1]).only_enforce_if(self.present)
        for step, (value, following) in zip(steps[1:], pairwise(table), strict=False):
            if value < following:
                model.add(variable <= value).only_enforce_if(step)
                model.add(variable >= following).only_enforce_if(negation(step), self.present)

    def _but_not(self, started: Condition, ended: Condition) -> Condition:
        if ended is False:
            return started
        if started is True:
            return negation(ended)
        between = self.model.new_bool_var("")
        self.model.add_exactly_one(between, negation(started), ended)
        return between

    @cached_property
    def _start_steps(self) -> list[Condition]:
        return [False, *self._steps(self.start, self.starts), self.present]

    @cached_property
    def _end_steps(self) -> list[Condition]:
        return [False, *self._steps(self.end, self.ends), self.present]

    def _steps(self, moment: Expression, values: Sequence[int]) -> Iterator[Condition]:
        model = self.model
        steps = [model.new_bool_var("") for _ in values[:-1]]
        for value, step, following in zip(values, steps, [*steps[1:], self.present], strict=False):
            model.add(moment <= value).only_enforce_if(step)
            model.add(moment > value).only_enforce_if(~step, self.present)
            model.add_implication(step, following)
            yield step
