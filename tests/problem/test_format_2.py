"""The checker and the numeric view against the definitions, written out slot by slot."""

import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Choice, InputError, Precedence, Problem, Resource, WorkingTime, check, solve
from overload_sched.problem.check.checker import cost_variables
from overload_sched.problem.model.problem import per_slot
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import critical_path, link_windows
from tests.brute_force import valid_placements
from tests.strategies import mixed_problems, random_working_time

OFFICE = {"office": {"work": [[0, 5]], "repeat": 7, "off": [[9, 10]]}}


def is_worked(time, slot):
    if time is None:
        return True
    usual = any(
        t == slot or (time.repeat and (t - slot) % time.repeat == 0) for span in time.work for t in range(*span)
    )
    return usual and not any(first <= slot < end for first, end in time.off)


def exactly(value):
    return Fraction(str(value or 0))


def by_definition(problem, starts, modes, chosen):
    """The cost of a valid schedule, and each resource's load by period."""
    horizon, cost, ends = problem.horizon, 0, {}
    loads = {each.name: [0] * horizon for each in problem.resources}
    for each in problem.activities:
        if each.name not in starts:
            cost += exactly(each.skip_cost)
            continue
        start, (duration, demand) = starts[each.name], each.ways()[modes.get(each.name, 0)]
        slots = [t for t in range(start, horizon) if is_worked(problem.working_times.get(each.working_time), t)]
        assert not duration or slots[0] == start
        ends[each.name] = slots[duration - 1] + 1 if duration else start
        picked = zip(each.choices, chosen.get(each.name, ()), strict=True)
        for name, amount in [*demand.items(), *((name, choice.units) for choice, names in picked for name in names)]:
            steps = amount if isinstance(amount, tuple) else [(duration, amount)]
            for slot, units in zip(slots, [units for length, units in steps for _ in range(length)], strict=False):
                loads[name][slot] += exactly(units)
        cost += exactly(each.late_cost) * max(0, ends[each.name] - (horizon if each.due is None else each.due))
        if each.planned not in (None, start):
            cost += exactly(each.change_cost) + exactly(each.move_cost) * abs(start - each.planned)
    for link in problem.precedences:
        if link.before in starts and link.after in starts:
            time = problem.working_times.get(link.working_time) if link.lag else None
            points = (
                (ends if kind == "F" else starts)[name]
                for kind, name in zip(link.type, (link.before, link.after), strict=True)
            )
            source, target = (sum(is_worked(time, t) for t in range(point)) for point in points)
            assert link.cost is not None or target - source >= link.lag
            cost += exactly(link.cost) * max(0, link.lag - target + source)
    cost += exactly(problem.late_cost) * max(0, max(ends.values(), default=0) - (problem.deadline or 0))
    for each in problem.resources:
        firsts = range(0, horizon, each.period)
        load, ideal, floor = (
            [sum(map(exactly, values[t : t + each.period])) for t in firsts]
            for values in (loads[each.name], per_slot(each.ideal, horizon), per_slot(each.min, horizon))
        )
        assert all(used >= least for used, least in zip(load, floor, strict=True))
        over = [max(0, used - free) for used, free in zip(load, ideal, strict=True)]
        cost += sum(
            exactly(per_slot(each.weight, horizon)[t]) * v**each.power for t, v in zip(firsts, over, strict=True)
        )
        cost += exactly(each.peak_cost) * max(over)
        loads[each.name] = load
    return cost, loads


@given(st.integers(0, 2**32))
def test_a_timetable_counts_and_finds_the_worked_slots(seed):
    time = random_working_time(random.Random(seed), 20)
    worked = [slot for slot in range(120) if is_worked(time, slot)]
    assert np.flatnonzero(np.diff(time.timetable.table(119))).tolist() == worked
    assert [time.timetable.slot(count) for count in range(len(worked))] == worked
    assert [time.timetable.before(t) for t in range(120)] == [sum(w < t for w in worked) for t in range(120)]


@settings(max_examples=50)
@given(mixed_problems(choices=True, longest=5))
def test_the_checker_and_the_view_follow_the_definitions(problem):
    indexed = Indexed.of(problem)
    windows = link_windows(indexed)
    for starts, modes, chosen, verdict in islice(valid_placements(problem), 0, 60, 3):
        cost, loads = by_definition(problem, starts, modes, chosen)
        assert exactly(verdict.cost) == cost == Fraction(indexed.scaled(verdict.cost), problem.scales.cost)
        assert {name: list(map(exactly, load)) for name, load in verdict.load.items()} == loads
        lowered = [[0] * len(resource.ideal) for resource in indexed.resources]
        for activity, task, (first, last) in zip(problem.activities, indexed.tasks, windows, strict=True):
            if (start := starts.get(activity.name)) is not None:
                mode = task.modes[modes.get(activity.name, 0)]
                assert first <= start <= last
                assert start in task.starts(mode)
                for step in mode.pieces():
                    for period, load in task.loads(step, start, indexed.resources[step.resource].period):
                        lowered[step.resource][period] += Fraction(load, indexed.resources[step.resource].scale)
        assert chosen or lowered == list(loads.values())


@settings(max_examples=60)
@given(mixed_problems(most_activities=1))
def test_the_view_allows_exactly_the_starts_that_the_checker_does(problem):
    problem = replace(problem, rules=(), resources=[replace(each, max=None) for each in problem.resources])
    [task] = Indexed.of(problem).tasks
    allowed = {(start, number) for number, mode in enumerate(task.modes) for start in task.starts(mode)}
    tried = product(range(problem.horizon + 2), range(len(task.modes)))
    assert allowed == {(start, mode) for start, mode in tried if check(problem, {"a0": start}, {"a0": mode})}


@settings(max_examples=60)
@given(mixed_problems(), st.data())
def test_scaled_rules_hold_when_the_rules_hold_on_fractions(problem, data):
    for stated, resource in zip(problem.resources, Indexed.of(problem).resources, strict=True):
        room = [top - low for top, low in zip(resource.ceiling, resource.ideal, strict=True)]
        over = [min(most, data.draw(st.sampled_from([0, 0, 1, resource.scale, resource.scale + 1]))) for most in room]
        costs = cost_variables(stated, [Fraction(each, resource.scale) for each in over])
        broken = any(any(rule.breaches(costs)) for rule in problem.rules_on(stated))
        assert broken != all(each.holds(cost_variables(stated, over)) for each in resource.primitives)


@settings(max_examples=60)
@given(mixed_problems())
def test_with_one_mode_each_the_windows_and_the_critical_path_are_exact(problem):
    activities = [replace(each, modes=None, duration=each.ways()[0][0], demand={}) for each in problem.activities]
    problem = replace(problem, rules=(), resources=[], activities=activities)
    found = [starts for starts, *_ in valid_placements(problem)]
    spans = [[starts[each.name] for starts in found] for each in activities]
    assert link_windows(Indexed.of(problem)) == ([(min(each), max(each)) for each in spans] if found else None)
    if found:
        assert critical_path(problem) == min(
            max(problem.end(a, starts[a.name]) for a in activities) for starts in found
        )


def test_links_both_modes_in_working_time_tie_two_starts_together():
    activities = [Activity("a", 4, working_time="office"), Activity("b", 2, working_time="office", release=11)]
    links = [Precedence("a", "b", lag=-4, working_time="office"), Precedence("b", "a", lag=-2, working_time="office")]
    problem = Problem(21, [], activities, links, working_times=OFFICE)
    assert (link_windows(Indexed.of(problem)), critical_path(problem)) == ([(11, 15), (11, 15)], 17)


def test_working_times_that_never_meet_leave_no_critical_path():
    times = {"even": WorkingTime([(0, 1)], 200), "odd": WorkingTime([(1, 2)], 200)}
    problem = Problem(9, [], [Activity("a", 1, working_time="even", start_times="odd")], working_times=times)
    with pytest.raises(InputError, match='links of "a" never let it finish'):
        critical_path(problem)
    assert solve(problem, goal="finish", explain=False).status == "infeasible"


@pytest.mark.parametrize("tenth", [0.1, Decimal("0.10"), Fraction(1, 10), np.float32(0.1), np.float64(0.1)])
def test_decimals_of_any_type_are_exact(tenth):
    problem = Problem(1, [Resource("crew", 0, weight=[tenth])], [Activity(name, 1, {"crew": tenth}) for name in "abc"])
    verdict = check(problem, dict.fromkeys("abc", 0))
    assert repr((verdict.cost, verdict.overload["crew"])) == "(0.03, [0.3])"


def test_a_cost_that_no_float_holds_is_a_decimal():
    problem = Problem(1, [Resource("crew", 0, weight=99999.9999)], [Activity("a", 1, {"crew": 99999.9999})])
    assert check(problem, {"a": 0}).cost == Decimal("99999.9999") ** 2


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Activity("a", 1, {"crew": 1 / 3}), "demand.crew: 0.3333333333333333 has more than 9 decimal places"),
        (lambda: Activity("a", 1, {"crew": float("nan")}), "must be a number, not nan"),
        (lambda: Activity("a", 2, {"crew": [[1, 1], [2, 1]]}), "the steps last 3 in all"),
        (lambda: Activity("a", 2, {"crew": [1, 1]}), r"demand.crew\[0\]: must be a list of two numbers"),
        (lambda: Activity("a", 2, choices=[{"form": ["Ann"]}]), 'Did you mean "from"'),
        (lambda: Activity("a", 2, choices=[{"from": ["Ann"], "count": 2}]), "2 cannot be chosen from 1 resource"),
        (lambda: Choice.skilled("wld", {"Ann": ["weld"]}), 'nobody has the skill "wld". Did you mean "weld"'),
        (lambda: WorkingTime([[5, 3]]), r"work\[0\]: the span ends at 3"),
        (lambda: Problem(3, [], [Activity("a", 1, start_times="ofice")], working_times=OFFICE), 'mean "office"'),
        (lambda: Problem(3, [], [], working_times={"x": {"work": [], "repeats": 1}}), 'Did you mean "repeat"'),
    ],
)
def test_a_bad_field_is_refused_with_its_place_and_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()
