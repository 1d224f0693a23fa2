"""The schedule that is written, and its dates."""

from dataclasses import dataclass
from datetime import datetime

from overload_sched.formats.project.timeline import Timeline
from overload_sched.problem.model import Precedence


@dataclass(frozen=True)
class Schedule:
    starts: dict[str, int]
    durations: dict[str, int]
    solved: bool

    def slack(self, link: Precedence) -> int:
        """By how many slots the link would let its successor start earlier."""
        source = self.starts[link.before] + self.durations[link.before] * (link.type[0] == "F")
        return self.starts[link.after] + self.durations[link.after] * (link.type[1] == "F") - source - link.lag


def dates_between(timeline: Timeline, start: float, finish: float) -> tuple[datetime, datetime]:
    """As in a result, a milestone is dated by the work that it closes, unless it opens the plan."""
    end = timeline.moment(finish, closing=finish > 0)
    return timeline.moment(start, closing=False) if start < finish else end, end
