"""Why overtime remains: the work that must fall in a stretch of time, and the dates that hold it there."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from overload_sched.engines.bounds.work import Stretches, by_resource
from overload_sched.errors import plural, quoted
from overload_sched.plans.answers.headline import deadline, some
from overload_sched.plans.origin import Posed, question_of
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.figures import figure
from overload_sched.problem.numeric.indexed import SKIPPED, Indexed, Link
from overload_sched.problem.numeric.timing import binding_links, first_after, last_before, last_ends, link_windows
from overload_sched.problem.wording import hours, listed, number

if TYPE_CHECKING:
    from overload_sched.plans.answers.outcome import Outcome

_RESOURCES, _STRETCHES, _DATES = 5, 2, 3  # that are named
_TRACED = 40  # tasks of one stretch
_SLIGHT = 0.05  # of a resource's overtime


class Holds:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.problem, self.words = outcome, outcome.problem, outcome.words
        self.stated = Indexed.of(self.problem)
        self.windows = link_windows(self.stated)
        self.narrow = self.stated.within(self.windows) if self.windows else self.stated
        self._last_ends = last_ends(self.narrow)
        self._links: dict[tuple[int, bool], list[Link]] = defaultdict(list)  # by task, and whether they leave it
        for link in binding_links(self.stated):
            self._links[link.before, True].append(link)
            self._links[link.after, False].append(link)
        self._schedule = self.stated.numbered(*Placement.of(outcome.result))
        self._root = cache(self._root_of)
        origin = self.problem.origin
        self._unsteered = (origin.unsteered if isinstance(origin, Posed) else None) or self.problem

    def sentences(self) -> list[str]:
        """Those for the resources with the most overtime come first."""
        assert self.outcome.after is not None
        overtime, resources = self.outcome.after.hours, self.problem.resources
        worst = sorted(
            (k for k, each in enumerate(resources) if round(overtime[each.name], 2)),
            key=lambda k: -overtime[resources[k].name],
        )
        found = {each.stretches.resource: each.stretches for each in by_resource(self.narrow)} if self.windows else {}
        sentences = []
        if self.problem.max_moves is not None and self.outcome.moved >= self.problem.max_moves:
            sentences.append(f"At most {plural(self.problem.max_moves, 'task')} may move, and so many do.")
        for k in worst[:_RESOURCES]:
            sentences += self._of_resource(k, overtime[resources[k].name], found.get(k))
        return sentences

    def _hours(self, resource: int, amount: float) -> float:
        return self.words.in_hours(figure(round(amount), self.stated.resources[resource].scale))

    def _of_resource(self, resource: int, overtime: float, found: Stretches | None) -> Iterator[str]:
        name, pairs = quoted(self.problem.resources[resource].name), _dearest(found) if found else []
        forced = 0.0
        for rank, pair in enumerate(pairs if found else ()):
            assert found is not None
            work, extra = (self._hours(resource, each[pair]) for each in (found.forced, found.needed))
            forced += extra
            if rank < _STRETCHES and extra >= _SLIGHT * overtime:
                first, end = int(found.edges[pair[0]]), min(self.problem.horizon, int(found.edges[pair[1]]))
                yield (
                    f"{name} has {hours(work)} of work that must fall {self.words.stretch(first, end)}, and time for "
                    f"{number(work - extra)}. {self._held(resource, first, end)}"
                )
        if (alone := self._alone(resource)) and (own := self._hours(resource, alone.total())) > max(
            forced, _SLIGHT * overtime
        ):
            forced, tasks = own, [self.words.task(self.problem.activities[k].name) for k, _ in alone.most_common()]
            needs = "needs" if len(tasks) == 1 else "each need"
            yield f"{some(tasks)} {needs} more of {name} than there ever is. On any dates that makes {hours(own)}."
        if forced < overtime / 2:
            yield self._clash(resource, overtime, forced)

    def _alone(self, resource: int) -> Counter[int]:
        """The overload that each task would make with nothing else to do."""
        period, most = self.stated.resources[resource].period, max(self.stated.resources[resource].ideal)
        alone, schedule = Counter[int](), self._schedule
        for k, (task, start, mode) in enumerate(zip(self.stated.tasks, *schedule[:2], strict=True)):
            for step in task.modes[0].pieces() if len(task.modes) == 1 and mode != SKIPPED and not task.effort else ():
                if step.resource == resource and step.amount * period > most:
                    alone[k] += sum(max(0, load - most) for _, load in task.loads(step, start, period))
        return +alone

    def _held(self, resource: int, first: int, end: int) -> str:
        """By the tasks that have most work there wherever they go."""
        inside = Counter[int]()
        for k, task in enumerate(self.narrow.tasks):
            if resource in task.resources() and (task.bends or task.latest < end):
                inside[k] = self._forced(k, resource, first, end)
        tasks, dates = [k for k, work in inside.most_common() if work], Counter[str]()
        for k in tasks[:_TRACED]:
            for is_late in (True, False):
                if date := self._date(self._root(k, is_late), is_late):
                    dates[date] += inside[k] * (1 + is_late)
        names = some([self.words.task(self.problem.activities[k].name) for k in tasks])
        held = listed([date for date, _ in dates.most_common(_DATES)])
        return f"That is {names}" + f", held there as {held}" * bool(held) + "."

    def _forced(self, number: int, resource: int, first: int, end: int) -> int:
        task, period, forced = self.narrow.tasks[number], self.stated.resources[resource].period, 0
        if task.bends:
            rank = task.time.before if task.time else int
            outside = max(0, rank(first) - rank(task.earliest)) + max(0, rank(self._last_ends[number]) - rank(end))
            if task.effort and not task.effort.who.uses[1:]:
                return max(0, task.effort.steps - task.effort.most * outside) * task.effort.who.uses[0][1]
        for step in (step for step in task.modes[0].pieces() if step.resource == resource):
            if task.split:
                forced += step.amount * max(0, step.end - step.first - outside)
            else:
                loads = (task.loads(step, start, period, end) for start in (task.earliest, task.latest))
                forced += min(sum(load for index, load in each if index * period >= first) for each in loads)
        return forced

    def _root_of(self, number: int, is_late: bool) -> int:
        """The task whose own date sets this one's last start, or its first."""
        stated, narrow, seen = self.stated.tasks, self.narrow.tasks, {number}
        while True:
            own, task = stated[number], narrow[number]
            if task.latest >= own.latest if is_late else task.earliest <= own.earliest:
                return number
            links = self._links[number, is_late]
            if is_late:
                limits = {k.after: last_before(k, own, stated[k.after], narrow[k.after].latest) for k in links}
            else:
                limits = {k.before: -first_after(k, stated[k.before], own, narrow[k.before].earliest) for k in links}
            if (following := min(limits.keys() - seen, key=lambda k: (limits[k], k), default=None)) is None:
                return number
            seen.add(number := following)

    def _date(self, number: int, is_late: bool) -> str:
        """As a clause. Empty if it is only the start of the plan."""
        activity, own, words = self.problem.activities[number], self._unsteered.activities[number], self.words
        name, lowered = words.task(activity.name), self.outcome.lowered
        job = lowered.jobs.get(activity.name) if lowered else None
        if activity.start is not None:
            if job and job.state in ("under way", "finished"):
                return f"{name} is {job.state}"
            if own.start is None and not question_of(self.problem).pins:
                return f"the plan is frozen until {question_of(self.problem).freeze_until}"
            return f"{name} must start on {words.start(activity.start)}"
        if not is_late:
            is_shared = not (job and lowered and lowered.present.network.bounds[job]) and lowered is not None
            is_shared = (is_shared and not activity.effort) or own.release != activity.release
            subject = "no such work can" if is_shared else f"{name} cannot"
            return f"{subject} start before {words.start(activity.release)}" * (activity.release > 0)
        if activity.due is None or activity.late_cost is not None or activity.due >= self.problem.horizon:
            return f"the deadline is {deadline(words, self.problem.horizon)}"
        if own.due != activity.due:
            return "tasks keep their float"
        return f"{name} must finish by {deadline(words, activity.due)}"

    def _clash(self, resource: int, overtime: float, forced: float) -> str:
        """Where no sum of work accounts for it: the worst period, and who meets there."""
        problem, words, count = self.problem, self.words, self.outcome.after
        assert count is not None
        stated = problem.resources[resource]
        overload = count.verdict.overload[stated.name]
        first = overload.index(max(overload)) * stated.period
        schedule = self._schedule
        meeting = [
            words.task(problem.activities[k].name)
            for k, (task, start, mode) in enumerate(zip(self.stated.tasks, *schedule[:2], strict=True))
            if mode != SKIPPED
            and start < first + stated.period
            and task.end(done := schedule.mode_of(k, task), start) > first
            if resource in {step.resource for step in done.pieces()}
        ]
        share = f"only {number(forced)}" if round(forced, 2) else "none"
        return (
            f"Of the {hours(overtime)} of {quoted(stated.name)}, the sheer amount of work explains {share}. The rest "
            "comes of how tasks, links and resources fit together. "
            f"It is worst {words.stretch(first, first + stated.period)}"
            + f", with {some(meeting)}" * bool(meeting)
            + "."
        )


def _dearest(found: Stretches) -> list[tuple[int, int]]:
    """Stretches that do not overlap and force the most, as few and as short as that allows, the dearest first."""
    edges = found.edges
    gains = found.needed - 0.01 - 0.01 * (edges - edges[:, None]) / (1 + edges[-1])
    best, chosen = np.zeros(len(edges)), [list[tuple[int, int]]() for _ in edges]
    for end in range(1, len(edges)):
        first = int((totals := best[:end] + gains[:end, end]).argmax())
        if totals[first] > best[end - 1]:
            best[end], chosen[end] = totals[first], [*chosen[first], (first, end)]
        else:
            best[end], chosen[end] = best[end - 1], chosen[end - 1]
    return sorted(chosen[-1], key=lambda pair: -found.needed[pair])
