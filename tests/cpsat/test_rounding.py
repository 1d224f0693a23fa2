from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from overload_sched.cpsat.rounding import Rounding, useful_roundings


@given(st.integers(2, 9), st.integers(0, 8), st.lists(st.integers(1, 20), max_size=5), st.integers(-9, 20))
def test_rounded_demands_never_pass_the_rounded_room_plus_the_overload(unit, waste, demands, room):
    rounding, overload = Rounding(unit, waste % unit), max(0, sum(demands) - room)
    assert sum(map(rounding, demands)) <= rounding(room + overload) <= rounding(room) + overload


def test_it_sees_that_two_demands_of_2_do_not_fit_in_3():
    [rounding] = useful_roundings({2: 12}, Counter({3: 10}))
    assert 12 * rounding(2) - 10 * rounding(3) == 2
