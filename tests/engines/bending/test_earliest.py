from overload_sched import Activity, Effort, Precedence, Problem, Resource, Split
from overload_sched.engines.bending.earliest import at_the_earliest
from tests.engines.large import narrowed


def test_a_link_to_its_end_slows_an_effort_and_delays_a_task_that_may_pause():
    activities = [
        Activity("lift", 5),
        Activity("write", effort=Effort(["Ann"], 10, most=8), start=0),
        Activity("paint", 2, {"Ann": 1}, split=Split()),
        Activity("open", 1),
    ]
    links = [Precedence("lift", "write", "FF"), Precedence("write", "paint", "FF", 1), Precedence("paint", "open")]
    board = narrowed(Problem(9, [Resource("Ann", 8)], activities, links))
    schedule = at_the_earliest(board.indexed)
    assert board.judge(schedule).valid
    assert (schedule.starts, schedule.shapes[1].loads) == ([0, 0, 4, 6], (2, 2, 2, 2, 2))
