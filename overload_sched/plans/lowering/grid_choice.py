"""Chooses a plan's grid: the longest slots on which all that can move begins and ends."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.plans.lowering.grid import Grid
from overload_sched.plans.model.calendars import (
    ALWAYS,
    DAY,
    Hours,
    WorkCalendar,
    merged,
    minutes_by,
    minutes_in,
    overlap,
    spelled,
)
from overload_sched.plans.remaining.calendar_options import main_calendar
from overload_sched.plans.remaining.jobs import Job
from overload_sched.plans.remaining.present import Present
from overload_sched.problem.model.calendar import WEEKDAYS, Calendar

# A finer grid than these is too slow to search, so the plan is rounded to a coarser one.
MOST_HOURS = 60_000
MOST_SHORT_SLOTS = 20_000
MOST_STARTS = 5_000_000  # slots times tasks, within which more short slots may spare a plan from rounding
MOST_CELLS = 4_000_000  # slots times resources


def longest_slot(hours: Hours, minutes: Iterable[int], allows: Callable[[int], bool]) -> str | None:
    """The longest slot of up to an hour that divides the hours and these lengths, or else a usual longer one."""
    exact = math.gcd(60, *minutes, *(end - begin for begin, end in hours))
    size = next(filter(allows, (exact, *(each for each in (15, 30, 60) if each > exact))), None)
    return None if size is None else "hour" if size == 60 else f"{size}min"


def is_pinned(job: Job, present: Present) -> bool:
    """Whether nothing can move it. Work under way moves only with a predecessor that it waits for."""
    if job.state == "under way":
        return not any(edge.before.state in ("free", "under way") for edge in present.network.into[job])
    return job.state != "free"


class GridChoice:
    def __init__(self, present: Present, levelled: Sequence[int]) -> None:
        self.present, self.question, self.notes = present, present.question, present.notes
        network, self.resources = present.network, len(levelled)
        self.jobs = [job for job in network.order if job.state != "finished"]
        self.lags = [edge for edge in network.edges if edge.minutes and not edge.anchor]
        shifts = (shift for uid in levelled for shift in present.plan.resources[uid].shifts)
        self.shift_changes = {begin for shift in shifts for begin, _ in shift.hours}
        self.main = main_calendar(network)
        self.first = self._first_day()
        self.last = self._last_day()
        runs = [(run, loads) for job in self.jobs for run, loads in zip(job.shape.runs, job.loads, strict=True)]
        used = [*(run.calendar for run, _ in runs if run.minutes), *(edge.calendar for edge in self.lags)]
        wanted = set(levelled)
        nightly = {run.calendar for run, loads in runs if run.minutes % DAY or any(k.resource in wanted for k in loads)}
        nightly |= {edge.calendar for edge in self.lags if edge.minutes % DAY}
        self.folded = ({ALWAYS} & set(used)) - nightly
        self.calendars = [each for each in dict.fromkeys(used) if each not in self.folded] or [self.main]
        self.reference = self.main if self.main in self.calendars else self.calendars[0]  # whose day a slot may be
        self.kinds_of_day = {hours for each in self.calendars for hours in self._kinds_of_day(each)}
        self.hours = merged(period for hours in self.kinds_of_day for period in hours)

    def grid(self) -> tuple[Grid, bool]:
        """The grid, and whether the plan must be rounded to it."""
        if stated := self.present.plan.grid:
            if self.question.per == "week":  # a holiday keeps its slots, so that every week is a calendar week
                return Grid(replace(stated, start=self._weeks_first_day(), holidays=())), False
            return Grid(replace(stated, start=self.first)), False
        step = self._step()
        slot = self.question.slot or self._slot(step)
        hours = self.hours
        if slot == "day":
            hours = self.reference.usual_hours
            exact = self._fills_days(step)
        else:
            minutes = 60 if slot == "hour" else int(slot.removesuffix("min"))
            hours, exact = _padded(hours, minutes), step % minutes == 0
        calendar = Calendar(slot=slot, hours=spelled(hours), **self._days(slot))
        unit = f"{calendar.slot_minutes} working minutes" if slot.endswith("min") else f"one working {slot}"
        whose = f"the calendar {quoted(self.calendars[0].name)}" if len(self.calendars) == 1 else "any calendar in use"
        self.notes.say(f"Tasks move in steps of {unit} of {whose}, counted from {calendar.start}.")
        if not exact:
            cure = "" if self.question.slot else ", as shorter steps would be too many"
            self.notes.inexact.say(f"Dates, durations and lags are rounded to steps of {unit}{cure}.")
        return Grid(calendar, self.folded), not exact

    def _weeks_first_day(self) -> date:
        opening = next((k for k in (0, 6, 5) if self.main.week[k] and not self.main.week[k - 1]), 0)
        return self.first - timedelta(days=(self.first.weekday() - opening) % 7)

    def _first_day(self) -> date:
        if stated := self.present.plan.grid:
            return stated.start
        tasks, given = [job.task for job in self.present.network.jobs.values()], self.question.start_date
        if given:
            first = min([given, *(task.start.date() for task in tasks if task.start and task.started)])
            if first < given:
                self.notes.say(
                    f"Work started on {first}, so the plan counts from then. No other starts before {given}."
                )
            return first
        projects = self.present.plan.projects
        starts = [projects[number].start for number in self.present.todays or range(len(projects))]
        moments = [*filter(None, [*starts, *(task.start or task.finish for task in tasks)])]
        if (opening := min(moments, default=self.question.today)) is None:
            raise InputError("the plan has no dates. Give its first day with --start-date")
        return opening.date()

    def _last_day(self) -> date:
        present, asked = self.present, self.question.horizon
        ends = [job.whole(start).finish.date() for job, start in present.starts.items() if start]
        musts = (present.plan.projects[number].must_finish_by for number in present.todays)
        ends += [asked] if isinstance(asked, date) else [moment.date() for moment in musts if moment]
        return max(date(day.year, day.month, day.day) for day in [self.first, *ends])

    def _kinds_of_day(self, calendar: WorkCalendar) -> Iterator[Hours]:
        special = (hours for day, hours in calendar.exceptions.items() if self.first <= day <= self.last)
        return filter(None, [*calendar.week, *special])

    def _step(self) -> int:
        """The minutes, within the hours that anyone works, that divide every date and length that matters."""
        hours, present = self.hours, self.present
        edges = [edge for kind in self.kinds_of_day for period in kind for edge in period]
        figures = [sum(min(edge, end) - begin for begin, end in hours if begin < edge) for edge in edges]
        figures = figures if len(self.kinds_of_day) > 1 else [minutes_in(hours)]
        figures += [minutes_in(overlap(hours, ((0, edge),))) for edge in self.shift_changes]
        figures += [edge.minutes for edge in self.lags if edge.calendar not in self.folded]
        for job in self.jobs:
            if not is_pinned(job, present) and not (present.plan.whole_days and job.state == "under way"):
                figures += [run.minutes for run in job.shape.runs if run.calendar not in self.folded]
                if job.shape.minutes and (start := present.starts[job]):
                    figures.append(minutes_by(hours, start))
        return math.gcd(*figures)

    def _fills_days(self, step: int) -> bool:
        return len(self.kinds_of_day) == 1 and step % minutes_in(self.hours) == 0

    def _slot(self, step: int) -> str:
        if self._fills_days(step):
            return "day"
        work = ((self.last - self.first).days + 1) * len(self._weekdays()) / 7 * minutes_in(self.hours)

        def is_affordable(minutes: int) -> bool:
            short = max(MOST_SHORT_SLOTS, MOST_STARTS / max(1, len(self.jobs)) if step % minutes == 0 else 0)
            most = MOST_HOURS if minutes == 60 else min(MOST_HOURS, short)
            return work / minutes <= min(most, MOST_CELLS / max(1, self.resources))

        return longest_slot(self.hours, [step], is_affordable) or "day"

    def _weekdays(self) -> list[int]:
        if self.folded:
            return list(range(7))
        days = {k for each in self.calendars for k in range(7) if each.week[k]}
        extra = (day for each in self.calendars for day, hours in each.exceptions.items() if hours)
        return sorted(days | {day.weekday() for day in extra if self.first <= day <= self.last})

    def _days(self, slot: str) -> dict[str, Any]:
        """With one calendar, its days off have no slots. Otherwise every week has the same slots."""
        weekdays, first, [only, *others] = self._weekdays(), self.first, self.calendars
        days = [WEEKDAYS[k] for k in weekdays]
        if self.question.per == "week":
            return {"start": self._weeks_first_day(), "days": days}
        if others or self.folded or (len(self.kinds_of_day) > 1 and slot != "day"):
            return {"start": first, "days": days}
        candidates = set(only.exceptions)
        if any(not only.week[k] for k in weekdays):  # a weekday that is worked by exception is off in other weeks
            candidates |= {first + timedelta(days=k) for k in range((self.last - first).days * 2 + 366)}
        off = [day for day in candidates if day >= first and day.weekday() in weekdays and not only.hours_on(day)]
        return {"start": first, "days": days, "holidays": sorted(off)}


def _padded(hours: Hours, minutes: int) -> Hours:
    """The hours, made longer where they are no whole number of slots."""
    if all((end - begin) % minutes == 0 for begin, end in hours):
        return hours
    return merged((begin - begin % minutes, end + -end % minutes) for begin, end in hours)
