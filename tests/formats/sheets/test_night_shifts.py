"""Working hours that cross midnight. A date names the shift that begins on it; 1 March 2027 is a Monday."""

import csv
from datetime import date, datetime, timedelta

import pytest

from overload_sched import Calendar, InputError, read, write
from overload_sched.formats import read_schedule
from overload_sched.plans.model.calendars import WorkCalendar
from overload_sched.problem.result import Result
from overload_sched.report.facts.timeline import Timeline

NIGHT = {"work_hours": "22:00-06:00", "horizon": "2027-03-12"}
BY_DAY = "Task,Owner,Start,Finish\nA,Ann,2027-03-01,2027-03-02\nB,Ann,2027-03-05,2027-03-05\n"
BY_CLOCK = "Task,Owner,Start,Finish\nA,Ann,2027-03-01 22:00,2027-03-02 00:00\nB,Ann,2027-03-06 00:00,2027-03-06 03:00\n"


def night(slot="day", hours=("22:00-06:00",), **fields):
    return Calendar(date(2027, 3, 1), slot, hours=hours, **fields)


def placed(problem):
    return [(each.planned, each.duration) for each in problem.activities]


def test_a_date_names_the_shift_that_begins_on_it():
    calendar = night("hour", ["22:00-02:00", "02:30-06:30"], holidays=["2027-03-02"])
    assert calendar.start_of(4) == datetime(2027, 3, 2, 2, 30)
    assert calendar.start_of(8) == datetime(2027, 3, 3, 22)
    assert calendar.end_of(31) == datetime(2027, 3, 6, 6, 30)
    assert (calendar.first_slot_from(date(2027, 3, 4)), calendar.slots_done_by(date(2027, 3, 4))) == (16, 24)
    assert night().label(night().end_of(4)) == "2027-03-05"
    assert (late := night(hours=["16:00-24:00"])).label(late.end_of(0)) == "2027-03-01"


@pytest.mark.parametrize("hours", [["22:00-06:00"], ["20:00-24:00", "01:00-03:00"], ["06:00-18:00", "18:00-06:00"]])
def test_slots_moments_and_the_clock_of_working_minutes_agree(hours):
    calendar = night("hour", hours, holidays=["2027-03-03"])
    work = WorkCalendar.of(calendar)
    split = work.split_at_midnight()
    assert all(end <= 24 * 60 for day in (*split.week, *split.exceptions.values()) for _, end in day)
    for slot in range(7 * calendar.slots_per_day):
        start = calendar.start_of(slot)
        assert calendar.first_slot_from(start) == slot == calendar.slots_done_by(calendar.end_of(slot)) - 1
        for each in (work, split):
            assert each.between(calendar.start_of(0), start + timedelta(minutes=10)) == 60 * slot + 10
            assert each.advance(calendar.start_of(0), 60 * slot + 60) == calendar.end_of(slot)


@pytest.mark.parametrize(
    "hours",
    [["09:00-09:00"], ["13:00-17:00", "08:00-12:00"], ["22:00-06:00", "05:00-07:00"], ["22:00-06:00", "21:00-23:00"]],
)
def test_periods_that_are_empty_out_of_order_or_longer_than_a_day_are_refused(hours):
    with pytest.raises(InputError, match="must be a period"):
        night(hours=hours)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (BY_DAY, {}, [(0, 2), (4, 1)]),
        (BY_DAY, {"slot": "hour"}, [(0, 16), (32, 8)]),
        (BY_CLOCK, {}, [(0, 2), (34, 3)]),
        (
            "Task,Owner,Date,Start,End\nA,Ann,2027-03-01,22:00,00:00\nB,Ann,2027-03-05,00:00,03:00\n",
            {},
            [(0, 2), (34, 3)],
        ),
        ("Task,Owner,Start,Finish\nA,Ann,2027-03-01 22:00,2027-03-03 06:00\n", {}, [(0, 2)]),
        ("Task,Owner,Start,Duration\nA,Ann,2027-03-02 01:00,45 min\n", {"slot": "15min"}, [(12, 3)]),
    ],
)
def test_a_list_is_read_and_takes_its_new_dates(listed, tmp_path, content, options, expected):
    problem = listed(content, **NIGHT, **options)
    assert placed(problem) == expected
    assert not problem.origin.plan.inexact
    assert problem.horizon == 10 * problem.calendar.slots_per_day
    assert Timeline(problem).place(problem.calendar.end_of(6)) == 7
    for shift in (0, 2):
        starts = {each.name: each.planned + shift for each in problem.activities}
        result = Result(problem=problem, status="feasible", cost=0, lower_bound=0, starts=starts)
        for name in ("out.csv", "out.xlsx"):
            for keep_layout in (False, True):
                assert write(result, tmp_path / name, keep_layout=keep_layout) == []
                assert read_schedule(tmp_path / name, problem).starts == starts
            again = read(tmp_path / name, start_date=problem.calendar.start, **NIGHT, **options)
            assert placed(again) == [(start + shift, duration) for start, duration in expected]


def test_the_schedule_dates_a_shift_by_its_evening(listed, tmp_path):
    problem = listed(BY_DAY, **NIGHT)
    write(Result(problem=problem, status="feasible", cost=0, starts={"A": 0, "B": 4}), tmp_path / "out.csv")
    rows = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert [row["finish_date"] for row in rows] == ["2027-03-02", "2027-03-05"]


def test_today_and_days_off_name_shifts_too(listed, book):
    problem = listed(BY_DAY, today="2027-03-02", slot="hour", **NIGHT)
    assert problem.activities[0].release == 8
    tasks = [line.split(",") for line in BY_DAY.splitlines()]
    problem = read(book(Tasks=tasks, Leave=[["Name", "From", "To"], ["Ann", "2027-03-03", "2027-03-03"]]), **NIGHT)
    assert list(problem.resources[0].ideal[:5]) == [1, 1, 0, 1, 1]
