"""A task's variables: when it runs, in which mode, and with whom."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from ortools.sat.python.cp_model import CpModel, Domain, IntVar

from overload_sched.cpsat.expressions import Condition, Expression, Term, negation, total
from overload_sched.cpsat.sizing import is_fixed
from overload_sched.cpsat.spans import Span
from overload_sched.problem.model.working_time import Timetable
from overload_sched.problem.numeric.indexed import SKIPPED, Mode, Task, Team

Reader = Callable[[Expression], int]


def allowed_starts(task: Task, mode: Mode) -> Sequence[int]:
    return list(task.starts(mode)) if task.time or task.start_times else range(task.earliest, task.last_start(mode) + 1)


class Timing:
    """`modes` has a literal for each mode, and one is true if the task `runs`. Otherwise its times mean nothing."""

    def __init__(self, model: CpModel, task: Task, name: str = "") -> None:
        self._model, self.task = model, task
        self.start: Term = task.earliest
        self.runs: Condition = True
        self.modes: list[Condition] = [True]
        self.spans: list[tuple[Mode, Span]] = []  # of the modes that have a start, unless the task is fixed
        self.serves: list[dict[int, IntVar]] = []  # for each choice, whether each of its resources is in the team
        self._points: dict[tuple[bool, Timetable | None], Expression] = {}
        if not is_fixed(task):
            self._choose_a_mode()
            self._start_is_allowed(name)
            self._team_is_complete()

    def _choose_a_mode(self) -> None:
        model, task = self._model, self.task
        if task.skip_cost is not None:
            self.runs = model.new_bool_var("")
        self.modes = [model.new_bool_var("") for _ in task.modes] if len(task.modes) > 1 else [self.runs]
        if len(self.modes) > 1:
            model.add_exactly_one(self.modes if self.runs is True else [*self.modes, negation(self.runs)])

    def _start_is_allowed(self, name: str) -> None:
        model, task = self._model, self.task
        allowed = [allowed_starts(task, mode) for mode in task.modes]
        whole = Domain(0, 0) if not any(allowed) else Domain(1, 0)
        for starts in allowed:
            whole = whole.union_with(_domain(starts))
        self.start = start = model.new_int_var_from_domain(whole, name)
        for mode, present, starts in zip(task.modes, self.modes, allowed, strict=True):
            if not starts:
                model.add_bool_or([negation(present)])
                continue
            if len(starts) < whole.size():
                model.add_linear_expression_in_domain(start, _domain(starts)).only_enforce_if(present)
            ends = range(task.end(mode, starts[0]), task.end(mode, starts[-1]) + 1)
            self.spans.append((mode, Span(model, start, start + mode.duration, present, starts, ends, mode.duration)))
        if self.runs is not True:
            model.add(start == whole.min()).only_enforce_if(negation(self.runs))

    def _team_is_complete(self) -> None:
        model, by_resource = self._model, defaultdict(list)
        for choice in self.task.choices:
            self.serves.append({resource: model.new_bool_var("") for resource, _ in choice.uses})
            model.add(total([*self.serves[-1].values()]) == choice.size * self.runs)
            for resource, serves in self.serves[-1].items():
                by_resource[resource].append(serves)
        for roles in by_resource.values():
            if len(roles) > 1:
                model.add_at_most_one(roles)

    @cached_property
    def end(self) -> Expression:
        task = self.task
        if task.time:
            return self._rising(task.end)
        if len(task.modes) == 1:
            return self.start + task.modes[0].duration
        return self.start + total(
            [mode.duration * present for mode, present in zip(task.modes, self.modes, strict=True)]
        )

    def point(self, is_end: bool, time: Timetable | None) -> Expression:
        """The start or the end, counted in the worked slots of `time`."""
        if time is None:
            return self.end if is_end else self.start
        if (is_end, time) not in self._points:
            end = self.task.end
            self._points[is_end, time] = self._rising(lambda mode, at: time.before(end(mode, at) if is_end else at))
        return self._points[is_end, time]

    def _rising(self, function: Callable[[Mode, int], int]) -> Term:
        """A variable that equals a function of the mode and the start, which must not fall as the start rises."""
        if isinstance(self.start, int):
            return function(self.task.modes[0], self.start)
        tables = [[function(mode, start) for start in span.starts] for mode, span in self.spans]
        values = sorted({value for table in tables for value in table}) or [0]
        variable = self._model.new_int_var_from_domain(Domain.from_values(values), "")
        for (_, span), table in zip(self.spans, tables, strict=True):
            span.tie(variable, table)
        if self.runs is not True:
            self._model.add(variable == values[0]).only_enforce_if(negation(self.runs))
        return variable

    def read(self, value: Reader) -> tuple[int, int, Team]:
        """Its start, the number of its mode and its team, in a solution."""
        mode = next((k for k, present in enumerate(self.modes) if present is True or value(present)), SKIPPED)
        team = tuple(tuple(resource for resource, serves in choice.items() if value(serves)) for choice in self.serves)
        return self.start if isinstance(self.start, int) else value(self.start), mode, team

    def hint(self, start: int, mode: int, team: Team) -> None:
        model = self._model
        if isinstance(self.start, IntVar):
            domain = self.start.domain
            model.add_hint(self.start, max(domain.min(), min(domain.max(), start if mode != SKIPPED else 0)))
        if isinstance(chosen := self.runs if mode == SKIPPED else self.modes[mode], IntVar):
            model.add_hint(chosen, mode != SKIPPED)
        for choice, resources in zip(self.serves, team if mode != SKIPPED else (), strict=False):
            for resource, serves in choice.items():
                model.add_hint(serves, resource in resources)


def _domain(values: Sequence[int]) -> Domain:
    return Domain(values.start, values.stop - 1) if isinstance(values, range) else Domain.from_values(values)
