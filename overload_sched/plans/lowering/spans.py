"""The load of tasks that span others, as activities that stretch with that work where they can."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from overload_sched.plans.lowering.activities import Placed
from overload_sched.plans.lowering.grid import Grid, ceil, floor
from overload_sched.plans.lowering.links import Links
from overload_sched.plans.lowering.resources import Steps, steps_of
from overload_sched.plans.remaining.jobs import Job, Load, Run, Span
from overload_sched.plans.remaining.summaries import Post, Summaries

# A mode for each length is exact, but slow to search.
_MOST_MODES = 6_000  # the lengths of one, times the jobs of the plan
_FEWEST = 20  # jobs that are counted

Windows = Mapping[Placed, tuple[int, int]]  # the first and last start


@dataclass(eq=False)
class Spanner:
    """`job` has the work as the file stores it."""

    job: Job
    today: datetime | None
    levelled: list[int]
    lengths: list[int] = field(default_factory=list)  # the others that it may take
    is_frozen: bool = False  # it stays in place, though the work that it spans may move

    def remaining(self, span: Span) -> Span:
        task = self.job.task
        start = max(filter(None, [self.job.stored if task.started else span.start, self.today]))
        return Span(start, max(start, span.finish))

    def placed(self, grid: Grid, span: Span) -> Placed:
        track = grid.track(self.job.shape.calendar)
        begins, ends = (max(0.0, track.counted(moment)) for moment in self.remaining(span))
        first, end = floor(begins), ceil(ends) if ends > begins else floor(begins)
        return Placed(self.job.name, track, end - first, track.slot(first), True, (begins - first, ends - first))

    def steps(self, placed: Placed) -> dict[int, Steps]:
        """Its loads, stretched to a length. Each keeps its units, or its work."""
        run, grid = self.job.shape.runs[0], placed.track.grid
        first, last = placed.filled or (0, placed.duration)
        if not placed.duration:
            return {}
        thinning = grid.length(*run) / (last - first) if self.job.task.keeps_work else 1
        loads = [Load(*each[:3], each.units * thinning) for each in self.job.loads[0] if each.resource in self.levelled]
        return steps_of(loads, Run(run.calendar, run.minutes), placed)


def stretch(spanner: Spanner, placed: Placed, summaries: Summaries, links: Links, windows: Windows | None) -> None:
    """Lets the activity follow its posts, or says that it does not. Without `windows`, they may go anywhere."""
    task, track = spanner.job.task, placed.track
    posts = {side: summaries.posts(task, side) for side in "SF"}
    if task.started or any(post.job.task.started and post.side == "S" for post in posts["S"]):
        posts["S"] = []  # its start is history
    present = {"S": placed.planned or 0, "F": placed.end(placed.planned or 0)}
    cause = "They span work that may move, but are levelled at their present dates"
    if windows is None:
        spanner.is_frozen = True
        links.notes.inexact.task(cause, spanner.job.name)
        return
    ranges = {side: _range(posts[side], side, links, windows) or (present[side],) * 2 for side in "SF"}
    counts = {side: [track.count(slot) for slot in ranges[side]] for side in "SF"}
    if all(first == last for first, last in counts.values()):
        return
    lengths = range(max(1, counts["F"][0] - counts["S"][1]), counts["F"][1] - counts["S"][0] + 1)
    moving = [(side, post) for side in "SF" if counts[side][0] < counts[side][1] for post in posts[side]]
    alike = all(_is_plain(post, side, placed, links) for side, post in moving)
    tight = not task.keeps_work or len({side for side, _ in moving}) == len(moving)
    few = len(lengths) * max(_FEWEST, len(links.placed)) <= _MOST_MODES
    if not (alike and tight and few and placed.filled == (0, placed.duration) and placed.duration in lengths):
        spanner.is_frozen = True
        links.notes.inexact.task(cause, spanner.job.name)
        return
    spanner.lengths = [length for length in lengths if length != placed.duration]
    placed.pinned, placed.filled = False, None
    placed.release, placed.latest = track.slot(counts["S"][0]), track.slot(counts["S"][1])
    placed.due = ranges["F"][1]
    for side, post in moving:
        other = links.placed[post.job][0]
        if side == "S" or task.keeps_work:
            links.add(placed, other, side + post.side)
        if side == "F" or task.keeps_work:
            links.add(other, placed, post.side + side)
    if counts["F"][0] == counts["F"][1]:  # its finish stays, which a link from the last work alone can say
        last = max(posts["F"], key=lambda post: _range([post], "F", links, windows) or (0, 0), default=None)
        if last:
            links.add(links.placed[last.job][0], placed, last.side + "F")


def _is_plain(post: Post, side: str, placed: Placed, links: Links) -> bool:
    runs = links.placed[post.job]
    same_time = placed.track.is_whole or (post.side == side and runs[0].track.work == placed.track.work)
    return not post.minutes and len(runs) == 1 and same_time


def _range(posts: list[Post], side: str, links: Links, windows: Windows) -> tuple[int, int] | None:
    """The first and the last slot at which the outermost of these posts can stand."""

    def points(post: Post) -> Iterator[int]:
        placed, lag = links.placed[post.job][0], round(links.grid.length(post.calendar, post.minutes))
        return (placed.point(post.side, start) + lag for start in windows[placed])

    outermost = min if side == "S" else max
    firsts, lasts = zip(*map(points, posts), strict=True) if posts else ((), ())
    return (outermost(firsts), outermost(lasts)) if posts else None
