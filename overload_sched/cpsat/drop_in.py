"""SoftCumulative and SoftCumulativeSum on a user's own model."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, Literal, cast
from weakref import WeakKeyDictionary

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar

from overload_sched.cpsat.arguments import Capacity, Job, checked_jobs, placed, stand_in
from overload_sched.cpsat.expressions import Condition, Expression, as_variable, both, bounds, if_true, total
from overload_sched.cpsat.overload import Overload
from overload_sched.cpsat.profile import Profile
from overload_sched.cpsat.sizing import LONGEST_PULSE
from overload_sched.cpsat.spans import Span
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.numeric.indexed import Indexed, Resource

PerSlot = int | Sequence[int]
Figures = Expression | Sequence[Expression]

# In pairs of an interval and a slot in its reach.
_FEW_PAIRS, _MOST_PAIRS, _MOST_COUNTED_PAIRS = 1_200, 40_000, 100_000
_COPIES = 3  # with so many of each shape on average, counting them pays

# The literals of `_runs_in` by their index, which several constraints on one model share.
_RUNNING = WeakKeyDictionary[CpModel, dict[tuple[int, int], int]]()


class _BySlot(Sequence[Expression]):
    """An expression for each slot, made when it is first asked for."""

    def __init__(self, horizon: int, make: Callable[[int], Expression]) -> None:
        self._slots, self._make = range(horizon), cache(make)

    def __len__(self) -> int:
        return len(self._slots)

    def __getitem__(self, index: Any) -> Any:
        slots = self._slots[index]
        return list(map(self._fresh, slots)) if isinstance(slots, range) else self._fresh(slots)

    def _fresh(self, slot: int) -> Expression:
        return total([self._make(slot), 0])  # a sum of its own, as `+=` changes an OR-Tools expression in place


class SoftCumulative:
    """`overload[t]` equals `max(0, load[t] - ideal)` in every solution, and `cost_vars` holds its sums by bucket.

    With a period, `t` counts periods. An ideal that varies is its greatest figure, less work that takes up the rest.
    """

    def __init__(
        self,
        model: CpModel,
        jobs: list[Job],
        ideal: Figures,
        maximum: Figures | None,
        horizon: int | None,
        **fields: Any,
    ) -> None:
        self._ideal, self._maximum = Capacity(model, ideal, "ideal"), Capacity(model, maximum, "maximum")
        self._varies = self._ideal.varies or self._maximum.varies
        highest = {"ideal": self._ideal.extreme(1), "max": self._maximum.extreme(1)}
        if self._varies:  # either may be the greater
            zeros = [0] * len(highest["ideal"]) if isinstance(highest["ideal"], list) else 0
            horizon = stand_in(jobs, horizon, **fields, ideal=zeros, max=highest.pop("max")).horizon
        self._problem = problem = stand_in(jobs, horizon, **fields, **highest)
        self._model, self._jobs, self._rules = model, jobs, list[Rule]()
        self._added: list[range] = []  # the numbers of the model's constraints that are ours
        with self._adding():
            if lacking := self._ideal.shortfalls(model, problem.horizon):
                problem = stand_in([*jobs, *lacking], problem.horizon, **fields, **highest)
            [resource] = Indexed.of(problem).resources
            self._profile = _profile(model, [*jobs, *lacking], problem.horizon, resource)
            self._overload = Overload(model, resource, self._profile, exact=True)
            self.overload, self.cost_vars = self._overload.variables(problem.resources[0].name)
            self.load = _BySlot(len(self.overload), self._load)
            if self._varies and maximum is not None:
                self._keep_within_maximum()

    def _slots(self, index: int) -> range:
        period = self._problem.resources[0].period
        return range(index * period, min(self._problem.horizon, (index + 1) * period))

    def _load(self, index: int) -> Expression:
        profile = self._profile
        load = _load_of_intervals(self._model, profile, index) if profile.intervals else self._overload.load(index)
        ideals = map(self._ideal.at, self._slots(index) if self._ideal.varies else ())
        return total([load, *(ideal - bounds(ideal)[1] for ideal in ideals)])

    def _keep_within_maximum(self) -> None:
        model, maximum, horizon = self._model, self._maximum, self._problem.horizon
        if self._problem.resources[0].period > 1:
            for index, load in enumerate(self.load):
                model.add(load <= total(list(map(maximum.at, self._slots(index)))))
            return
        top = max(bounds(maximum.at(slot))[1] for slot in range(horizon))
        jobs = [*self._jobs, *maximum.shortfalls(model, horizon, top)]
        model.add_cumulative([k.interval for k in jobs], [as_variable(model, k.demand) for k in jobs], top)

    @contextmanager
    def _adding(self) -> Iterator[None]:
        first = len(self._model.proto.constraints)
        yield
        self._added.append(range(first, len(self._model.proto.constraints)))

    def add_rules(self, rules: Rule | str | Sequence[Rule | Mapping[str, Any] | str]) -> None:
        """Posts a rule, a list of rules or the preset "paper" on `cost_vars`."""
        with placed():
            ruled = replace(self._problem, rules=rules)  # type: ignore[arg-type]
            [resource] = Indexed.of(ruled).resources
        self._rules += ruled.rules
        with self._adding():
            self._overload.add_primitives(resource.primitives)


class SoftCumulativeSum(SoftCumulative):
    """A soft cumulative whose `cost` equals the sum of `weight[t] * penalty(overload[t])`."""

    def __init__(self, model: CpModel, *arguments: Any, **fields: Any) -> None:
        super().__init__(model, *arguments, **fields)
        with self._adding():
            self.cost = as_variable(model, total(self._overload.price()), f"{fields['name']} cost")


def add_soft_cumulative(
    model: CpModel,
    intervals: Iterable[IntervalVar],
    demands: Iterable[Expression],
    ideal: Figures,
    maximum: Figures | None = None,
    horizon: int | None = None,
    *,
    bucket: int = 1,
    period: int = 1,
    name: str = "resource",
) -> SoftCumulative:
    """Keeps the load within `maximum`, and gives variables for what it has above `ideal`.

    Every interval that is present is held within 0 … `horizon`. The horizon defaults to the length of a per-slot
    list, or else to the latest end that the intervals' domains allow.
    """
    jobs = checked_jobs(model, intervals, demands)
    return SoftCumulative(model, jobs, ideal, maximum, horizon, name=name, bucket=bucket, period=period)


def add_soft_cumulative_sum(
    model: CpModel,
    intervals: Iterable[IntervalVar],
    demands: Iterable[Expression],
    ideal: Figures,
    maximum: Figures | None = None,
    horizon: int | None = None,
    *,
    bucket: int = 1,
    period: int = 1,
    weight: PerSlot = 1,
    penalty: Literal["linear", "quadratic"] = "linear",
    name: str = "resource",
) -> SoftCumulativeSum:
    """`add_soft_cumulative`, with a variable for the cost of the overload. The model's objective is left to you."""
    jobs = checked_jobs(model, intervals, demands)
    fields = {"name": name, "bucket": bucket, "period": period, "weight": weight, "penalty": penalty}
    return SoftCumulativeSum(model, jobs, ideal, maximum, horizon, **fields)


def _encoding(spans: Sequence[tuple[Span, Job]]) -> Literal["counts", "runs", "filler"]:
    """Counts prove most. Where tasks differ, CP-SAT's own heuristics find more in the smallest model of Booleans."""
    pairs = sum(len(span.reach) for span, _ in spans)
    shapes = {(span.duration, job.demand if isinstance(job.demand, int) else None) for span, job in spans}
    if pairs <= (_MOST_COUNTED_PAIRS if _COPIES * len(shapes) <= len(spans) else _FEW_PAIRS):
        return "counts"
    return "runs" if pairs <= _MOST_PAIRS else "filler"


def _profile(model: CpModel, jobs: Sequence[Job], horizon: int, resource: Resource) -> Profile:
    profile = Profile(horizon)
    jobs = [job if isinstance(job.demand, int) else job._replace(demand=as_variable(model, job.demand)) for job in jobs]
    spans = [(_span(model, job.interval, horizon), job) for job in jobs]
    spans = [(span, job) for span, job in spans if span.reach and span.duration != 0 and bounds(job.demand)[1]]
    encoding = _encoding(spans)
    if encoding == "filler" and resource.period > 1:
        return _overlaps(spans, horizon, resource.period)
    shapes: defaultdict[tuple[int, int], list[Span]] = defaultdict(list)
    for span, (interval, demand) in spans:
        if span.present is True and span.duration is not None and isinstance(demand, int):
            profile.add_certain(span.reach, span.duration, demand)
        else:
            profile.add_movable(span.reach, bounds(demand)[1], _energy(span, demand))
        if encoding == "filler":
            profile.add_interval(interval, demand)
        elif encoding == "runs":
            profile.add_loads((slot, if_true(model, _runs_in(model, interval, slot), demand)) for slot in span.reach)
        elif isinstance(demand, int) and span.duration is not None and span.duration <= LONGEST_PULSE:
            shapes[span.duration, demand].append(span)
        elif isinstance(demand, int):
            profile.add_loads((slot, demand * (span.started_by(slot) - span.ended_by(slot))) for slot in span.reach)
        else:
            profile.add_loads((slot, if_true(model, span.runs_in(slot), demand)) for slot in span.reach)
    for (duration, demand), alike in shapes.items():
        profile.add_starts(_counts(model, alike), duration, demand)
    if resource.period > 1:
        return profile.by_period(resource.period)
    # Booleans prune little by themselves. But under a roomy ceiling a cumulative prunes no more, and slows the search.
    ceiling, ideal = max(resource.ceiling), max(resource.ideal)
    is_roomy = encoding == "runs" and ceiling > ideal > 0 and ceiling - ideal >= ideal // 2
    if encoding != "filler" and not is_roomy and sum(map(len, shapes.values())) < len(spans):
        model.add_cumulative([job.interval for _, job in spans], [job.demand for _, job in spans], ceiling)
    return profile


def _overlaps(spans: Sequence[tuple[Span, Job]], horizon: int, period: int) -> Profile:
    """Each interval's load in each period, from the time that the two share."""
    profile = Profile(-(-horizon // period))
    for span, (_, demand) in spans:
        model, reach = span.model, range(span.reach.start // period, (span.reach.stop - 1) // period + 1)
        profile.add_movable(reach, bounds(demand)[1] * period, _energy(span, demand))
        last, first_end = bounds(span.start)[1], bounds(span.end)[0]
        for index in reach:
            opens, closes = index * period, (index + 1) * period
            shared = model.new_int_var(min(0, first_end - max(last, opens), closes - last), period, "")
            model.add_min_equality(shared, period, span.end - span.start, span.end - opens, closes - span.start)
            slots, load = model.new_int_var(0, period, ""), model.new_int_var(0, bounds(demand)[1] * period, "")
            model.add_max_equality(slots, 0, shared)
            model.add_multiplication_equality(load, slots, if_true(model, span.present, demand))
            profile.add_loads([(index, load)])
    return profile


def _load_of_intervals(model: CpModel, profile: Profile, slot: int) -> Expression:
    jobs = zip(profile.intervals, profile.demands, strict=True)
    return as_variable(model, total([if_true(model, _runs_in(model, each, slot), demand) for each, demand in jobs]))


def _runs_in(model: CpModel, interval: IntervalVar, slot: int) -> Condition:
    known = _RUNNING.setdefault(model, {})
    if (interval.index, slot) not in known:
        start, size, end = cast(list[Expression], [interval.start_expr(), interval.size_expr(), interval.end_expr()])
        if isinstance(size, int):
            runs = _lies_in(model, start, Domain(slot - size + 1, slot))
        else:
            until = Domain(min(slot, bounds(start)[0], bounds(end)[0]), slot)
            runs = both(model, _lies_in(model, start, until), _lies_in(model, end, until.complement()))
        for present in interval.presence_literals():
            runs = both(model, runs, as_variable(model, present))
        if isinstance(runs, int):
            return runs
        known[interval.index, slot] = runs.index
    return model.get_bool_var_from_proto_index(known[interval.index, slot])


def _lies_in(model: CpModel, amount: Expression, domain: Domain) -> Condition:
    if isinstance(amount, int):
        return bool(domain.contains(amount))
    literal = model.new_bool_var("")
    model.add_linear_expression_in_domain(amount, domain).only_enforce_if(literal)
    model.add_linear_expression_in_domain(amount, domain.complement()).only_enforce_if(~literal)
    return literal


def _span(model: CpModel, interval: IntervalVar, horizon: int) -> Span:
    """The user's interval, held within the horizon."""
    start, size, end = cast(list[Expression], [interval.start_expr(), interval.size_expr(), interval.end_expr()])
    literals = interval.presence_literals()
    if all(bounds(literal)[0] for literal in literals):
        literals = []
    (first, last), (first_end, last_end) = bounds(start), bounds(end)
    shortest, longest = bounds(size)
    if first < 0:
        model.add(start >= 0).only_enforce_if(literals)
    if last_end > horizon:
        model.add(end <= horizon).only_enforce_if(literals)
    shortest, last_end = max(0, shortest), min(last_end, horizon)
    starts = range(max(0, first, first_end - longest), min(last, last_end - shortest) + 1)
    ends = range(starts.start + shortest, min(starts.stop + longest, last_end + 1))
    duration = shortest if shortest == longest else None
    return Span(model, start, end, literals[0] if literals else True, starts, ends, duration)


def _counts(model: CpModel, alike: Sequence[Span]) -> dict[int, IntVar]:
    """How many start in each slot. The solver then learns about the shape, and not about each of its copies."""
    pulses: defaultdict[int, list[Expression]] = defaultdict(list)
    for span in alike:
        for slot, pulse in span.pulses.items():
            pulses[slot].append(pulse)
    counts = {slot: as_variable(model, each[0] if len(each) == 1 else total(each)) for slot, each in pulses.items()}
    if len(alike) > 1:
        model.add(total([*counts.values()]) == total([span.present for span in alike]))
    return counts


def _energy(span: Span, demand: Expression) -> Expression:
    model = span.model
    size: Expression = span.duration or model.new_int_var(0, len(span.reach), "")
    if span.duration is None:
        model.add(size == span.end - span.start).only_enforce_if(span.present)
    size = if_true(model, span.present, size)
    if isinstance(demand, int):
        return demand * size
    if isinstance(size, int):
        return size * demand
    energy = model.new_int_var(0, bounds(demand)[1] * len(span.reach), "")
    model.add_multiplication_equality(energy, demand, size)
    return energy
