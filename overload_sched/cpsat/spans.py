"""An interval of the model, and the Booleans that say in which slots it runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar

from overload_sched.cpsat.expressions import Condition, Expression, negation


@dataclass(frozen=True)
class Span:
    """When present, the interval starts in `starts` and ends in `ends`."""

    model: CpModel
    start: Expression
    end: Expression
    present: Condition  # True unless the interval is optional
    starts: range
    ends: range
    duration: int | None  # None if it varies

    @property
    def reach(self) -> range:
        """The slots in which it may run."""
        return range(self.starts.start, self.ends.stop - 1) if self.starts and self.ends else range(0)

    @cached_property
    def interval(self) -> IntervalVar:
        """For a span whose duration is fixed."""
        if self.present is True:
            return self.model.new_fixed_size_interval_var(self.start, self.duration or 0, "")
        return self.model.new_optional_fixed_size_interval_var(self.start, self.duration or 0, self.present, "")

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

    def started_by(self, slot: int) -> Condition:
        """Whether it is present and starts in `slot` or before."""
        return self._step(self._start_steps, self.starts, slot)

    def ended_by(self, slot: int) -> Condition:
        if self.duration is not None:
            return self.started_by(slot - self.duration)
        return self._step(self._end_steps, self.ends, slot)

    @cached_property
    def running(self) -> dict[int, Condition]:
        """For each slot in reach, whether it runs there."""
        model, running = self.model, {}
        for slot in self.reach:
            started, ended = self.started_by(slot), self.ended_by(slot)
            if ended is False:
                running[slot] = started
            elif started is True:
                running[slot] = negation(ended)
            else:
                runs = running[slot] = model.new_bool_var("")
                model.add_exactly_one(runs, negation(started), ended)
        return running

    def _step(self, steps: list[Condition], values: range, slot: int) -> Condition:
        if slot < values.start:
            return False
        return steps[slot - values.start] if slot < values.stop - 1 else self.present

    @cached_property
    def _start_steps(self) -> list[Condition]:
        return list(self._steps(self.start, self.starts))

    @cached_property
    def _end_steps(self) -> list[Condition]:
        return list(self._steps(self.end, self.ends))

    def _steps(self, moment: Expression, values: range) -> Iterator[Condition]:
        model = self.model
        steps = [model.new_bool_var("") for _ in values[:-1]]
        for value, step, following in zip(values, steps, [*steps[1:], self.present], strict=False):
            model.add(moment <= value).only_enforce_if(step)
            model.add(moment > value).only_enforce_if(~step, self.present)
            model.add_implication(step, following)
            yield step
