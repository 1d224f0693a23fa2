import pickle
from dataclasses import replace

import numpy as np
import pytest

from overload_sched import Activity, Calendar, InputError, Mode, Precedence, Problem, Resource, generate, rules

CREW = Resource("crew", 2, 4)
PAINT = Activity("paint", 1, {"crew": 1})
HUGE = Activity("huge", 1, {"crew": 10**9})


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Activity("a", -1), 'Activity "a", duration: must be at least 0, not -1'),
        (lambda: Activity("a", 1.5), "must be a whole number, not 1.5"),
        (lambda: Activity("a", True), "must be a whole number, not true"),
        (lambda: Activity("a", float("inf")), "must be a whole number"),
        (lambda: Activity("a"), 'needs a "duration"'),
        (lambda: Activity("a", 1, modes=[Mode(1)]), "one or the other"),
        (lambda: Activity("a", modes=[]), "at least one mode"),
        (lambda: Activity("a", 1, relase=2), 'Did you mean "release"'),
        (lambda: Activity(" ", 1), "must not be empty"),
        (lambda: Activity("a", 1, {"crew": 10**30}), "past the limit"),
        (lambda: Problem(10**12, [], []), "horizon: .* past the limit of 1,000,000"),
        (lambda: Problem(10**6, [Resource(str(k), 1) for k in range(21)], []), "slots times resources"),
        (lambda: Problem(3, [CREW], [PAINT, PAINT]), 'two activities are called "paint"'),
        (lambda: Problem(3, [CREW], [Activity("a", 1, {"Crew": 1})]), 'Did you mean "crew"'),
        (lambda: Problem(3, [CREW], [PAINT], [Precedence("pain", "paint")]), r'\[0\].before: .*mean "paint"'),
        (lambda: Problem(3, [Resource("crew", [1, 2])], []), "has 2 values, and needs one for each of 3"),
        (lambda: Problem(2, [Resource("crew", [1, 3], 2)], []), "below the ideal of 3 in slot 1"),
        (lambda: Problem(3, [], [], deadline=2), 'both "deadline" and "late_cost"'),
        (lambda: Problem(9, [Resource("crew", 1, penalty="quadratic")], [HUGE]), "could cost"),
        (lambda: Problem(10**6, [CREW], [], rules=[rules.MaxTotal(1000, 1, step=1)]), "windows cover more"),
        (lambda: Problem(9000, [], [], calendar=Calendar("9990-01-01")), "outside the years"),
        (lambda: Calendar("2027-03-01", "hour", hours=["09:00-09:30"]), "not a whole number of hours"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_numpy_numbers_and_whole_floats_become_integers():
    assert Resource("crew", np.array([1.0, 2.0]), np.int32(3)) == Resource("crew", (1, 2), 3)


def test_a_problem_and_an_error_can_cross_to_another_process():
    assert pickle.loads(pickle.dumps(generate(seed=3))) == generate(seed=3) != generate(seed=4)
    assert str(pickle.loads(pickle.dumps(InputError("cause", "place", "file")))) == "file, place: cause"


def test_a_message_cannot_drive_the_terminal():
    with pytest.raises(InputError) as refusal:
        Activity("\x1b[2J", -1)
    assert "\x1b" not in str(refusal.value)


@pytest.mark.parametrize("slot", ["day", "hour"])
def test_slots_and_dates_map_to_each_other_around_weekends_and_holidays(slot):
    calendar = Calendar("2027-03-06", slot, holidays=["2027-03-09"])
    assert calendar.start_of(0).isoformat() == "2027-03-08T08:00:00"
    assert calendar.end_of(2 * calendar.slots_per_day - 1).isoformat() == "2027-03-10T17:00:00"
    for number in range(-20, 60):
        assert calendar.first_slot_from(calendar.start_of(number)) == number
        assert calendar.slots_done_by(calendar.end_of(number)) == number + 1


def test_a_large_problem_has_a_short_repr():
    year = generate(1_300, 1_800)
    assert len(repr(replace(year, resources=[Resource("crew", [3] * 1_800)]))) < 1_000
    assert "Activity(name='a1'" in repr(generate(2))
