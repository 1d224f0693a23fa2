import random
from itertools import product

import numpy as np
import pytest
from ortools.sat.python import cp_model

from overload_sched import InputError, generate, rules
from overload_sched.cpsat import add_soft_cumulative, add_soft_cumulative_sum, drop_in
from tests.strategies import random_rule


def solver_of(**parameters):
    solver = cp_model.CpSolver()
    for name, value in {"num_workers": 1, "max_deterministic_time": 20, **parameters}.items():
        setattr(solver.parameters, name, value)
    return solver


def fixed_size_intervals(model, durations, horizon):
    starts = [model.new_int_var(0, horizon - duration, "") for duration in durations]
    return [model.new_fixed_size_interval_var(*pair, "") for pair in zip(starts, durations, strict=True)]


def random_job(draw, model, horizon):
    """An interval, its demand, the variables that decide them, and every choice of those variables."""
    first, shortest, least = draw.randint(-1, 1), draw.randint(0, 2), draw.randint(0, 2)
    domains = [
        range(first, horizon + draw.randint(-1, 1)),
        range(shortest, shortest + draw.choice([1, 1, 2])),
        range(least, least + draw.choice([1, 1, 2])),
        range(draw.choice([0, 1]), 2),
    ]
    start, size, demand, present = variables = [model.new_int_var(each[0], each[-1], "") for each in domains]
    end = model.new_int_var(-1, horizon + 3, "")
    model.add(end == start + size)
    if len(domains[3]) == 1:
        interval = model.new_interval_var(start, size, end, "")
    else:
        absent = model.new_bool_var("")
        model.add(absent + present == 1)
        interval = model.new_optional_interval_var(start, size, end, ~absent, "")
    return interval, draw.choice([demand, 2 * demand - demand]), variables, list(product(*domains))


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables):
        super().__init__()
        self.variables, self.seen = variables, set()

    def on_solution_callback(self):
        self.seen.add(tuple(map(self.value, self.variables)))


@pytest.mark.parametrize("encoding", ["counts", "runs", "filler"])
@pytest.mark.parametrize("seed", range(30))
def test_the_solutions_are_exactly_those_of_the_definition(seed, encoding, monkeypatch):
    monkeypatch.setattr(drop_in, "_encoding", lambda _: encoding)
    draw, model, horizon = random.Random(seed), cp_model.CpModel(), 4
    intervals, demands, variables, choices = zip(*(random_job(draw, model, horizon) for _ in range(2)), strict=True)
    ideal, weight = ([draw.randint(0, 2) for _ in range(horizon)] for _ in range(2))
    maximum, bucket, power = draw.choice([None, 3, 4]), draw.choice([1, 1, 3]), draw.choice([1, 2])
    penalty = "quadratic" if power == 2 else "linear"
    soft = add_soft_cumulative_sum(
        model, intervals, demands, ideal, maximum, bucket=bucket, weight=weight, penalty=penalty
    )
    posted = [random_rule(draw, len(soft.cost_vars)) for _ in range(draw.randint(0, 2))]
    for rule in posted:
        soft.add_rules(rule)

    expected = set()
    for jobs in product(*choices):
        present = [(start, start + size, demand) for start, size, demand, there in jobs if there]
        load = [sum(demand for start, end, demand in present if start <= slot < end) for slot in range(horizon)]
        over = [max(0, used - free) for used, free in zip(load, ideal, strict=True)]
        costs = [sum(over[first : first + bucket]) for first in range(0, horizon, bucket)]
        fits = all(start >= 0 and end <= horizon for start, end, _ in present) and max(load) <= (maximum or 99)
        if fits and not any(list(rule.breaches(costs)) for rule in posted):
            cost = sum(price * each**power for price, each in zip(weight, over, strict=True))
            expected.add((*jobs[0], *jobs[1], *load, *over, *costs, cost))
    collector = Collector([*variables[0], *variables[1], *soft.load, *soft.overload, *soft.cost_vars, soft.cost])
    status = solver_of(enumerate_all_solutions=True).solve(model, collector)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    assert collector.seen == expected


def test_cost_stays_exact_when_it_is_maximised():
    model = cp_model.CpModel()
    soft = add_soft_cumulative_sum(model, fixed_size_intervals(model, [2, 3], 8), [2, 2], ideal=3, maximum=9, horizon=8)
    model.maximize(soft.cost)
    solver = solver_of()
    assert solver.solve(model) == cp_model.OPTIMAL
    assert solver.value(soft.cost) == 2


def week(seed):
    model, activities = cp_model.CpModel(), generate(seed=seed).activities
    intervals = fixed_size_intervals(model, [each.duration for each in activities], 35)
    demands = [each.demand["crew"] for each in activities]
    soft = add_soft_cumulative_sum(model, intervals, demands, ideal=3, maximum=7, horizon=35)
    soft.add_rules(rules.paper())
    model.minimize(soft.cost)
    return model, sum(each.duration * each.demand["crew"] for each in activities) - 3 * 35


def test_a_week_with_too_much_work_is_refuted():
    model, _ = next(pair for pair in map(week, range(100)) if pair[1] > 30)
    assert solver_of().solve(model) == cp_model.INFEASIBLE


def test_a_week_is_proved_at_its_energy_bound():
    model, need = next(pair for pair in map(week, range(100)) if 5 < pair[1] < 15)
    solver = solver_of()
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, need)


def test_the_objective_is_left_alone_and_the_plain_constraint_has_no_cost():
    model = cp_model.CpModel()
    soft = add_soft_cumulative(model, fixed_size_intervals(model, [2, 3], 8), np.array([2, 2]), ideal=3)
    assert not model.has_objective()
    assert not hasattr(soft, "cost")
    assert [type(each) for each in soft.cost_vars] == [cp_model.IntVar] * 8


def test_no_intervals_cost_nothing():
    model, solver = cp_model.CpModel(), solver_of()
    soft = add_soft_cumulative_sum(model, [], [], ideal=0, horizon=3)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert [solver.value(each) for each in (*soft.cost_vars, soft.cost)] == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": [1]}, "demands: there are 1 for 2 intervals"),
        ({"demands": [1, -1]}, r"demands\[1\]: must be at least 0"),
        ({"demands": [1.5, 1]}, r"demands\[0\]: must be a whole number"),
        ({"demands": [cp_model.CpModel().new_int_var(0, 2, ""), 1]}, r"demands\[0\]: .* of this model"),
        ({"intervals": fixed_size_intervals(cp_model.CpModel(), [1, 1], 4)}, r"intervals\[0\]: .* of this model"),
        ({"intervals": 3}, "intervals: must be a list"),
        ({"ideal": [1, 2]}, "ideal: the list has 2 values"),
        ({"maximum": 1}, "maximum: max is 1, below the ideal"),
        ({"horizon": 0}, "horizon: must be at least 1"),
        ({"bucket": 0}, "bucket: must be at least 1"),
        ({"penalty": "cubic"}, "penalty: must be"),
    ],
)
def test_a_bad_argument_is_named_and_the_model_is_untouched(change, message):
    model = cp_model.CpModel()
    arguments = {"intervals": fixed_size_intervals(model, [1, 2], 4), "demands": [1, 2], "ideal": 2, "horizon": 4}
    before = str(model)
    with pytest.raises(InputError, match=message):
        add_soft_cumulative_sum(model, **{**arguments, **change})
    assert str(model) == before


@pytest.mark.parametrize(
    ("rule", "message"),
    [(rules.Excludes([0], [9]), "past the last cost variable"), (rules.paper(resource="crane"), 'no resource "crane"')],
)
def test_a_rule_that_does_not_fit_is_refused(rule, message):
    model = cp_model.CpModel()
    soft = add_soft_cumulative(model, fixed_size_intervals(model, [1], 4), [1], ideal=2, name="crew")
    with pytest.raises(InputError, match=message):
        soft.add_rules(rule)


class Solutions(cp_model.CpSolverSolutionCallback):
    def __init__(self, *groups):
        super().__init__()
        self.groups, self.found = groups, set()

    def on_solution_callback(self):
        self.found.add(tuple(tuple(map(self.value, group)) for group in self.groups))


@pytest.mark.parametrize("encoding", ["counts", "runs", "filler"])
@pytest.mark.parametrize("seed", range(8))
def test_capacities_that_vary_and_periods_have_the_solutions_of_the_definition(seed, encoding, monkeypatch):
    monkeypatch.setattr(drop_in, "_encoding", lambda _: encoding)
    draw, model, horizon = random.Random(seed), cp_model.CpModel(), 5
    period, sizes, demands = 1 + seed % 3, [draw.randint(1, 3) for _ in "ab"], [draw.randint(1, 3) for _ in "ab"]
    starts = [model.new_int_var(0, horizon - size, "") for size in sizes]
    hired, is_there = model.new_int_var(0, 2, ""), model.new_bool_var("")
    intervals = [
        model.new_fixed_size_interval_var(starts[0], sizes[0], ""),
        model.new_optional_fixed_size_interval_var(starts[1], sizes[1], is_there, ""),
    ]

    def capacities(hired):
        ideal = [hired, hired, 1, 2 * hired, 2 - hired] if seed % 2 else hired + 1
        return ideal, [None, 3, hired + 2, [hired + 1, 4, 4, hired + 3, 3]][seed // 2]

    soft = add_soft_cumulative_sum(model, intervals, demands, *capacities(hired), horizon, period=period)
    solutions = Solutions([*starts, hired, is_there], soft.load[:], soft.overload, [soft.cost])
    solver_of(enumerate_all_solutions=True).solve(model, solutions)

    def summed(figures):
        figures = figures if isinstance(figures, list) else [99 if figures is None else figures] * horizon
        return [sum(figures[first : first + period]) for first in range(0, horizon, period)]

    wanted = set()
    for a, b, count, there in product(*(range(horizon - size + 1) for size in sizes), range(3), range(2)):
        by_slot = [
            demands[0] * (a <= t < a + sizes[0]) + there * demands[1] * (b <= t < b + sizes[1]) for t in range(5)
        ]
        load, ideal, most = map(summed, (by_slot, *capacities(count)))
        over = tuple(max(0, k - n) for k, n in zip(load, ideal, strict=True))
        if all(k <= n for k, n in zip(load, most, strict=True)):
            wanted.add(((a, b, count, there), tuple(load), over, (sum(over),)))
    assert solutions.found == wanted != set()
