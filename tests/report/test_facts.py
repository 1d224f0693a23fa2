from dataclasses import replace

import pytest

from overload_sched import rules
from overload_sched.problem.calendar import Calendar
from overload_sched.problem.model import Activity, Problem, Resource
from overload_sched.report.facts.margins import margins
from overload_sched.report.facts.plan import Facts
from overload_sched.report.facts.ticks import fitting, scales


def test_the_answer_says_how_much_against_before_and_whether_it_is_proved(refit):
    start = "This schedule has 1 resource-day of overload, down from 4 in the present plan."
    assert Facts(refit).answer == f"{start} It is not proved to be the least."
    proved = replace(refit, status="optimal", lower_bound=1)
    assert Facts(proved).answer == f"{start} That is proved to be the least possible."


def test_a_proof_about_a_weighted_cost_is_not_claimed_for_the_overload(scheduled):
    problem = Problem(1, [Resource("crew", 1, weight=5)], [Activity("a", 1, {"crew": 3})])
    answer = Facts(scheduled(problem, {"a": 0}, bound=10)).answer
    assert (
        answer == "This schedule has 2 resource-slots of overload. Its cost of 10 is proved to be the least possible."
    )


def test_dates_agree_with_the_result(refit):
    facts = Facts(refit)
    start, end = facts.timeline.start, facts.timeline.end
    dates = {bar.name: {"start": start(bar.start, bar.duration), "finish": end(bar.end)} for bar in facts.bars}
    assert dates == refit.to_dict()["dates"]


def test_each_rule_is_measured_on_the_resource_that_comes_closest(refit):
    found = [(each.closest, each.figure, each.spare, each.broken_before) for each in margins(Facts(refit))]
    assert found == [("crew", 1, 2, True), ("crew", 1, 0, True), (None, None, None, False)]


def test_a_rule_with_a_least_figure_has_room_to_spare_above_it(scheduled):
    activities = [Activity(name, 1, {"crew": 1}) for name in "ab"]
    problem = Problem(6, [Resource("crew", 0)], activities, rules=[rules.RestAfter(2)])
    [margin] = margins(Facts(scheduled(problem, {"a": 0, "b": 5})))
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
