"""The paper's worked examples, and one small case for each of its rules."""

from dataclasses import replace

import pytest

from overload_sched import Activity, Problem, Resource, generate, read, rules
from overload_sched.engines.board import Board
from overload_sched.engines.native import engine, sweep
from overload_sched.engines.native.conflicts import CrowdedError
from overload_sched.engines.native.cumulative import Cumulative
from overload_sched.engines.native.kernel import ConflictError, Store
from overload_sched.engines.native.network import Network
from overload_sched.engines.native.relaxed import RelSoftCumulativeSum
from overload_sched.engines.native.settings import DEFAULT, NAMED, PAPER
from overload_sched.engines.native.soft_terms import Sum
from overload_sched.problem.numeric.indexed import Indexed


def job(name, duration, demand, **dates):
    return Activity(name, duration, {"crew": demand}, **dates)


def built(horizon, ideal, maximum, activities, settings=PAPER, ruled=(), **resource):
    problem = Problem(horizon, [Resource("crew", ideal, maximum, **resource)], activities, rules=ruled)
    network = Network(Indexed.of(problem), settings)
    network.build()
    return network


def solved(problem, settings, node_limit=None):
    board = Board(problem, 60)
    engine.run(board, settings, node_limit)
    return board.result()


def least_costs(network):
    return network.store.low[network.resources[0].span]


def most_costs(network):
    return network.store.high[network.resources[0].span]


def test_example_1_only_the_long_activity_has_a_compulsory_part():
    store = Store()
    a = sweep.Job(store.variable(1, 4), store.constant(5), store.constant(2))
    b = sweep.Job(store.variable(1, 6), store.constant(3), store.constant(1))
    assert sweep.compulsory_parts(sweep.extents(store, [a, b])) == [(4, 6, 2)]


def test_a_compulsory_part_takes_the_least_duration_and_demand():
    store = Store()
    varying = sweep.Job(store.variable(1, 2), store.variable(3, 9), store.variable(2, 5))
    assert sweep.compulsory_parts(sweep.extents(store, [varying])) == [(2, 4, 2)]


def test_the_cumulated_profile_adds_the_parts():
    assert sweep.cumulated_profile([(1, 4, 2), (3, 5, 1)], 6) == [(0, 1, 0), (1, 3, 2), (3, 4, 3), (4, 5, 1), (5, 6, 0)]


def test_pruning_rule_1_removes_exactly_the_starts_that_overlap():
    network = built(10, 3, 3, [job("wall", 2, 2, start=4), job("free", 3, 2)])
    assert type(network.resources[0]) is Cumulative
    assert list(network.store.values(1)) == [0, 1, 6, 7]


def test_feasibility_rule_1_fails_where_no_part_is_compulsory():
    with pytest.raises(CrowdedError) as failure:
        built(20, 1, 1, [job(name, 2, 1, release=3, due=8) for name in "abc"])
    assert (failure.value.first, failure.value.end) == (3, 8)


def test_example_2_the_profile_raises_the_cost_variables():
    network = built(6, 3, 7, [job("a", 5, 3, start=0), job("b", 3, 2, start=1), job("free", 1, 1)])
    assert least_costs(network) == [0, 2, 2, 2, 0, 0]


@pytest.mark.parametrize(
    ("settings", "starts"), [(PAPER, [0, 1, 2, 3]), (replace(PAPER, exact_ceilings=True), [0, 2, 3])]
)
def test_pruning_rule_2_takes_the_highest_ceiling_of_a_rectangle(settings, starts):
    network = built(4, 2, 5, [job("wall", 4, 2), job("free", 1, 1)], settings, [rules.Excludes([1], [1])])
    assert list(network.store.values(1)) == starts


def test_feasibility_rule_2_reads_the_cost_variables_upper_bounds():
    network = built(20, 1, 2, [job(name, 2, 1, release=3, due=8) for name in "abc"])
    for variable in network.resources[0].cost_vars[3:8]:
        network.store.set_max(variable, 0)
    with pytest.raises(CrowdedError):
        network.store.propagate()


def test_the_final_check_refuses_a_cost_variable_above_the_true_overload():
    network = built(3, 1, 3, [job("a", 1, 1), job("b", 1, 1)])
    network.store.set_min(network.resources[0].cost_vars[2], 1)
    network.store.propagate()
    network.store.set_max(0, 0)
    network.store.set_max(1, 0)
    with pytest.raises(ConflictError):
        network.store.propagate()


def test_example_3_the_sum_propagates_back():
    store = Store()
    parts = store.variables([1] * 3, [3] * 3)
    total = Sum(store, parts).cost
    store.propagate()
    assert (store.low[total], store.high[total]) == (3, 9)
    store.set_max(total, 4)
    store.propagate()
    assert [store.high[part] for part in parts] == [2, 2, 2]


def test_the_cost_propagates_back_to_the_cost_variables():
    network = built(3, 1, 7, [job("a", 1, 3, start=0), job("b", 1, 1), job("c", 1, 3)])
    network.store.set_max(network.cost, 4)
    network.store.propagate()
    assert most_costs(network) == [4, 2, 2]


@pytest.mark.parametrize(("name", "bound"), [("external-sum", 1), ("paper", 2), ("partition", 3)])
def test_lb1_lb2_and_the_partition_each_see_more(name, bound):
    early = [job(f"early {k}", 1, 1, due=2) for k in range(3)]
    late = [job(f"late {k}", 1, 1, release=8) for k in range(3)]
    assert built(10, 1, 5, [*early, job("tall", 1, 2, start=5), *late], NAMED[name]).lower_bound() == bound


@pytest.mark.parametrize(("name", "bound"), [("paper", 0), ("local-violations", 4)])
def test_local_violations_add_up(name, bound):
    assert built(20, 2, 5, [job("a", 2, 3), job("b", 2, 3)], NAMED[name]).lower_bound() == bound


@pytest.mark.parametrize(
    ("name", "most"), [("paper", [0, 0, 0, 0, 1, 4, 1, 0, 4]), ("valuation", [4, 4, 4, 4, 4, 4, 4, 4, 4])]
)
def test_side_constraints_prune_only_in_the_variable_based_model(name, most):
    pinned = [job("a", 3, 4, start=4), job("b", 1, 1, start=5), job("free", 1, 2)]
    assert most_costs(built(9, 3, 7, pinned, NAMED[name], "paper")) == most


@pytest.mark.parametrize("settings", [PAPER, DEFAULT])
def test_example_4_a_week_of_minutes_has_49_cost_variables(settings):
    work = [job("base", 2940, 3), job("a", 30, 1, release=45, due=180), job("b", 20, 2, release=100, due=400)]
    half_days = [rules.AtMostOverloaded(window=4, count=1)]
    resource = built(2940, 3, 7, work, settings, half_days, bucket=60).resources[0]
    assert (type(resource), len(resource.cost_vars)) == (RelSoftCumulativeSum, 49)

    result = solved(Problem(2940, [Resource("crew", 3, 7, bucket=60)], work, rules=half_days), settings)
    assert (result.status, result.cost) == ("optimal", 70)
    assert result.starts["a"] // 60 == (result.starts["a"] + 29) // 60


@pytest.mark.parametrize("settings", [PAPER, DEFAULT])
@pytest.mark.parametrize(("case", "optimum"), [(1986, 1), (1987, 2), (1988, 1), (1989, 0), (1990, 1)])
def test_the_authors_cases_give_their_optima(shared, settings, case, optimum):
    result = solved(read(shared / "benchmarks" / "authors" / f"{case}.json"), settings)
    assert (result.status, result.cost) == ("optimal", optimum)


def test_the_interval_bound_saves_nodes():
    problem = generate(9, 9, seed=1, rules=())
    with_bound = solved(problem, PAPER)
    assert with_bound.status == "optimal"
    assert solved(problem, NAMED["external-sum"], 5 * with_bound.nodes).status == "feasible"


def test_propagating_side_constraints_saves_nodes():
    problem = generate(10, 14, seed=5)
    assert solved(problem, PAPER).nodes < solved(problem, NAMED["valuation"]).nodes
