from hypothesis import given
from hypothesis import strategies as st

from overload_sched import WorkingTime
from overload_sched.problem.check.loads import Worked

SPANS = st.lists(
    st.tuples(st.integers(0, 30), st.integers(1, 12)).map(lambda k: (k[0], sum(k))), min_size=1, max_size=3
)


@given(SPANS, st.none() | st.integers(1, 9), SPANS, st.integers(1, 40))
def test_the_checkers_calendar_and_the_engines_timetable_both_follow_the_definition(work, repeat, off, horizon):
    def is_worked(slot):
        is_on = any((k - slot) % (repeat or 10**9) == 0 for first, end in work for k in range(first, end))
        return is_on and not any(first <= slot < end for first, end in off)

    time, slots = WorkingTime(work, repeat, off), [slot for slot in range(horizon) if is_worked(slot)]
    assert Worked(time, horizon).slots == slots == [time.timetable.slot(k) for k in range(len(slots))]
    assert Worked(time, horizon).before == list(map(time.timetable.before, range(horizon + 1)))
