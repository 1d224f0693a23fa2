from datetime import date, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from overload_sched.plans.model.calendars import WorkCalendar, merged

HOURS = st.lists(st.tuples(st.integers(0, 24), st.integers(0, 24)), max_size=2).map(
    lambda spans: merged((60 * min(span), 60 * max(span)) for span in spans)
)
CALENDARS = st.builds(
    WorkCalendar,
    st.tuples(*[HOURS] * 7).filter(any),
    st.dictionaries(st.dates(date(2027, 2, 20), date(2027, 3, 20)), HOURS, max_size=12),
)
FIRST = datetime(2027, 3, 1)


def works(calendar, moment):
    return any(begin <= 60 * moment.hour < end for begin, end in calendar.hours_on(moment.date()))


@given(CALENDARS, st.integers(0, 200), st.integers(-12, 12).filter(bool))
def test_working_time_is_counted_as_by_walking_hour_by_hour(calendar, hour, hours):
    start = moment = FIRST + timedelta(hours=hour)
    step, left = timedelta(hours=1 if hours > 0 else -1), abs(hours)
    while left:
        left -= works(calendar, min(moment, moment + step))
        moment += step
    assert calendar.advance(start, 60 * hours) == moment
    assert calendar.between(start, moment) == 60 * hours
