from datetime import date

import pytest

from overload_sched import Activity, Calendar, Precedence, Problem, Resource
from overload_sched.engines.board import Board
from overload_sched.engines.native import engine
from overload_sched.engines.native.precheck import precheck
from overload_sched.engines.native.settings import DEFAULT, PAPER
from overload_sched.problem.numeric.indexed import Indexed
from tests.brute_force import valid_placements
from tests.strategies import mixed_problem

OFFICE = {"office": {"work": [[0, 5]], "repeat": 7}}


@pytest.mark.parametrize("choices", [False, True])
def test_the_engine_and_the_precheck_agree_with_brute_force(choices):
    for seed in range(200, 300):
        problem = mixed_problem(seed, choices=choices, longest=6 - choices)
        indexed, found = Indexed.of(problem), list(valid_placements(problem))
        truth = min((verdict.cost for *_, verdict in found), default=None)
        for settings in (DEFAULT, PAPER):
            engine.run(board := Board(problem, 100), settings)
            assert (board.result().cost, board.proved) == (truth, True), seed
        root = precheck(indexed, 100)
        for starts, modes, chosen, verdict in found[:: 1 + len(found) // 3]:
            windows = {each.name: window for each, window in zip(problem.activities, root.windows, strict=True)}
            assert all(windows[name][0] <= start <= windows[name][1] for name, start in starts.items()), seed
            schedule = indexed.numbered(starts, modes, chosen, windows.keys() - starts.keys())
            assert root.lower_bound <= engine.propagated_cost(indexed, schedule) == indexed.scaled(verdict.cost), seed
        assert not (root.conflict and found), seed


@pytest.mark.parametrize(
    ("resource", "activities", "reason"),
    [
        (
            Resource("crew", 1, 1),
            [Activity("pour", 6, working_time="office", due=7)],
            '"pour" does not fit: it takes 6 slots, works only in "office" and cannot start before 0, '
            "but it is due at 7.",
        ),
        (
            Resource("crew", 1, 1.25),
            [Activity(name, 2, {"crew": [[1, 0], [1, 0.75]]}, start=4, working_time="office") for name in "ab"],
            '"a" and "b" must run in slot 7, which takes 1.5 of "crew", above its max of 1.25.',
        ),
        (
            Resource("crew", 1, min=0.5, period=7),
            [Activity("a", 2, {"crew": 1})],
            '"crew" can carry at most 2 in slots 0 to 6, below its min of 3.5.',
        ),
        (
            Resource("crew", 2),
            [Activity("a", 1, choices=[{"from": ["crew"]}] * 2)],
            '"a" has too few to choose from, as nobody serves twice.',
        ),
    ],
)
def test_the_precheck_gives_its_reason(resource, activities, reason):
    assert precheck(Indexed.of(Problem(14, [resource], activities, working_times=OFFICE)), 100).conflict == [reason]


def test_a_chain_in_working_time_is_told_with_dates():
    activities = [Activity("pour", 4, working_time="office"), Activity("strike", 2, working_time="office", due=9)]
    links = [Precedence("pour", "strike", lag=2, working_time="office")]
    every_day = Calendar(date(2027, 3, 1), days=["mon", "tue", "wed", "thu", "fri", "sat", "sun"])
    problem = Problem(14, [], activities, links, working_times=OFFICE, calendar=every_day)
    assert precheck(Indexed.of(problem), 100).conflict == [
        '"strike" must start by 2027-03-08, but its links hold it back until 2027-03-09.',
        '"strike" must start at least 2 working days after "pour" finishes, counted in "office".',
    ]
