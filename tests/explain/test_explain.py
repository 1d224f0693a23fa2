import re
import threading
from datetime import date

import ortools.sat.python.cp_model  # noqa: F401 - or the first question would spend its second on the import
from hypothesis import given, settings

from overload_sched import Activity, Calendar, Precedence, Problem, Resource, generate, rules
from overload_sched.engines.board import Board
from overload_sched.engines.native.precheck import precheck
from overload_sched.explain import explain
from overload_sched.explain.conflict import smallest_conflict
from overload_sched.explain.oracle import Oracle
from overload_sched.explain.parts import HORIZON, parts_of, relaxed, without_orphans
from overload_sched.problem.edits import with_horizon
from overload_sched.solving import pipeline
from tests.brute_force import optimum, valid_schedules
from tests.strategies import tiny_problems

CREW = Resource("crew", 3, 5)
BYSTANDERS = [Activity(f"other{k}", 1 + k % 2, {"crew": 1}, release=k % 3, due=20 - k % 4) for k in range(12)]


def explained(problem, stop=None):
    board = Board(problem, 100, stop=stop)
    found = precheck(board.indexed, 100)
    board.prove_infeasible(found.conflict, found.overfull)
    conflict, suggestions = explain(board, 1, pipeline.run)
    assert all(each.cure != problem for each in suggestions)
    return conflict, [each.sentence for each in suggestions]


def by_brute_force(board, workers):
    for starts, modes, _ in valid_schedules(board.indexed.problem):
        board.offer(board.indexed.numbered(starts, modes))
        return
    board.prove_infeasible()


def test_two_clashing_activities_are_named_and_a_dozen_others_are_not():
    clash = [Activity("weld", 3, {"crew": 3}, release=4, due=8), Activity("paint", 3, {"crew": 3}, start=5)]
    problem = Problem(
        20,
        [CREW, Resource("crane", 1, 1)],
        [*BYSTANDERS[:5], *clash, *BYSTANDERS[5:]],
        [Precedence("other1", "other2"), Precedence("other0", "weld")],
        [rules.MaxConsecutive(6)],
    )
    assert explained(problem) == (
        [
            '"weld" takes 3 slots with 3 of "crew", cannot start before 4 and is due at 8.',
            '"paint" takes 3 slots with 3 of "crew" and is pinned to 5.',
            '"crew" has a max of 5.',
        ],
        [
            'Raise the max of "crew" by 1, to 6.',
            'Make "weld" due 3 slots later, at 11.',
            'Release "weld" 2 slots earlier, at 2.',
            'Move the pin of "paint" from 5 to 7.',
        ],
    )


def test_a_clash_is_found_and_cured_in_a_large_plan():
    others = [Activity(f"other{k}", 2, {"crew": 1}, release=k % 50) for k in range(100)]
    clash = [Activity(name, 5, {"crew": 5}, release=10, due=17) for name in ("weld", "paint")]
    conflict, suggestions = explained(Problem(120, [CREW], [*others, *clash]))
    assert [sentence.split()[0] for sentence in conflict] == ['"weld"', '"paint"', '"crew"']
    assert suggestions[:2] == ['Raise the max of "crew" by 5, to 10.', 'Make "weld" due 3 slots later, at 20.']


def test_a_chain_that_is_too_long_is_told_with_its_dates():
    activities = [Activity("dig", 12), Activity("pour", 9), *BYSTANDERS]
    problem = Problem(20, [CREW], activities, [Precedence("dig", "pour", lag=1)], calendar=Calendar(date(2027, 3, 1)))
    conflict, suggestions = explained(problem)
    assert conflict == [
        '"dig" takes 12 working days.',
        '"pour" takes 9 working days.',
        '"pour" must start no earlier than 1 working day after "dig" finishes.',
        "The deadline is 2027-03-26.",
    ]
    assert suggestions[0] == "Extend the deadline by 2 working days, to 2027-03-30."
    assert suggestions[1].startswith('Let "pour" start 1 working day before "dig" finishes (a lag of -1 working day in')


def test_amounts_that_count_parts_come_with_their_share_of_a_full_time_unit():
    problem = Problem(9, [Resource("crew", 2, 2)], [Activity("lift", 2, {"crew": 3})], parts=2)
    assert explained(problem) == (
        ['"lift" takes 2 slots with 3 (150%) of "crew".', '"crew" has a max of 2 (100%).'],
        ['Raise the max of "crew" by 1 (50%), to 3 (150%).'],
    )


def test_a_thing_that_must_change_twice_is_said_once():
    lifts = [Activity(f"lift{demand}", 2, {"crew": demand}) for demand in (6, 7, 8)]
    problem = Problem(20, [CREW], [*lifts, Activity("a", 5, due=3), Activity("b", 3)], [Precedence("b", "a")])
    (suggestion,) = explained(problem)[1]
    assert sorted(suggestion.lower().rstrip(".").split("; and ")) == [
        'make "a" due 5 slots later, at 8',
        'raise the max of "crew" by 3, to 8',
    ]


def test_only_the_rule_at_fault_is_named_and_loosened():
    limits = [rules.MaxTotal(7, 20), rules.MaxConsecutive(3)]
    problem = Problem(20, [CREW], [*BYSTANDERS, Activity("lift", 4, {"crew": 4})], rules=limits)
    conflict, suggestions = explained(problem)
    assert conflict == [
        '"lift" takes 4 slots with 4 of "crew".',
        '"crew" has an ideal of 3, and the rule "at most 3 overloaded in a row".',
    ]
    assert suggestions == [
        'Add 1 to "crew", for an ideal of 4 and a max of 6.',
        'Loosen the rule "at most 3 overloaded in a row" to "at most 4 overloaded in a row".',
    ]


def test_volume_is_said_as_volume_and_the_later_horizon_works():
    problem = generate(32, seed=1)
    conflict, suggestions = explained(problem)
    assert len(conflict) == 1
    assert "at most 30" in conflict[0]
    assert suggestions
    for horizon in re.findall(r"horizon by \d+ slots?, to (\d+)", " ".join(suggestions)):
        board = Board(with_horizon(problem, int(horizon)), 100, any_schedule=True)
        pipeline.run(board, 1)
        assert board.best is not None


def test_many_activities_that_cannot_be_packed_are_not_listed():
    problem = Problem(14, [Resource("crew", 3, 3)], [Activity(f"a{k}", 1, {"crew": 2}) for k in range(16)])
    conflict, suggestions = explained(problem)
    assert '"a' not in " ".join(conflict)
    assert suggestions[0] == "Extend the horizon by 2 slots, to 16."


def test_two_separate_conflicts_get_one_suggestion_that_resolves_both():
    problem = Problem(9, [], [Activity("a", 3, due=2), Activity("b", 5, due=3)])
    conflict, suggestions = explained(problem)
    assert conflict == ['"a" takes 3 slots and is due at 2.']
    assert suggestions == ['Make "a" due 1 slot later, at 3; and make "b" due 2 slots later, at 5.']


def test_a_suggestion_extends_the_horizon_only_once():
    problem = Problem(2, [], [Activity("a", 3), Activity("b", 5), Activity("c", 2, due=1)])
    assert explained(problem)[1] == ['Extend the horizon by 3 slots, to 5; and make "c" due 1 slot later, at 2.']


def test_a_rule_that_needs_overload_does_not_clear_an_activity_by_its_absence():
    # With no activity at all the rule could not hold either, but that is not why this plan fails.
    activities = [Activity("a", 1, {"crew": 4}), Activity("b", 1, {"crew": 4})]
    conflict, _ = explained(Problem(3, [CREW], activities, rules=[rules.Cardinality(3, {0: (2, 2)})]))
    assert [sentence[:3] for sentence in conflict[:2]] == ['"a"', '"b"']


def test_after_a_stop_there_is_the_reason_of_the_precheck_and_no_suggestion():
    problem, stop = Problem(2, [], [Activity("a", 3)]), threading.Event()
    stop.set()
    conflict, suggestions = explained(problem, stop=stop)
    assert '"a"' in conflict[0]
    assert suggestions == []


@settings(max_examples=80)
@given(tiny_problems(most_activities=3, longest=5))
def test_a_conflict_has_no_schedule_and_no_bystander(problem):
    def has_schedule(parts):
        return next(valid_schedules(relaxed(problem, without_orphans(problem, {*parts, HORIZON}))), None) is not None

    if optimum(problem) is not None:
        parts = sorted(parts_of(problem))
        assert has_schedule(parts[::2]) and has_schedule(parts[1::2])
        return
    conflict, finished = smallest_conflict(problem, Oracle(Board(problem, 100), 1, by_brute_force, 100))
    assert finished
    assert not has_schedule(conflict)
    assert all(has_schedule(conflict - {part}) for part in conflict - {HORIZON})
