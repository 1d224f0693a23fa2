import csv
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, InputError, Precedence, Problem, Resource, check, generate, read, rules, solve
from overload_sched.problem.edits import shifted
from overload_sched.problem.model.rules import AtMostOverloaded, Excludes, MaxConsecutive, MaxTotal, NotAcrossBoundary
from tests.brute_force import assert_agrees
from tests.strategies import mixed_problems, open_project, tiny_problems

ENGINES = ["auto", "cpsat", "native", "local"]
CREW = Resource("crew", 2, 4)
PAIR = Problem(3, [CREW], [Activity("a", 2, {"crew": 2}), Activity("b", 2, {"crew": 2})])
small_problems = tiny_problems(most_activities=7, longest=9)


def least_cost(problem):
    result = solve(problem, 60, explain=False)
    assert result.status in ("optimal", "infeasible")
    return float("inf") if result.cost is None else result.cost


@pytest.mark.parametrize(("engine", "workers"), [("auto", 1), ("auto", 2), ("cpsat", 1), ("native", 1)])
@settings(max_examples=100)
@given(problem=tiny_problems())
def test_every_engine_agrees_with_brute_force(engine, workers, problem):
    assert_agrees(solve(problem, 60, workers, engine=engine, explain=False), problem)


@pytest.mark.parametrize("workers", [1, 2])
@settings(max_examples=60)
@given(problem=st.one_of(mixed_problems(), mixed_problems(choices=True)))
def test_the_engines_together_agree_with_brute_force_on_working_time_and_choices(workers, problem):
    assert_agrees(solve(problem, 60, workers, explain=False), problem)


@settings(max_examples=30)
@given(small_problems, st.integers(0, 99))
def test_renaming_and_reordering_leave_the_optimum_unchanged(problem, seed):
    activities = [replace(each, name=each.name[::-1]) for each in problem.activities]
    random.Random(seed).shuffle(activities)
    links = [replace(link, before=link.before[::-1], after=link.after[::-1]) for link in problem.precedences[::-1]]
    other = replace(problem, activities=activities, precedences=links, resources=problem.resources[::-1])
    assert least_cost(other) == least_cost(problem)


@settings(max_examples=30)
@given(small_problems)
def test_one_rule_fewer_or_more_capacity_never_raises_the_optimum(problem):
    assert least_cost(replace(problem, rules=problem.rules[1:])) <= least_cost(problem)
    # The other rules can ask for overload, which more capacity takes away.
    monotone = AtMostOverloaded | MaxTotal | NotAcrossBoundary | Excludes | MaxConsecutive
    problem = replace(problem, rules=[rule for rule in problem.rules if isinstance(rule, monotone)])
    larger = [
        replace(each, ideal=shifted(each.ideal, 1), max=None if each.max is None else shifted(each.max, 1))
        for each in problem.resources
    ]
    assert least_cost(replace(problem, resources=larger)) <= least_cost(problem)


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@settings(max_examples=50)
@given(problem=small_problems)
def test_no_activity_could_lie_earlier_or_nearer_its_plan_at_no_cost(engine, problem):
    result = solve(problem, 60, engine=engine, explain=False)
    for activity in problem.activities if result.starts else ():
        goal = activity.planned or 0
        for start in range(problem.horizon + 1):
            if abs(start - goal) < abs(result.starts[activity.name] - goal):
                verdict = check(problem, {**result.starts, activity.name: start}, result.modes)
                assert not verdict.valid or verdict.cost > result.cost


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("problem", "cost"),
    [
        (Problem(3, [], []), 0),
        (Problem(3, [CREW], [], rules="paper"), 0),
        (Problem(3, [], [Activity("a", 3), Activity("end", 0)], [Precedence("a", "end")]), 0),
        (Problem(3, [CREW], [Activity("a", 2, {"crew": 0})]), 0),
        (replace(PAIR, resources=[Resource("crew", 0)]), 8),
        (replace(PAIR, horizon=4, resources=[Resource("crew", 2, 2)]), 0),
        (replace(PAIR, resources=[Resource("crew", 2, 2)]), None),
        (Problem(2, [CREW], [], rules=[rules.Cardinality(2, {1: (1, 2)})]), None),
        (Problem(4, [Resource("crew", 1, weight=10**8)], [Activity("a", 3, {"crew": 10**9})]), 3 * (10**17 - 10**8)),
    ],
)
def test_odd_but_legal_problems_just_work(engine, problem, cost):
    unproved = engine == "local" and cost is not None  # the local search has no bound of its own
    result = solve(problem, 60, engine=engine, on_improvement=lambda progress: unproved and progress.cost == cost)
    assert (result.cost, result.warnings) == (cost, [])
    assert unproved or result.status == ("infeasible" if cost is None else "optimal")
    assert bool(result.conflict) == (cost is None)


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_honours_a_rule_of_ones_own(engine):
    @dataclass(frozen=True)
    class QuietMiddle(rules.Rule):
        def lower(self, size):
            yield rules.Tally([size // 2], at_most=0)

    activities = [Activity("a", 3, {"crew": 2}), Activity("b", 1, {"crew": 1})]
    problem = Problem(3, [replace(CREW, weight=[5, 1, 4])], activities, rules=[QuietMiddle()])
    result = solve(problem, 60, engine=engine, on_improvement=lambda progress: progress.cost == 4)
    assert (result.cost, result.starts["b"]) == (4, 2)


@pytest.mark.parametrize("engine", ["auto", "cpsat", "native"])
def test_the_authors_cases_give_their_known_optima(shared, engine):
    results = [solve(read(shared / f"benchmarks/authors/{year}.json"), 60, engine=engine) for year in range(1986, 1991)]
    assert [(each.status, each.cost) for each in results] == [("optimal", cost) for cost in (1, 2, 1, 0, 1)]


def test_the_reference_weeks_close_at_their_reference_values(shared):
    for row in csv.DictReader((shared / "benchmarks/weeks.csv").read_text().splitlines()):
        sizes = [[int(figure) for figure in task.split("x")] for task in row["tasks"].split()]
        activities = [Activity(f"a{k}", duration, {"crew": demand}) for k, (duration, demand) in enumerate(sizes)]
        result = solve(Problem(35, [Resource("crew", 3, 7)], activities, rules="paper"), 60, explain=False)
        assert (result.status, result.cost) == (row["status"], int(row["cost"]) if row["cost"] else None)


@pytest.mark.parametrize("engine", ["auto", "cpsat", "native"])
def test_one_worker_and_one_seed_give_one_schedule(engine):
    for problem in (generate(12, 17, seed=1), open_project(10)):
        first, again = (solve(problem, 60, workers=1, seed=7, engine=engine) for _ in range(2))
        assert first.status == "optimal"
        assert first.starts == again.starts


def test_a_solve_prints_nothing_and_leaves_no_thread_or_handler(capfd):
    threads, handlers = set(threading.enumerate()), [signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)]
    for engine in ENGINES:
        solve(open_project(), 0.3, engine=engine)
    assert set(threading.enumerate()) <= threads
    assert [signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)] == handlers
    assert capfd.readouterr() == ("", "")


def test_several_threads_solve_at_once():
    problems = [generate(seed=seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(least_cost, problems)) == list(map(least_cost, problems))


def test_the_callback_sees_each_improvement_and_can_stop_the_solve():
    seen = []

    def watch(progress):
        seen.append(progress)
        return sum(each.cost is not None for each in seen) >= 2

    problem = open_project()
    result = solve(problem, 600, on_improvement=watch)
    assert result.status == "feasible"
    assert check(problem, seen[-1].starts).cost == seen[-1].cost >= result.cost


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(open_project(), 600, on_improvement=lambda progress: 1 / 0)


def test_the_result_is_never_worse_than_a_warm_start_or_the_present_plan():
    problem, stop = open_project(), threading.Event()
    earlier = solve(problem, 600, on_improvement=lambda progress: progress.cost is not None)
    planned = [replace(each, planned=earlier.starts[each.name]) for each in problem.activities]
    stop.set()
    assert solve(problem, stop=stop).status == "unknown"
    assert solve(problem, stop=stop, warm_start=earlier).cost <= earlier.cost
    assert solve(replace(problem, activities=planned), stop=stop).cost <= earlier.cost


def test_a_warm_start_may_be_partial_and_invalid():
    assert solve(PAIR, warm_start={"a": -40, "gone": 2}).cost == 2


@pytest.mark.parametrize(
    "broken",
    ["engines.annealing.cycles.Cycles.run", "solving.pipeline.precheck", "solving.pipeline.tidy"],
    ids=lambda name: name,
)
def test_if_one_part_fails_the_others_answer_stands_with_a_warning(monkeypatch, forgiving, broken):
    def fail(*arguments, **options):
        raise RuntimeError("out of order")

    monkeypatch.setattr(f"overload_sched.{broken}", fail)
    result = solve(PAIR, 60)
    assert (result.status, result.cost) == ("optimal", 2)
    assert "out of order" in result.warnings[0]


@pytest.mark.parametrize(
    "setting",
    [
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"workers": 0},
        {"seed": 1.5},
        {"engine": "x"},
        {"warm_start": 3},
    ],
)
def test_a_senseless_setting_is_refused_by_name(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        solve(PAIR, **setting)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_small_clash_in_a_plan_too_large_for_a_full_model_is_still_proved(workers):
    work = [Activity(f"a{k}", 1 + k % 5, {"crew": 1}) for k in range(300)]
    clash = [Activity(f"b{k}", 2, {"crane": 2}, due=5) for k in range(5)]
    links = [Precedence(f"a{k // 2}", f"a{k}") for k in range(1, 300)]
    problem = Problem(400, [CREW, Resource("crane", 5, 5)], [*work, *clash], links)
    assert solve(problem, 10, workers, explain=False).status == "infeasible"


def test_a_result_gives_frames_and_a_summary():
    result = solve(PAIR, float("inf"))
    assert sorted(result.schedule()["end"]) == [2, 3]
    assert result.load()["load"].tolist() == [2, 4, 2]
    assert "Optimal" in str(result)
    assert "overload of crew: 2" in str(result)
