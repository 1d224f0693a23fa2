"""Plans whose right answers are worked out by hand. 1 March 2027 is a Monday."""

import pickle
from dataclasses import replace
from datetime import date

import pytest

from overload_sched import InputError, solve, tradeoff
from overload_sched.plans.answers.rescheduling import Rescheduling
from overload_sched.plans.model.calendars import OFFICE_HOURS, WorkCalendar
from overload_sched.plans.model.plan import Assignment, Project
from overload_sched.plans.remaining.jobs import Span
from tests.plans.made import DAY, MONDAY, STANDARD, at, crew, link, lowered, march, plan_of, problem_of, task

SEVEN_DAYS = WorkCalendar((OFFICE_HOURS,) * 7, name="Seven days")


def answer(problem, **settings):
    result = solve(problem, **settings)
    assert result.status == "optimal"
    plan = result.to_dict()["plan"]
    starts = {each["name"]: each["start"][5:] for each in plan["tasks"]}
    return tuple(plan["overload_hours"].values()), starts, plan["inexact"]


def pinned(uid, start, days, **fields):
    return task(uid, start, days, constraints=(("MUST_START_ON", STANDARD.next_start(at(start))),), **fields)


def going(uid, resume, days, **fields):
    """Begun a week before the plan's Monday."""
    made = task(uid, resume, days, **fields)
    return replace(made, started=True, start=march(-6, 8), resume=made.start, remaining=days * DAY)


def test_each_person_on_a_task_pauses_for_their_own_day_off():
    away = replace(STANDARD, exceptions={date(2027, 3, 2): ()}, name="Bo")
    both = (Assignment(1, finish=march(2, 17)), Assignment(2, finish=march(3, 17)))
    shared = replace(task(1, 0, 3, assignments=both, timed_by="resources"), minutes=2 * DAY)
    tasks = [shared, pinned(2, 2, 1, units=1), pinned(3, 0, 1, assignments=(Assignment(2),)), task(4, 0, 5)]
    people = [crew(calendar=STANDARD), crew(uid=2, name="Bo", calendar=away)]
    # Only Bo is doubled, on Monday. From Tuesday the other would meet Wednesday's job, so it waits for Thursday.
    hours, starts, inexact = answer(problem_of(tasks, [], people))
    assert (hours, starts["t1"], inexact) == ((8, 0), "03-04T08:00", [])


def test_a_summarys_load_moves_with_its_work():
    boss = (Assignment(2),)
    tasks = [
        task(1, 0, 2, kind="summary", assignments=boss),
        task(2, 0, 2, parent=1),
        pinned(3, 0, 2, assignments=boss),
    ]
    hours, starts, inexact = answer(problem_of([*tasks, task(4, 0, 4)], [], [crew(uid=2, name="boss")]))
    assert (hours, starts["t2"], inexact) == ((16, 0), "03-03T08:00", [])


def test_stretching_a_level_of_effort_is_not_free():
    boss = (Assignment(2),)
    tasks = [pinned(1, 0, 2, units=1), task(2, 0, 1, units=1), task(3, 0, 1, kind="effort", assignments=boss)]
    tasks += [pinned(4, 0, 1), pinned(5, 1, 2, assignments=boss), task(6, 0, 3)]
    links = [link(4, 3, "SS"), link(2, 3, "FF")]
    # Waiting for Wednesday saves the crew 8 hours, but keeps the boss for two days on which he is busy.
    hours, starts, inexact = answer(problem_of(tasks, links, [crew(), crew(uid=2, name="boss")]))
    assert (hours, starts["t2"], inexact) == ((8, 8), "03-01T08:00", [])


def test_the_present_plan_stays_where_the_problems_optimum_would_stretch_a_span_into_overtime():
    boss = (Assignment(2),)
    tasks = [pinned(1, 0, 2, units=1), task(2, 0, 1, units=1), task(3, 0, 2, kind="effort", assignments=boss)]
    tasks += [pinned(5, 2, 2, assignments=boss), task(6, 0, 3)]
    problem = problem_of(tasks, [link(1, 3, "SS"), link(2, 3, "FF", days=1)], [crew(), crew(uid=2, name="boss")])
    result = solve(problem)
    plan = result.to_dict()["plan"]
    assert (result.status, plan["overload_hours"], plan["moved"]) == ("feasible", {"before": 8, "after": 8}, 0)
    assert "levelled at their present dates" in plan["inexact"][0]


@pytest.mark.parametrize(
    ("progress", "resumes", "expected"), [("retained logic", 1, (8, 8)), ("progress override", 0, (8, 0))]
)
def test_work_under_way_waits_for_its_predecessor_only_under_retained_logic(progress, resumes, expected):
    roofer = (Assignment(2),)
    tasks = [task(1, 0, 1, units=1), going(2, resumes, 1, assignments=roofer), pinned(3, 0, 1, units=1)]
    tasks += [pinned(4, 2, 1, assignments=roofer)]
    # The first task leaves Monday only by pushing the rest of the second onto the roofer's Wednesday.
    problem = problem_of(tasks, [link(1, 2)], [crew(), crew(uid=2, name="roofer")], MONDAY, progress)
    assert answer(problem)[::2] == (expected, [])


def test_work_under_way_is_never_put_off_by_itself():
    tasks = [pinned(1, 0, 1), going(2, 1, 1, units=1), pinned(3, 1, 1, units=1), task(4, 0, 5)]
    assert answer(problem_of(tasks, [link(1, 2)], None, MONDAY, "retained logic"))[0] == (8, 8)


def test_retained_logic_waits_through_a_task_that_finished_early():
    done = replace(task(2, -3, 1), started=True, finished=True)
    tasks = [task(1, 0, 1, units=1), done, pinned(3, 1, 1), pinned(4, 0, 1, units=1), task(5, 0, 3)]
    for progress, after in (("retained logic", 8), ("progress override", 0)):
        assert answer(problem_of(tasks, [link(1, 2), link(2, 3)], None, MONDAY, progress))[0] == (8, after)


def test_overdue_work_is_pushed_to_today_with_all_that_waits_for_it():
    tasks = [task(1, 0, 2, units=1), task(2, 2, 1, units=1), pinned(3, 4, 1, units=1)]
    hours, starts, _ = answer(problem_of(tasks, [link(1, 2)], today="2027-03-03"))
    assert (hours, starts["t2"]) == ((8, 8), "03-05T08:00")


def test_per_week_sets_a_weeks_work_against_its_hours():
    tasks = [pinned(1, 0, 3, units=1), pinned(2, 0, 3, units=1), task(3, 0, 10)]
    resource = crew(calendar=replace(STANDARD, exceptions={date(2027, 3, 5): ()}))
    assert [answer(problem_of(tasks, [], [resource], per=per))[0][1] for per in ("day", "week")] == [24, 16]


def test_a_resources_longer_day_counts_though_no_task_works_it():
    long_days = WorkCalendar((((420, 1020),),) * 5 + ((), ()))
    problem = problem_of([pinned(1, 0, 2, units=1), pinned(2, 0, 2, units=0.5)], [], [crew(calendar=long_days)])
    assert (problem.calendar.slot, answer(problem)[0]) == ("day", (4, 4))


def test_a_whole_day_starts_with_a_day_or_where_its_link_lets_it():
    tasks = [pinned(1, 0, 0.5), task(2, 0.5, 1, units=1), pinned(3, 0, 3, units=0.5), task(4, 0, 1, units=1)]
    problem = problem_of(tasks, [link(1, 2)], per="day")
    allowed = {
        each.name: problem.working_times[each.start_times].mask(24) for each in problem.activities if each.start_times
    }
    assert {name: [k for k in range(24) if mask[k]] for name, mask in allowed.items()} == {
        "t2": [0, 4, 8, 16],
        "t4": [0, 8, 16],
    }


def test_a_start_milestone_holds_weekend_work_back_until_its_own_monday():
    weekend = replace(task(3, 5, 1, calendar=SEVEN_DAYS, units=1), start=march(8, 8), finish=march(8, 17))
    tasks = [pinned(1, 0, 5), replace(task(2, 5, 0, milestone="start"), start=march(8, 8), finish=march(8, 8)), weekend]
    problem = problem_of([*tasks, pinned(4, 5, 1, units=1)], [link(1, 2), link(2, 3)], [crew(calendar=SEVEN_DAYS)])
    assert answer(problem)[0] == (8, 8)


def test_each_project_keeps_its_own_deadline_and_ids_that_repeat_name_it():
    tasks = [task(1, 0, 2, units=1, id="A"), task(2, 0, 2, units=1, id="A", project=1)]
    projects = [Project("N", start=MONDAY, must_finish_by=at(3)), Project("S", start=MONDAY, must_finish_by=at(4))]
    plan = replace(plan_of(tasks), projects=projects)
    tasks = solve(lowered(plan)).to_dict()["plan"]["tasks"]
    assert [(each["id"], each["start"][8:10]) for each in tasks] == [("N/A", "01"), ("S/A", "03")]
    assert answer(lowered(plan, move_projects="n"))[0] == (16, 8)
    with pytest.raises(InputError, match='no project "W"'):
        lowered(plan, move_projects=["W"])


def test_a_later_deadline_knows_the_leave_that_lies_past_the_first():
    resource = crew(calendar=replace(STANDARD, exceptions={date(2027, 3, 3): ()}))
    problem = problem_of([task(1, 0, 1, units=1), task(2, 0, 2, units=1)], [], [resource])
    assert list(tradeoff(problem, [2, 3, 4])["cost"]) == [1, 1, 0]


def test_the_earliest_finish_may_pass_the_plans_own():
    result = solve(problem_of([task(1, 0, 3, units=1), task(2, 0, 4, units=1)], goal="finish"))
    assert (result.status, result.to_dict()["plan"]["finish"]["after"]) == ("optimal", "2027-03-09T17:00")


def test_a_problem_keeps_its_plan_in_another_process():
    problem = problem_of([task(1, 0, 1.5, units=1), task(2, 0, 2, units=1, calendar=SEVEN_DAYS), task(3, 0, 5)])
    solve(problem).to_dict()
    assert answer(pickle.loads(pickle.dumps(problem))) == answer(problem)


def holds(tasks, links, tool, **starts):
    wanted = {int(name[1:]): Span(STANDARD.next_start(at(day)), at(day + 1)) for name, day in starts.items()}
    moves = Rescheduling(plan_of(tasks, links), tool, wanted, None, conversion=False).moves
    return {uid: move.delay for uid, move in moves.items() if move.hold}


def test_only_the_head_of_a_chain_that_moves_needs_holding():
    assert holds([task(1, 0), task(2, 1), task(3, 2)], [link(1, 2), link(2, 3)], "primavera", t1=1, t2=2, t3=3) == {
        1: None
    }


def test_a_levelling_delay_is_renewed_when_the_task_before_it_moves():
    tasks = [task(1, 0), task(2, 3, delay=2 * 24 * 60)]
    assert holds(tasks, [link(1, 2)], "project", t1=1) == {1: None, 2: 24 * 60}


def test_a_task_that_the_tool_would_move_anyway_is_left_to_it():
    assert holds([task(1, 0), task(2, 4), task(3, 0)], [link(1, 2)], "primavera", t3=1) == {3: None}
