from dataclasses import replace

import pytest

from overload_sched import Activity, Calendar, Problem, Resource, Result, check
from overload_sched.plans.answers.headline import Answer
from overload_sched.plans.answers.outcome import outcome_of


def result(second=2, bound=None, resource=None, **fields):
    """Two tasks of three days, planned side by side, for one person who is counted in halves."""
    activities = [Activity(name, 3, {"crew": 2}, planned=0) for name in ("Dig", "Fence")]
    fields = {"calendar": Calendar("2027-03-01"), "parts": 2, **fields}
    problem = Problem(6, [resource or Resource("crew", 2)], activities, **fields)
    verdict = check(problem, starts := {"Dig": 0, "Fence": second})
    cost = second + 3 if problem.goal == "finish" else verdict.cost
    proof = (
        {"status": "optimal", "lower_bound": cost} if bound is None else {"status": "feasible", "lower_bound": bound}
    )
    return Result(problem=problem, cost=cost, starts=starts, overload=verdict.overload, **proof)


@pytest.mark.parametrize(
    ("given", "headline"),
    [
        (result(), "Optimal: overtime falls from 24 hours to 8, and no schedule has less."),
        (result(3), "Optimal: overtime falls from 24 hours to 0. 1 task loses all float."),
        (
            result(bound=1),
            "Feasible: overtime falls from 24 hours to 8. A schedule with less may exist, "
            "but none has less than 4 hours.",
        ),
        (
            result(resource=Resource("crew", 2, weight=3)),
            "Optimal: overtime falls from 24 hours to 8. Its cost, with weights and penalties, is the least possible.",
        ),
        (
            result(3, bound=4, goal="finish"),
            "Feasible: the plan finishes on 2027-03-08, 3 working days later, "
            "and nothing can finish before 2027-03-04.",
        ),
        (
            result(3, goal="finish", calendar=None, parts=1),
            "Optimal: the schedule finishes at 6, and nothing can finish sooner.",
        ),
        (
            result(goal="peak", resource=Resource("crew", 2, weight=0, peak_cost=1)),
            'Optimal: it takes 1 extra hand (1 for "crew"), and no schedule needs fewer.',
        ),
    ],
)
def test_the_headline_is_in_hours_dates_and_the_goals_own_words(given, headline):
    assert given.headline == str(given).splitlines()[0] == headline


def test_no_proof_is_claimed_for_a_file_that_was_not_read_exactly():
    outcome = outcome_of(result())
    outcome.inexact = ["A lag was rounded."]
    for given in (result(), result(bound=1), replace(result(), status="infeasible")):
        assert "for the plan as it was read" in Answer(given, outcome).headline


def test_an_unstaffed_plan_has_nothing_to_level():
    problem = Problem(3, [], [Activity("Dig", 3)], calendar=Calendar("2027-03-01"))
    given = Result(problem=problem, status="optimal", cost=0, lower_bound=0, starts={"Dig": 0})
    assert given.headline == "There is nothing to level: no task has a resource."
