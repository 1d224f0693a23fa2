"""The calendar that a plan is put on, and where a moment lies on it, in slots and fractions of one."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from overload_sched.errors import InputError, quoted
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.project.notes import Notes
from overload_sched.formats.project.plan import ALWAYS, Hours, Plan, Task, WorkCalendar
from overload_sched.problem import limits
from overload_sched.problem.calendar import WEEKDAYS, Calendar

TOLERANCE = 1e-6  # of a slot
MOST_HOURS = 4_000  # about two years: a longer plan gets slots of a day unless hours are asked for


def nearest(position: float) -> int:
    """Rounding that never turns the order of two moments, so that what held in the tool holds in slots."""
    return math.floor(position + 0.5 + TOLERANCE)


def is_whole(position: float) -> bool:
    return abs(position - round(position)) < TOLERANCE


def minutes_in(hours: Hours) -> int:
    return sum(end - begin for begin, end in hours)


class Timeline:
    """With slots of a day, a short day of `work` is still one whole slot."""

    def __init__(self, calendar: Calendar, work: WorkCalendar) -> None:
        self.calendar = calendar
        self.work = work
        self.slot_minutes = calendar.hours_per_day * 60 / calendar.slots_per_day
        self._first_slots: dict[date, int] = {}
        self._days: dict[int, date] = {}
        self._holidays = set(calendar.holidays)

    def _hours_on(self, day: date) -> Hours:
        if WEEKDAYS[day.weekday()] not in self.calendar.days or day in self._holidays:
            return ()
        return (self.calendar.slot == "day" and self.work.hours_on(day)) or tuple(self.calendar.periods)

    def position(self, moment: datetime) -> float:
        day, minute = moment.date(), moment.hour * 60 + moment.minute
        if day not in self._first_slots:
            self._first_slots[day] = self.calendar.first_slot_from(day)
        hours = self._hours_on(day)
        done = sum(min(max(minute - begin, 0), end - begin) for begin, end in hours)
        return self._first_slots[day] + (done / minutes_in(hours) * self.calendar.slots_per_day if done else 0)

    def slot(self, moment: datetime) -> int:
        return nearest(self.position(moment))

    def day_of(self, slot: int) -> date:
        number = slot // self.calendar.slots_per_day
        if number not in self._days:
            self._days[number] = self.calendar.start_of(slot).date()
        return self._days[number]

    def moment(self, position: float, *, closing: bool) -> datetime:
        """The moment at a position. Between two periods it is the end of the first if `closing`."""
        slot = math.floor(position + (-TOLERANCE if closing else TOLERANCE))
        day, per_day = self.day_of(slot), self.calendar.slots_per_day
        hours = self._hours_on(day)
        left = round((position - slot // per_day * per_day) / per_day * minutes_in(hours))
        minute = hours[-1][1]
        for begin, end in hours:
            if left < end - begin + closing:
                minute = begin + left
                break
            left -= end - begin
        return datetime.combine(day, time()) + timedelta(minutes=minute)


def advanced(work: WorkCalendar, moment: datetime, minutes: float) -> datetime:
    """The moment after so much working time, or before it if that is negative."""
    if work == ALWAYS or not any(work.week):
        return moment + timedelta(minutes=minutes)
    step, left = (1 if minutes > 0 else -1), abs(minutes)
    midnight = datetime.combine(moment.date(), time())
    if left > limits.HORIZON * 60:
        raise OverflowError
    while left > 0:
        now = (moment - midnight).total_seconds() / 60
        for begin, end in work.hours_on(midnight.date())[::step]:
            near, far = (max(begin, now), end) if step > 0 else (min(end, now), begin)
            if (room := (far - near) * step) >= left:
                return midnight + timedelta(minutes=near + step * left)
            left -= max(room, 0)
        midnight += timedelta(days=step)
    return moment


def main_calendar(plan: Plan, tasks: Sequence[Task]) -> WorkCalendar:
    """The calendar that most of the work follows."""
    counts = Counter(task.calendar for task in tasks if not task.calendar.elapsed and any(task.calendar.week))
    chosen = max(counts, key=lambda each: (counts[each], each == plan.calendar), default=plan.calendar)
    return chosen if any(chosen.week) else replace(WorkCalendar(), exceptions=chosen.exceptions)


def choose_timelines(
    plan: Plan, tasks: Sequence[Task], options: ReadOptions, notes: Notes
) -> tuple[Timeline, Timeline]:
    """The plan's own timeline, which measures durations and lags, and the problem's, which the options may change."""
    work = main_calendar(plan, tasks)
    first = _first_day(plan, tasks, options, notes)
    last = max([first, *(moment.date() for task in tasks if (moment := task.finish or task.start))])
    own = _in_days(work, first, last, notes)
    uneven = _has_uneven_days(work, own, last)
    odd_periods = any((end - begin) % 60 for begin, end in own.periods)
    if options.slot == "hour" and odd_periods:
        if options.work_hours is None:
            cause = f"the working hours, {', '.join(own.hours)}, are not whole hours"
            raise InputError(f"{cause}. Give whole ones with --work-hours, or use --slot day", "--slot")
        own = replace(own, hours=options.work_hours)
    fit_for_hours = not (uneven or odd_periods or options.work_hours)
    if options.slot == "hour" or (
        options.slot is None and fit_for_hours and _needs_hours(plan, tasks, Timeline(own, work), last)
    ):
        own = replace(own, slot="hour")
        if uneven:
            notes.say(f"Some days have other working hours. Every day is taken as {', '.join(own.hours)}.")
    changes = {field: given for field, given in options.calendar_fields().items() if field in ("days", "hours")}
    if options.holidays:
        changes["holidays"] = sorted({*own.holidays, *options.holidays})
    used = replace(own, **changes)
    other = "hour" if used.slot == "day" else "day"
    notes.say(
        f"A slot is a working {used.slot} of the calendar {quoted(work.name)}, counted from {first}."
        + ("" if options.slot else f" For {other}s, give --slot {other}.")
    )
    if used != own:
        notes.say("The options change the calendar. An exported plan keeps its own, so change that in your tool too.")
    return Timeline(own, work), Timeline(used, work)


def _first_day(plan: Plan, tasks: Sequence[Task], options: ReadOptions, notes: Notes) -> date:
    if isinstance(options.start_date, date):
        first = min([options.start_date, *(task.start.date() for task in tasks if task.start and task.started)])
        if first < options.start_date:
            notes.say(
                f"Work started on {first}, so slots count from then. No other starts before {options.start_date}."
            )
        return first
    moments = [moment for moment in (plan.start, *(task.start or task.finish for task in tasks)) if moment]
    if not moments:
        raise InputError("the plan has no dates. Give its first day with --start-date")
    return min(moments).date()


def _in_days(work: WorkCalendar, first: date, last: date, notes: Notes) -> Calendar:
    """A weekday that is worked by exception becomes a working day, and a holiday in the other weeks."""
    usual = Counter(hours for hours in work.week if hours).most_common(1)[0][0]
    extra = {day for day, hours in work.exceptions.items() if hours and not work.week[day.weekday()] and day >= first}
    weekdays = {k for k in range(7) if work.week[k]} | {day.weekday() for day in extra if day <= last}
    candidates = set(work.exceptions)
    if any(not work.week[k] for k in weekdays):
        candidates |= {first + timedelta(days=k) for k in range((last - first).days * 2 + 366)}
    if any(day.weekday() not in weekdays for day in extra):
        notes.say("The calendar's extra working days after the plan's finish are not used.")
    return Calendar(
        start=first,
        days=[WEEKDAYS[k] for k in sorted(weekdays)],
        hours=["-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in period) for period in usual],
        holidays=sorted(
            day for day in candidates if day >= first and day.weekday() in weekdays and not work.hours_on(day)
        ),
    )


def _has_uneven_days(work: WorkCalendar, calendar: Calendar, last: date) -> bool:
    special = [hours for day, hours in work.exceptions.items() if calendar.start <= day <= last]
    return any(hours and list(hours) != calendar.periods for hours in (*work.week, *special))


def _needs_hours(plan: Plan, tasks: Sequence[Task], days: Timeline, last: date) -> bool:
    """Whether work that can still move starts or ends within a day, in a plan that is short enough for hours."""
    if days.calendar.slots_done_by(last) * days.calendar.hours_per_day > MOST_HOURS:
        return False
    for task in tasks:
        if task.minutes and not task.started and task.calendar == days.work:
            edges = [days.position(moment) for moment in (task.start, task.finish) if moment]
            if not all(map(is_whole, edges if len(set(edges)) == 2 else [*edges, task.minutes / days.slot_minutes])):
                return True
    lags = (link.minutes for link in plan.links if link.calendar == days.work)
    return not all(is_whole(minutes / days.slot_minutes) for minutes in lags)
