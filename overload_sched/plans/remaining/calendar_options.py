"""The options that change a plan's calendars: other working days, other hours and more holidays."""

from collections import Counter
from datetime import date
from functools import cache

from overload_sched.plans.model.calendars import ALWAYS, WorkCalendar, merged, midnight, minutes_in
from overload_sched.plans.model.question import Question
from overload_sched.plans.remaining.jobs import Run
from overload_sched.plans.remaining.network import Network
from overload_sched.problem.model.calendar import WEEKDAYS, Calendar


def main_calendar(network: Network) -> WorkCalendar:
    """The calendar that most of the work follows."""
    plans = network.maker.calendar(None)
    counts = Counter(job.shape.calendar for job in network.jobs.values() if job.shape.calendar != ALWAYS)
    return max(counts, key=lambda each: (counts[each], each == plans), default=plans)


class CalendarOptions:
    """Days and hours replace those of the main calendar and its like. Each task keeps its amount of work."""

    def __init__(self, network: Network, question: Question) -> None:
        self.question, self.main = question, main_calendar(network)
        self.calendar = cache(self._calendar)
        if question.work_days or question.work_hours or question.holidays:
            network.notes.say("The options change the calendar. An exported plan keeps its own, so change that too.")
            self._apply(network)

    def _calendar(self, old: WorkCalendar) -> WorkCalendar:
        question, week, exceptions = self.question, old.week, old.exceptions
        if old == ALWAYS:
            return old
        if old.week == self.main.week:
            given = question.work_hours and merged(Calendar(date.min, hours=question.work_hours).periods)
            days = question.work_days or [day for day, hours in zip(WEEKDAYS, week, strict=True) if hours]
            week = tuple(
                (given or hours or old.usual_hours) if day in days else ()
                for day, hours in zip(WEEKDAYS, week, strict=True)
            )
            exceptions = {day: hours and (given or hours) for day, hours in exceptions.items()}
        return WorkCalendar(week, exceptions | dict.fromkeys(question.holidays or (), ()), old.name)

    def _minutes(self, old: WorkCalendar, minutes: int) -> int:
        """A day's work stays a day's work, unless the slots are hours."""
        if self.question.slot not in (None, "day"):
            return minutes
        return round(minutes * minutes_in(self.calendar(old).usual_hours) / minutes_in(old.usual_hours))

    def _apply(self, network: Network) -> None:
        for job in network.stored:
            if job.state == "finished":
                continue
            old, runs = job.shape.calendar, job.shape.runs
            job.loads = [
                [
                    load._replace(first=self._minutes(cal, load.first), last=self._minutes(cal, load.last))
                    for load in loads
                ]
                for (cal, _), loads in zip(runs, job.loads, strict=True)
            ]
            job.shape = job.shape._replace(
                opens=None, runs=tuple(Run(self.calendar(c), self._minutes(c, m)) for c, m in runs)
            )
            if job.stored:
                day = midnight(job.stored.date())
                done = self._minutes(old, old.between(day, job.stored))
                start = job.shape.calendar.advance(day, done) if job.shape.calendar.hours_on(day.date()) else day
                network.stored[job] = job.stored = job.shape.begin(start)
        network.rewrite(
            lambda e: e._replace(calendar=self.calendar(e.calendar), minutes=self._minutes(e.calendar, e.minutes))
        )
