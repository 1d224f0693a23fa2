"""Judges a schedule by the problem's own definitions. It shares no code with an engine, and uses no lowering."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import compress, groupby
from operator import gt
from typing import Any, cast

from overload_sched.errors import InputError, plural, quoted
from overload_sched.problem.check.loads import Loads
from overload_sched.problem.check.placement import Chosen, Given, Placement
from overload_sched.problem.check.shapes import Efforts, Pieces, effort_faults, pieces_faults
from overload_sched.problem.model.fields import Demand, steps_of, steps_within
from overload_sched.problem.model.figures import Exact, Figure, Series, by_period, exact, figure, figures
from overload_sched.problem.model.problem import Activity, Precedence, Problem, Resource
from overload_sched.problem.model.working_time import NEVER
from overload_sched.problem.wording import Words


@dataclass(frozen=True)
class Verdict:
    """What the checker found. `cost` is None only when some activity has no usable start, mode or team.

    `load` and `overload` have a figure for each of a resource's periods.
    """

    breaches: tuple[str, ...]
    cost: Figure | None = None
    breakdown: dict[str, Any] = field(default_factory=dict)
    load: dict[str, list[Figure]] = field(default_factory=dict, repr=False)
    overload: dict[str, list[Figure]] = field(default_factory=dict, repr=False)

    @property
    def valid(self) -> bool:
        return not self.breaches

    def __bool__(self) -> bool:
        return self.valid


def check(
    problem: Problem,
    starts: Given,
    modes: Mapping[str, int] | None = None,
    chosen: Chosen | None = None,
    skipped: Collection[str] | None = None,
    pieces: Pieces | None = None,
    efforts: Efforts | None = None,
) -> Verdict:
    """Recomputes load, overload, rules and cost, and lists every breach in a plain sentence.

    A result or its `schedule()` may stand for `starts` and all that follows. Without `skipped`, an activity that may
    be left out is so if it has no start.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"must be a Problem, not {type(problem).__name__}", "problem")
    given, words = Placement.of(starts), Words(problem, commas=False)
    given = Placement(
        given.starts,
        given.modes if modes is None else Placement.of(modes, "modes").starts,
        given.chosen if chosen is None else chosen,
        given.skipped if skipped is None else skipped,
        given.pieces if pieces is None else Placement.of(pieces, "pieces").starts,  # type: ignore[arg-type]
        given.efforts if efforts is None else Placement.of(efforts, "efforts").starts,  # type: ignore[arg-type]
    )
    strangers = list(given.strangers(problem))
    if gaps := list(given.gaps(problem, words)):
        return Verdict((*gaps, *strangers))
    return _Audit(problem, words, strangers).of(given)


class _Audit:
    def __init__(self, problem: Problem, words: Words, breaches: list[str]) -> None:
        self.problem, self.words, self.breaches = problem, words, breaches
        self.loads = Loads(problem)
        self.begins: dict[str, int] = {}
        self.ends: dict[str, int] = {}
        self.pieces: dict[str, list[tuple[int, int]]] = {}
        self.paid: dict[str, Exact] = dict.fromkeys(("late", "moved", "precedences", "deadline"), 0)

    def of(self, given: Placement) -> Verdict:
        problem, paid, left_out = self.problem, self.paid, given.left_out(self.problem)
        for activity in problem.activities:
            name = activity.name
            if activity.skip_cost is not None:
                paid["skipped"] = paid.get("skipped", 0) + (exact(activity.skip_cost) if name in left_out else 0)
            if name not in left_out:
                self._place(activity, given)
        self._spend(given, left_out)
        self._keep_apart()
        for link in problem.precedences:
            if link.before not in left_out and link.after not in left_out:
                self._follow(link)
        if problem.max_moves is not None:
            moved = sum(each.planned not in (None, self.begins.get(each.name)) for each in problem.activities)
            if moved > problem.max_moves:
                have = plural(moved, "task has", "tasks have")
                self.breaches.append(f"{have} left the present plan, and at most {problem.max_moves:,} may.")
        if problem.deadline is not None:
            past = max(0, max(self.ends.values(), default=0) - problem.deadline)
            paid["deadline"] = past * exact(problem.late_cost or 0)
        load, overload, prices = {}, {}, {}
        for resource in problem.resources:
            load[resource.name], overload[resource.name], prices[resource.name] = self._carry(resource)
        breakdown: dict[str, Any] = {"overload": {name: figure(price) for name, price in prices.items()}}
        breakdown |= {term: figure(price) for term, price in paid.items()}
        return Verdict(
            tuple(self.breaches), figure(sum(prices.values()) + sum(paid.values())), breakdown, load, overload
        )

    def _spend(self, given: Placement, left_out: Collection[str]) -> None:
        spent: dict[str, Exact] = dict.fromkeys(self.problem.budgets, 0)
        for each in (each for each in self.problem.activities if spent and each.name not in left_out):
            for name, amount in each.spent(int(given.modes.get(each.name, 0))).items():
                spent[name] += amount
        for name, budget in self.problem.budgets.items():
            if spent[name] > exact(budget):
                self.breaches.append(
                    f"The work spends {figure(spent[name])} of {quoted(name)}, and the budget is {budget}."
                )

    def _keep_apart(self) -> None:
        activities = self.problem.activities
        pairs = {tuple(sorted((each.name, other))) for each in activities for other in each.not_with}
        by_name = {each.name: each for each in activities if pairs}
        for pair in sorted(pair for pair in pairs if all(name in self.begins for name in pair)):
            if slots := set.intersection(*(self._slots(by_name[name]) for name in pair)):
                one, other = map(self.words.task, pair)
                self.breaches.append(
                    f"{one} and {other} must not overlap, and do {self.words.at} {self.words.start(min(slots))}."
                )

    def _slots(self, activity: Activity) -> set[int]:
        spans = self.pieces.get(activity.name) or [(self.begins[activity.name], self.ends[activity.name])]
        slots = (slot for first, end in spans for slot in range(max(0, first), min(end, self.problem.horizon)))
        return {slot for slot in slots if not activity.working_time or self._is_worked(activity.working_time, slot)}

    def _place(self, activity: Activity, given: Placement) -> None:
        name, time = activity.name, activity.working_time
        start, (duration, demand) = int(given.starts[name]), activity.ways()[int(given.modes.get(name, 0))]
        team = zip(activity.choices, given.chosen.get(name, ()), strict=True)
        asked = [*demand.items(), *((member, choice.units) for choice, names in team for member in names)]
        faults: Iterable[str] = ()
        if activity.effort:
            load = given.efforts[name]["load"]
            end = start + len(load)
            self.loads.add_slots(given.efforts[name]["resource"], load, start)
            faults = effort_faults(
                activity, start, load, lambda slot: not time or self._is_worked(time, slot), self.words
            )
        elif name in given.pieces:
            pieces = self.pieces[name] = [(int(first), int(end)) for first, end in given.pieces[name]]
            end, faults = pieces[-1][1], self._in_pieces(activity, start, duration, asked)
        else:
            end = self._end(time, start, duration) if time and duration else start + duration
            for resource, amount in asked:
                self.loads.add(resource, amount, start, duration, time)
        self.begins[name], self.ends[name] = start, end
        for fault in (*self._out_of_time(activity, start, end), *faults):
            self.breaches.append(f"{self.words.task(name)} {fault}.")
        if activity.split:
            self.paid["pauses"] = self.paid.get("pauses", 0) + exact(activity.split.cost) * len(
                self.pieces.get(name, ())[1:]
            )
        if activity.late_cost and activity.due is not None and end > activity.due:
            self.paid["late"] += exact(activity.late_cost) * (end - activity.due)
        if (activity.move_cost or activity.change_cost) and activity.planned not in (None, start):
            self.paid["moved"] += exact(activity.move_cost) * abs(start - (activity.planned or 0)) + exact(
                activity.change_cost
            )

    def _in_pieces(
        self, activity: Activity, start: int, duration: int, asked: Sequence[tuple[str, Demand]]
    ) -> list[str]:
        """Steps go on where they stopped."""
        pieces, done = self.pieces[activity.name], 0
        faults = list(pieces_faults(self.problem, activity, start, duration, pieces, self.words))
        for first, end in pieces:
            length = self.problem.worked(activity, first, end)
            for resource, amount in asked:
                steps = steps_within(steps_of(amount, duration), done, done + length)
                self.loads.add(resource, steps, first, length, activity.working_time)
            if done and activity.start_times and not self._is_worked(activity.start_times, first):
                faults.append(f"goes on {self.words.at} {self.words.start(first)}, outside its start times")
            done += length
        return faults

    def _out_of_time(self, activity: Activity, start: int, end: int) -> Iterator[str]:
        words, at, horizon = self.words, self.words.at, self.problem.horizon
        if start < activity.release:
            yield f"starts {at} {words.start(start)}, before its release {at} {words.start(activity.release)}"
        if activity.start is not None and start != activity.start:
            yield f"starts {at} {words.start(start)}, but is pinned to {words.start(activity.start)}"
        if activity.working_time and end > start and not self._is_worked(activity.working_time, start):
            yield f"starts {at} {words.start(start)}, outside its working time {quoted(activity.working_time)}"
        if activity.start_times and not self._is_worked(activity.start_times, start):
            yield f"starts {at} {words.start(start)}, outside its start times {quoted(activity.start_times)}"
        if end > NEVER and activity.working_time is not None:
            yield f"never ends, as its working time {quoted(activity.working_time)} runs out"
            return
        if activity.due is not None and activity.late_cost is None and end > activity.due:
            yield f"ends {at} {words.end(end)}, after it is due {at} {words.end(activity.due)}"
        if end > horizon:
            yield f"ends {at} {words.end(end)}, past the {words.horizon} of {words.end(horizon)}"

    # A point outside the horizon is a breach as it is. Only to put that in words is the engines' timetable asked.

    def _end(self, time: str, start: int, duration: int) -> int:
        worked = self.loads.worked[time]
        if 0 <= start < len(worked.before) and (last := worked.before[start] + duration - 1) < len(worked.slots):
            return worked.slots[last] + 1
        return max(self.problem.working_times[time].timetable.end(start, duration), (start >= 0) * len(worked.before))

    def _is_worked(self, time: str, slot: int) -> bool:
        flags = self.loads.worked[time].flags
        return bool(flags[slot]) if 0 <= slot < len(flags) else self._before(time, slot + 1) > self._before(time, slot)

    def _before(self, time: str, slot: int) -> int:
        before = self.loads.worked[time].before
        return before[slot] if 0 <= slot < len(before) else self.problem.working_times[time].timetable.before(slot)

    def _follow(self, link: Precedence) -> None:
        source = (self.ends if link.type[0] == "F" else self.begins)[link.before]
        target = (self.ends if link.type[1] == "F" else self.begins)[link.after]
        if link.working_time is not None and link.lag:
            source, target = self._before(link.working_time, source), self._before(link.working_time, target)
        if (shortfall := source + link.lag - target) > 0:
            if link.cost is None:
                self.breaches.append(f"{self.words.link(link)}, and is {self.words.lag(shortfall)} too early.")
            else:
                self.paid["precedences"] += exact(link.cost) * shortfall

    def _carry(self, resource: Resource) -> tuple[list[Figure], list[Figure], Exact]:
        """A resource's load, its overload and the price of that."""
        horizon, scale, period = self.problem.horizon, self.problem.scales.units[resource.name], resource.period
        load, ideal = self.loads.by_period(resource), by_period(resource.ideal, scale, horizon, period)
        indices = range(len(load))
        over = {index: load[index] - ideal[index] for index in compress(indices, map(gt, load, ideal))}
        if resource.max is not None:
            ceiling = by_period(resource.max, scale, horizon, period)
            self._report(resource, load, ceiling, [*compress(indices, map(gt, load, ceiling))], "above its max")
        if resource.min:
            floor = by_period(resource.min, scale, horizon, period)
            self._report(resource, load, floor, [*compress(indices, map(gt, floor, load))], "below its min")
        overload = _spread(over, len(load), scale)
        self.breaches += self._broken_rules(resource, overload)
        if resource.peak_cost:
            highest = Fraction(max(over.values(), default=0), scale)
            self.paid["peaks"] = self.paid.get("peaks", 0) + exact(resource.peak_cost) * highest
        return figures(load, scale), overload, _price(resource, over, scale)

    def _report(
        self, resource: Resource, load: Sequence[int], limit: Sequence[int], broken: list[int], side: str
    ) -> None:
        """A sentence for each period that breaks a limit. With dates, one for each stretch of like periods."""
        words, scale, period = self.words, self.problem.scales.units[resource.name], resource.period

        def likeness(item: tuple[int, int]) -> tuple[int, int, int]:
            count, index = item
            return load[index], limit[index], index - count if words.calendar and period == 1 else index

        for (used, allowed, _), run in groupby(enumerate(broken), likeness):
            indices = [index for _, index in run]
            where = words.stretch(indices[0] * period, min(self.problem.horizon, (indices[-1] + 1) * period))
            has, may = (words.load(resource, figure(amount, scale)) for amount in (used, allowed))
            self.breaches.append(f"{quoted(resource.name)} carries {has} {where}, {side} of {may}.")

    def _broken_rules(self, resource: Resource, overload: Sequence[Figure]) -> Iterator[str]:
        rules = self.problem.rules_on(resource)
        costs = cost_variables(resource, overload) if rules else ()
        for rule in rules:
            kind = f" ({rule.kind})" if hasattr(rule, "kind") else ""
            for indices, message in rule.breaches(costs):
                where = self.words.cost_variables(resource, indices)
                how = (
                    "" if self.words.calendar and kind else f": {message}"
                )  # a built-in rule counts in slots and parts
                yield f'{quoted(resource.name)} breaks the rule "{self.words.rule(rule)}"{kind} {where}{how}.'


def _spread(amounts: Mapping[int, int], periods: int, scale: int) -> list[Figure]:
    """A figure for every period, from the scaled amounts of those that are not 0."""
    spread: list[Figure] = [0] * periods
    for index, amount in zip(amounts, figures(list(amounts.values()), scale), strict=True):
        spread[index] = amount
    return spread


def _price(resource: Resource, over: Mapping[int, int], scale: int) -> Exact:
    weights, power = resource.weight, resource.power
    by_weight: defaultdict[Figure, Exact] = defaultdict(int)
    bands = [(width and int(exact(width) * scale), exact(price)) for width, price in resource.tiers or ()]
    for index, amount in over.items():
        weight = weights[index * resource.period] if isinstance(weights, Series) else cast(Figure, weights)
        by_weight[weight] += _in_bands(amount, bands) if bands else amount**power
    price = sum(exact(weight) * amount for weight, amount in by_weight.items())
    return price if scale == 1 else Fraction(price, scale**power)


def _in_bands(amount: int, bands: Sequence[tuple[Any, Exact]]) -> Exact:
    paid: Exact = 0
    for width, price in bands:
        taken = amount if width is None else min(amount, width)
        paid, amount = paid + price * taken, amount - taken
    return paid


def cost_variables(resource: Resource, overload: Sequence[Figure]) -> Sequence[int]:
    """The overload summed by bucket: what the rules see. A value that is not whole is a `Fraction`."""
    values = cast(list[int], [value if type(value) is int else exact(value) for value in overload])
    if resource.bucket == 1:
        return values
    return [sum(values[first : first + resource.bucket]) for first in range(0, len(values), resource.bucket)]
