from dataclasses import replace

import pytest

from overload_sched import rules
from overload_sched.plans.answers.outcome import outcome_of
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.problem import Activity, Problem, Resource
from overload_sched.problem.wording import Words
from overload_sched.report.charts.drawing import Drawing
from overload_sched.report.facts import facts_of
from overload_sched.report.facts.dated import DatedFacts
from overload_sched.report.facts.margins import margins
from overload_sched.report.facts.profiles import span
from overload_sched.report.facts.ticks import fitting, scales


def test_the_answer_says_how_much_against_before_and_whether_it_is_proved(refit):
    refit = replace(refit, problem=replace(refit.problem, calendar=None))
    start = "This schedule has 1 resource-slot of overload, down from 4 in the present plan."
    assert facts_of(refit).answer == f"{start} It is not proved to be the least."
    proved = replace(refit, status="optimal", lower_bound=1)
    assert facts_of(proved).answer == f"{start} That is proved to be the least possible."


def test_a_proof_about_a_weighted_cost_is_not_claimed_for_the_overload(scheduled):
    problem = Problem(1, [Resource("crew", 1, weight=5)], [Activity("a", 1, {"crew": 3})])
    answer = facts_of(scheduled(problem, {"a": 0}, bound=10)).answer
    assert (
        answer == "This schedule has 2 resource-slots of overload. Its cost of 10 is proved to be the least possible."
    )


def test_dates_agree_with_the_result(refit):
    dates = {bar.name: {"start": bar.begins, "finish": bar.ends} for bar in facts_of(refit).bars}
    assert dates == refit.to_dict()["dates"]


def test_each_rule_is_measured_on_the_resource_that_comes_closest(refit):
    found = [(each.closest, each.figure, each.spare, each.broken_before) for each in margins(facts_of(refit))]
    assert found == [("crew", 8, 16, True), ("crew", 1, 0, True), (None, None, None, False)]


def test_with_dates_a_rule_is_said_in_days_and_hours(refit):
    assert [facts_of(refit).words.rule(rule) for rule in refit.problem.rules[:2]] == [
        "at most 24 hours of overtime in each 5 working days",
        "at most 1 working day of overtime in a row",
    ]


def test_helpers_are_no_tasks_and_finished_work_is_drawn_apart(refit):
    outcome = outcome_of(refit := replace(refit))
    strip, wire, *_ = outcome.tasks
    done = replace(strip, id="A1", name="Survey", activities=(), state="finished")
    both = replace(wire, id="A2", activities=("Wire", "Paint"))
    outcome.tasks = [done, both]
    facts = DatedFacts(refit, outcome)
    assert [(bar.id, bar.name, bar.size) for bar in facts.bars] == [("A1", "Survey", 0), ("A2", "Wire", 72)]
    assert [bar.name for bar, _ in Drawing.of(facts).work(finished=True)] == ["Survey"]


def test_availability_is_in_people_however_a_days_hours_lie_on_its_slots(site):
    assert span([2, 1, 1, 0, 0, 0, 0, 0, 3, 3, 3, 3], Words(site.problem), period=4) == "1 to 3"


def test_a_rule_with_a_least_figure_has_room_to_spare_above_it(scheduled):
    activities = [Activity(name, 1, {"crew": 1}) for name in "ab"]
    problem = Problem(6, [Resource("crew", 0)], activities, rules=[rules.RestAfter(2)])
    [margin] = margins(facts_of(scheduled(problem, {"a": 0, "b": 5})))
    assert (margin.figure, margin.spare, margin.used) == (4, 2, 0.5)


@pytest.mark.parametrize(
    ("horizon", "fields", "slots", "labels"),
    [
        (35, {"rules": "paper"}, [0, 7], ["0", "7"]),
        (30, {"calendar": Calendar("2027-03-01", holidays=["2027-03-08"])}, [0, 5, 9], ["1 Mar", "9 Mar", "15 Mar"]),
        (40, {"calendar": Calendar("2027-03-01", "hour")}, [0, 8], ["Mon 1 Mar", "Tue 2 Mar"]),
        (200, {"calendar": Calendar("2027-03-30")}, [2, 24], ["Apr 2027", "May 2027"]),
    ],
)
def test_the_axis_is_labelled_at_the_starts_of_windows_days_weeks_or_months(horizon, fields, slots, labels):
    scale = fitting(scales(Problem(horizon, [Resource("crew", 1)], [], **fields), horizon), 120)
    assert (scale.slots[: len(slots)], scale.labels[: len(slots)]) == (slots, labels)
