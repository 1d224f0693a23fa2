import re
from dataclasses import replace
from datetime import date
from pathlib import Path

from hypothesis import given, settings

from overload_sched import Activity, Calendar, Problem, Resource, check, rules, solve
from overload_sched.explain.parts import HORIZON, parts_of, relaxed, without_orphans
from overload_sched.problem.model.problem import Origin
from tests.brute_force import optimum, valid_placements
from tests.strategies import mixed_problem, mixed_problems

PEOPLE = [Resource(name, 1, 1) for name in ("Ann", "Bo", "Cy")]


def explained(problem):
    return solve(problem, 100, workers=1, engine="native")


def test_someone_else_may_do_it_or_it_may_be_left_out():
    activities = [
        Activity("wire", 2, {"Ann": 1}, due=3),
        Activity("paint", 2, choices=[{"from": ["Ann"]}], due=3),
        Activity("sweep", 1, choices=[{"from": ["Ann", "Bo"]}], skip_cost=1),
    ]
    result = explained(Problem(5, PEOPLE, activities))
    assert result.conflict[:2] == [
        '"wire" takes 2 slots with 1 of "Ann" and is due at 3.',
        '"paint" takes 2 slots, needs "Ann" and is due at 3.',
    ]
    wanted = {
        'Let "Bo" do "wire" in place of "Ann".',
        'Let "Bo" do "paint".',
        'Leave "wire" out.',
        'Leave "paint" out.',
    }
    assert wanted <= set(result.suggestions)


def test_a_min_is_named_and_lowered_and_a_max_rises_by_a_fraction():
    floor = explained(Problem(4, [Resource("crew", 2, min=1.5)], [Activity("a", 4, {"crew": 1})]))
    assert (floor.conflict[-2], floor.suggestions) == ('"crew" has a min of 1.5.', ['Lower the min of "crew" to 1.'])
    ceiling = explained(Problem(4, [Resource("crew", 1, 1)], [Activity("a", 1, {"crew": 1.25})]))
    assert ceiling.suggestions == ['Raise the max of "crew" by 0.25, to 1.25.']


def test_a_rule_that_is_written_for_one_horizon_is_explained():
    class Caps(rules.Rule):
        def lower(self, size):
            return [rules.Tally([slot], at_most=(0, 0, 1, 5, 5)[slot]) for slot in range(size)]

    result = explained(Problem(5, [Resource("crew", 1)], [Activity("a", 2, {"crew": 2}, due=3)], rules=[Caps()]))
    assert 'Make "a" due 1 slot later, at 4.' in result.suggestions
    assert not result.warnings


@settings(max_examples=40)
@given(mixed_problems(choices=True, longest=5))
def test_fewer_parts_never_lose_a_schedule(problem):
    parts = sorted(parts_of(problem))
    for kept in (parts[::2], parts[1::2]) if optimum(problem) is not None else ():
        assert next(valid_placements(relaxed(problem, without_orphans(problem, {*kept, HORIZON}))), None)


def test_every_cure_works_and_with_dates_no_sentence_speaks_of_slots():
    dated = {"calendar": Calendar(date(2027, 3, 1)), "parts": 2, "origin": Origin(Path("plan.xer"), ids={"a0": "A10"})}
    sentences = []
    for seed in range(24):
        problem = replace(mixed_problem(seed, choices=seed % 2, longest=5), **dated)
        result = explained(problem)
        assert not result.warnings
        assert all(solve(cure, 100, 1, engine="native").cost is not None for cure in result.cures), seed
        names = [each.name for each in problem.activities]
        teams = {each.name: each.team() for each in problem.activities}
        breaches = check(problem, dict.fromkeys(names, 2), dict.fromkeys(names, 0), teams).breaches
        sentences += [*result.conflict, *result.suggestions, *breaches]
    assert len(sentences) > 40
    assert [each for each in sentences if re.search(r'slot|\bparts?\b|"a0"(?! \(A10\))', each)] == []


def test_a_large_plan_with_a_clash_on_every_resource_gets_one_cure_for_all():
    people = [Resource(f"p{k}", 1, 1) for k in range(12)]
    jobs = [Activity(f"a{k}", 2, {f"p{k % 12}": 1}, start=0) for k in range(36)]
    assert explained(Problem(4, people, jobs)).suggestions == ["Raise every max by 2."]
