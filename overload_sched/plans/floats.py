"""By how much each task could end later, by its links and dates alone."""

from overload_sched.plans.model.calendars import minutes_in
from overload_sched.plans.origin import source_of
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import link_windows


class Floats:
    """Float is counted in a task's own worked slots. If the links and dates allow no schedule, there is none."""

    def __init__(self, problem: Problem, last_end: int | None = None) -> None:
        self._problem, self._plan, indexed = problem, source_of(problem), Indexed.of(problem)
        if last_end is not None:
            ends = ((task, min(task.modes, key=lambda mode: mode.duration)) for task in indexed.tasks)
            indexed = indexed.within([(task.earliest, task.last_start(mode, end=last_end)) for task, mode in ends])
        windows = link_windows(indexed) or []
        self._tasks = {
            each.name: (task, window)
            for each, task, window in zip(problem.activities, indexed.tasks, windows, strict=False)
        }

    def day(self, activity: str) -> float:
        """The slots in one of its working days."""
        calendar, job = self._problem.calendar, self._plan.jobs.get(activity) if self._plan else None
        if calendar is None or calendar.slot == "day":
            return 1
        if self._plan is None or job is None or not job.shape.minutes:
            return calendar.slots_per_day
        return self._plan.grid.length(job.shape.calendar, minutes_in(job.shape.calendar.usual_hours))

    def slots(self, activity: str, start: int, mode: int = 0) -> int | None:
        if activity not in self._tasks:
            return None
        task, (_, last) = self._tasks[activity]
        longer = task.modes[mode].duration - min(each.duration for each in task.modes)
        return (task.time.before(last) - task.time.before(start) if task.time else last - start) - longer

    def days(self, activity: str, start: int, mode: int = 0) -> float | None:
        slots = self.slots(activity, start, mode)
        return None if slots is None else slots / self.day(activity)

    def end_keeping(self, activity: str, wanted: int, present: int | None) -> int | None:
        """The last end at which it has the float that is `wanted`, or all that it has now. None if it has none."""
        if activity not in self._tasks:
            return None
        task, (first, last) = self._tasks[activity]
        if (kept := min(wanted, self.slots(activity, first if present is None else present) or 0)) <= 0:
            return None
        start = task.time.slot(task.time.before(last) - kept) if task.time else last - kept
        return task.end(min(task.modes, key=lambda mode: mode.duration), start)
