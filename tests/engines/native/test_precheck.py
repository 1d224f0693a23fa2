import subprocess
import sys
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Precedence, Problem, Resource, rules
from overload_sched.engines.native.precheck import precheck
from overload_sched.problem.numeric.indexed import Indexed
from tests.brute_force import valid_schedules
from tests.strategies import tiny_problems


def job(name, duration, demand, **dates):
    return Activity(name, duration, {"crew": demand}, **dates)


def checked(horizon, activities, links=(), ruled=(), ideal=3, maximum=7):
    return precheck(Indexed.of(Problem(horizon, [Resource("crew", ideal, maximum)], activities, links, ruled)), 60)


@settings(max_examples=180)
@given(tiny_problems() | tiny_problems(rich=False), st.integers(0, 40))
def test_it_is_sound_wherever_it_is_stopped(problem, looks):
    indexed, clock = Indexed.of(problem), count()
    outcomes = [precheck(indexed, 60), precheck(indexed, 60, lambda: next(clock) >= looks)]
    for starts, _, verdict in valid_schedules(problem):
        for windows, lower_bound, conflict, overfull in outcomes:
            assert (conflict, overfull) == ([], [])
            assert lower_bound <= verdict.cost
            assert all(first <= start <= last for start, (first, last) in zip(starts.values(), windows, strict=True))


def test_it_narrows_windows_and_leaves_twins_alike():
    work = [job("a", 2, 1), job("b", 3, 1), job("twin", 1, 5), job("other twin", 1, 5), job("wall", 1, 3, start=0)]
    assert checked(10, work, [Precedence("a", "b", lag=1)]).windows == [(0, 4), (3, 7), (1, 9), (1, 9), (0, 0)]


def test_the_bound_counts_energy_and_packing():
    assert checked(4, [job(name, 1, 3) for name in "abcdef"]).lower_bound == 6
    assert checked(4, [job(name, 1, 2) for name in "abcdef"]).lower_bound == 2  # the energy alone fits


def test_sheer_volume_is_said_in_figures():
    outcome = checked(35, [job(f"a{k}", 1, 2) for k in range(71)], ruled="paper")
    assert outcome.overfull == [0]
    assert outcome.conflict == ['On "crew" the work needs 37 extra unit-slots, and the rules allow at most 30.']


@pytest.mark.parametrize(
    ("rule", "allowed"),
    [(rules.MaxTotal(5, 3), 6), (rules.Cardinality(5, {0: (4, 5)}), 8), (rules.MaxConsecutive(0), 0)],
)
def test_the_allowance_comes_from_any_counting_rule(rule, allowed):
    (sentence,) = checked(10, [job(f"a{k}", 1, 1) for k in range(40)], ruled=[rule]).conflict
    assert sentence.endswith(f"needs 10 extra unit-slots, and the rules allow at most {allowed}.")


def test_a_positive_cycle_is_named_without_its_bystanders():
    links = [Precedence("x", "a"), Precedence("a", "b"), Precedence("b", "a", "SS", -1), Precedence("b", "y")]
    outcome = checked(1_000_000, [job(name, 2, 1) for name in "abxy"], links)
    assert outcome.conflict[0] == "These links form a cycle that is 1 slot too long."
    assert sorted(outcome.conflict[1:]) == [
        '"a" must start at most 1 before "b" starts.',
        '"b" must start no earlier than "a" finishes.',
    ]


def test_a_chain_that_is_too_long_is_followed_back():
    outcome = checked(5, [job(name, 2, 1) for name in "abcx"], [Precedence("a", "b"), Precedence("b", "c")])
    assert outcome.conflict == [
        '"c" must start by 3, but its links hold it back until 4.',
        '"b" must start no earlier than "a" finishes.',
        '"c" must start no earlier than "b" finishes.',
    ]


@pytest.mark.parametrize(
    ("work", "ruled", "words"),
    [
        ([job("a\x1b", 4, 1, release=2, due=5)], (), '"a\\x1b" does not fit: it takes 4 slots and cannot start before'),
        ([job("a", 1, 8)], (), '"a" has no start at which it needs no more of "crew" than its max allows.'),
        ([job(name, 2, 4, start=1) for name in "ab"], (), '"a" and "b" must run in slot 1, which takes 8 of "crew"'),
        ([job(name, 1, 5, due=2) for name in "abc"], (), "slots 0 to 1 needs 9 extra unit-slots, and its max allows"),
        ([job("a", 2, 4, start=6)], "paper", "no overload on both sides of the boundary"),
    ],
)
def test_a_conflict_is_told_in_the_users_names(work, ruled, words):
    outcome = checked(20, work, ruled=ruled)
    assert words in outcome.conflict[0]
    assert not outcome.overfull


def test_the_native_engine_needs_no_compiled_solver():
    script = (
        "import sys, overload_sched.engines.native.engine, overload_sched.engines.native.precheck;"
        "sys.exit(bool({'numpy', 'ortools', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
