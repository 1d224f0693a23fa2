"""The problem's working times: one for each calendar in use, and one for each set of allowed starts."""

from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial
from typing import Any

from overload_sched.plans.lowering.activities import Placed
from overload_sched.plans.lowering.grid import Grid, Track, nearest
from overload_sched.plans.lowering.openings import Openings
from overload_sched.plans.remaining.jobs import Job


class WorkingTimes:
    """`data` is as the instance file has it. Each method gives a name in it, or None for every slot."""

    def __init__(self, grid: Grid, horizon: int, openings: Mapping[Job, Openings | None]) -> None:
        self.grid, self.horizon, self.openings = grid, horizon, openings
        self.data: dict[str, Any] = {}
        self._names: dict[object, str] = {}

    def working_time(self, track: Track) -> str | None:
        if track.is_whole:
            return None
        return self._named(track.work, track.calendar.name, partial(track.working_time, self.horizon))

    def start_times(self, job: Job, placed: Placed) -> str | None:
        grid = self.grid
        if not placed.duration:
            return self._of_milestone(job, placed)
        track = grid.track(job.shape.starting(placed.track.calendar))
        openings = None if track.calendar in grid.folded else self.openings.get(job)
        is_off = placed.planned is not None and track.slot(track.count(placed.planned)) != placed.planned
        track = placed.track if is_off else track
        if openings is None:
            return None if track is placed.track else self.working_time(track)
        day = grid.day_of(0)
        daily = frozenset(nearest(grid.position(datetime.combine(day, each))) % grid.per_day for each in openings.times)
        once = {placed.allowed(nearest(grid.position(each))) for each in openings.moments}
        if placed.planned is not None and track.count(placed.planned) > track.count(
            placed.planned - placed.planned % grid.per_day
        ):
            once.add(placed.planned)
        extra = frozenset(slot for slot in once if slot % grid.per_day not in daily and slot >= 0)

        def choose(worked: list[int]) -> list[int]:
            return [slot for slot in worked if slot == worked[0] or slot in daily]

        make = partial(track.working_time, self.horizon, choose, extra)
        return self._named((track.work, daily, extra), f"Starts on {track.calendar.name}", make)

    def _of_milestone(self, job: Job, placed: Placed) -> str | None:
        """A start milestone waits for its calendar's next working time, and so holds back work on other calendars."""
        track = self.grid.track(job.shape.calendar)
        if job.shape.milestone != "start" or placed.planned is None:
            return None
        return self.working_time(track) if track.slot(track.count(placed.planned)) == placed.planned else None

    def _named(self, key: object, label: str, make: Callable[[], Any]) -> str:
        if key not in self._names:
            name = label.strip()[:200] or "Calendar"
            name += f" #{len(self._names) + 1}" * (name in self.data)
            self._names[key], self.data[name] = name, make()
        return self._names[key]
