from dataclasses import replace
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched.plans.model.calendars import ALWAYS, OFFICE_HOURS, WorkCalendar
from overload_sched.plans.model.plan import Assignment, Link
from overload_sched.problem.check.checker import check
from tests.plans.made import MONDAY, STANDARD, at, crew, link, march, noted, present, problem_of, task

SIX_DAYS = WorkCalendar((OFFICE_HOURS,) * 6 + ((),), name="Six days")
NIGHTS = WorkCalendar((((0, 360), (1320, 1440)),) * 7, name="Nights")
SHORT_FRIDAY = WorkCalendar((OFFICE_HOURS,) * 4 + (((480, 660),), (), ()), {date(2027, 3, 9): ()})
CALENDARS = st.sampled_from([STANDARD, STANDARD, STANDARD, SIX_DAYS, NIGHTS, SHORT_FRIDAY, ALWAYS])


@st.composite
def valid_plans(draw):
    """Tasks placed as a tool places them: on their own calendars, after their links and within their constraints."""
    tasks, links = [], []
    for uid in range(1, draw(st.integers(1, 6)) + 1):
        calendar, minutes = draw(CALENDARS), draw(st.sampled_from([0, 10, 60, 240, 480, 700, 2400]))
        start = calendar.advance(MONDAY, draw(st.sampled_from([0, 0, 30, 480, 2400])))
        for before in draw(st.lists(st.sampled_from(tasks), max_size=2)) if tasks else ():
            kind, lag = draw(st.sampled_from(["FS", "SS", "FF", "SF"])), draw(st.sampled_from([0, 0, 100, 480, -240]))
            links.append(Link(before.uid, uid, kind, lag, draw(CALENDARS)))
            reach = links[-1].calendar.advance(before.finish if kind[0] == "F" else before.start, lag)
            start = max(start, reach)
            if kind[1] == "F" and calendar.advance(earlier := calendar.advance(reach, -minutes), minutes) >= reach:
                start = max(earlier, start) if len(links) > 1 else earlier
        finish = calendar.advance(start, minutes)
        kinds = ["MUST_START_ON", "MUST_FINISH_ON", "START_NO_EARLIER_THAN", "FINISH_NO_EARLIER_THAN", "DEADLINE"]
        constraints = [
            (k, start if "START" in k else finish) for k in draw(st.lists(st.sampled_from(kinds), max_size=2))
        ]
        fields = {"minutes": minutes, "calendar": calendar, "constraints": constraints, "started": draw(st.booleans())}
        tasks.append(replace(task(uid, units=0.5, **fields), start=start, finish=finish))
    return tasks, links


@settings(max_examples=120)
@given(valid_plans(), st.sampled_from([None, "day"]))
def test_a_plan_that_is_valid_in_its_tool_is_valid_in_slots(plan, slot):
    problem = problem_of(*plan, slot=slot)
    assert present(problem).breaches == ()
    assert [bool(each.duration) for each in problem.activities] == [bool(each.minutes) for each in plan[0]]


def test_whole_days_give_day_slots_and_the_plans_own_finish():
    problem = problem_of([task(1, 0, 3), task(2, 4, 3)], [link(1, 2, days=1)])
    assert (problem.calendar.slot, problem.horizon) == ("day", 7)
    assert [(each.planned, each.duration) for each in problem.activities] == [(0, 3), (4, 3)]
    assert problem.precedences[0].lag == 1


def test_half_a_day_gives_hour_slots_unless_days_are_asked_for():
    tasks = [task(1, 0, 0.5), task(2, 0.5, 1)]
    assert [each.duration for each in problem_of(tasks).activities] == [4, 8]
    assert noted(problem_of(tasks, slot="day"), "rounded to steps of one working day")


def test_slots_are_as_short_as_the_working_hours_need():
    odd = WorkCalendar((((510, 960),),) * 7)
    tasks = [task(1, calendar=odd, start=None, minutes=60), task(2, calendar=odd, start=None, minutes=450)]
    assert problem_of(tasks).calendar.slot == "30min"
    assert noted(problem_of(tasks, slot="hour"), "rounded to steps of one working hour")
    assert problem_of(tasks, slot="hour", work_hours=["08:00-16:00"]).calendar.slots_per_day == 8


def test_one_worked_saturday_has_a_slot_and_the_others_have_none():
    calendar = replace(STANDARD, exceptions={date(2027, 3, 6): OFFICE_HOURS, date(2027, 3, 9): ()})
    problem = problem_of([task(1, days=11, calendar=calendar, finish=march(15, 17))])
    assert [problem.calendar.start_of(slot).day for slot in range(4, 11)] == [5, 6, 8, 10, 11, 12, 15]


def test_another_working_week_keeps_the_amount_of_work():
    problem = problem_of([task(1, 0, 7), task(2, 7, 1)], [link(1, 2)], work_days=["mon-sat"])
    assert [(each.planned, each.duration) for each in problem.activities] == [(0, 7), (8, 1)]


@pytest.mark.parametrize(
    ("kind", "moment", "expected"),
    [
        ("START_NO_EARLIER_THAN", at(2), (2, None, None)),
        ("FINISH_NO_EARLIER_THAN", at(4), (2, None, None)),
        ("START_NO_LATER_THAN", at(6), (0, 8, None)),
        ("FINISH_NO_LATER_THAN", at(6), (0, 6, None)),
        ("DEADLINE", at(6), (0, 6, None)),
        ("DEADLINE", at(4), (0, 5, None)),
        ("MUST_START_ON", at(3), (0, None, 3)),
        ("MUST_FINISH_ON", at(5), (0, None, 3)),
        ("START_ON", at(1), (1, 5, None)),
        ("AS_LATE_AS_POSSIBLE", None, (0, None, None)),
    ],
)
def test_constraints_become_releases_dues_and_pins(kind, moment, expected):
    (activity,) = problem_of([task(1, 3, 2, constraints=[(kind, moment)])]).activities
    assert (activity.release, activity.due, activity.start) == expected


def test_a_date_constraint_wins_over_a_link_as_in_the_tool():
    problem = problem_of([task(1, 0, 3), task(2, 1, constraints=[("MUST_START_ON", at(1))])], [link(1, 2)])
    assert present(problem).valid
    assert noted(problem, "date constraint that overrides")


def test_work_started_out_of_sequence_stays_and_loses_its_link():
    problem = problem_of([task(1, 2, 3), task(2, 0, 2, started=True, remaining=480)], [link(1, 2)], status_date=at(1))
    assert [(each.release, each.start) for each in problem.activities] == [(1, None), (0, 1)]
    assert present(problem).valid
    assert noted(problem, '1 link ("t1" to "t2")')


def test_a_start_date_keeps_other_work_out_of_the_past():
    problem = problem_of([task(1, 0, 2, started=True), task(2, 1, 2)], start_date="2027-03-04")
    assert (problem.activities[1].release, problem.horizon) == (3, 5)


def test_stale_or_missing_dates_keep_their_links_and_stretch_the_horizon():
    problem = problem_of([task(1, 0, 3), task(2, 0, 2), task(3, None, 4)], [link(1, 2), link(2, 3)])
    assert problem.horizon == 9
    assert noted(problem, "Broken by the present plan")
    assert noted(problem, "No dates in the file")


def test_an_elapsed_lag_passes_over_a_weekend_but_not_sooner_in_the_week():
    problem = problem_of([task(1, 0, 2), task(2, 9)], [link(1, 2, days=6, calendar=ALWAYS)])
    assert [check(problem, {"t1": first, "t2": second}).valid for first, second in [(3, 7), (0, 4), (0, 3)]] == [
        True,
        True,
        False,
    ]


def phases(size):
    first = [task(10 + k, 0, 1 + k % 3, parent=1) for k in range(size)]
    second = [task(10_000 + k, 4, parent=2) for k in range(size)]
    return [task(1, kind="summary"), *first, task(2, kind="summary"), *second]


@pytest.mark.parametrize("size", [3, 500])
def test_a_link_between_summaries_binds_all_their_work_in_linear_size(size):
    problem = problem_of(phases(size), [link(1, 2, days=1)], horizon=9)
    starts = {each.name: each.planned for each in problem.activities}
    assert len(problem.precedences) <= 3 * size
    assert check(problem, starts).valid
    assert not check(problem, starts | {"t12": 1}).valid
    assert not check(problem, starts | {"t10001": 3}).valid


def test_started_work_under_a_large_summary_does_not_wait():
    tasks = [*phases(300), task(3, 0, parent=2, started=True)]
    assert present(problem_of(tasks, [link(1, 2)])).valid


def test_a_summarys_dates_bound_its_work():
    bounds = [("START_NO_EARLIER_THAN", at(1)), ("DEADLINE", at(6))]
    problem = problem_of([task(1, kind="summary", constraints=bounds), task(2, 1, parent=1), task(3, 2, 2, parent=1)])
    assert [(each.release, each.due) for each in problem.activities] == [(1, 6), (1, 6)]


def test_shared_and_empty_names_get_ids_that_survive_sorting():
    tasks = [
        task(1, name="Pour", id=""),
        task(2, name="Pour ", id="A20"),
        task(3, name="", id=""),
        task(4, name="Pour (UID 1)"),
    ]
    names = [each.name for each in problem_of(tasks, coded=True).activities]
    assert names == ["Pour (UID 1) #1", "Pour (A20)", "Task (UID 3)", "Pour (UID 1)"]
    assert [each.name for each in problem_of(tasks[::-1], coded=True).activities] == names[::-1]


def test_fractions_are_scaled_exactly_and_the_options_still_count_people():
    problem = problem_of([task(1, units=0.5), task(2, units=0.3333), task(3, units=2)], ideal=2, maximum={"crew": 3})
    assert [each.demand["crew"] for each in problem.activities] == [3, 2, 12]
    assert (problem.resources[0].ideal, problem.resources[0].max) == (12, 18)
    assert noted(problem, "one full-time unit is 6")


@pytest.mark.parametrize("horizon", [8, date(2027, 3, 10)])
def test_ideal_follows_availability_and_days_off_up_to_the_horizon_asked_for(horizon):
    table = [(datetime.min, march(3), 2), (march(4), march(9), 1), (march(9), datetime.max, 3)]
    resource = crew(table, replace(STANDARD, exceptions={date(2027, 3, 5): ()}))
    assert problem_of([task(1, units=1)], [], [resource], horizon=horizon).resources[0].ideal == (
        2,
        2,
        0,
        1,
        0,
        1,
        3,
        3,
    )


def test_whatever_is_left_out_is_listed():
    tasks = [
        task(1, kind="summary"),
        task(2, parent=1, assignments=(Assignment(1, curved=True), Assignment(2, 5), Assignment(4))),
        task(3, active=False),
    ]
    resources = [crew(), crew(uid=2, name="sand", kind="material"), crew(uid=3, name="idle")]
    problem = problem_of(tasks, [link(3, 2), link(1, 2)], [*resources, crew(uid=4, name="boss", can_level=False)])
    assert ([each.demand for each in problem.activities], problem.precedences) == ([{"crew": 1}], ())
    for words in ("contour", '"sand"', '"idle"', '"boss"', "Inactive", '"t3" to "t2"', '"t1" to "t2"'):
        assert noted(problem, words)


def test_a_thousand_tasks_give_a_few_short_notes():
    problem = problem_of([task(uid, name="Same", manual=True) for uid in range(1, 1001)])
    assert noted(problem, "and 997 more")
    assert len("".join(problem.notes)) < 800
