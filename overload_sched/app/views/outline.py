"""The planner's own tasks behind the bars: their keys, the summaries above them, and those that have no bar."""

from collections import defaultdict
from typing import Any

from overload_sched.app.stage import Stage
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.plan import Task
from overload_sched.plans.origin import lowered_of
from overload_sched.report.facts.bars import Bar


class Tree:
    """A bar's key is the name of its first activity. A summary, or a bar with no activity, has one of its own."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self._lowered = stage, lowered_of(stage.problem)
        self.keys: dict[int, str] = {}  # by the task's unique ID
        self.bars: list[tuple[str, Bar, Task | None]] = []
        self._outline = self._lowered.present.network.outline if self._lowered else None
        by_activity, by_name = self._tasks()
        for place, bar in enumerate(stage.facts.bars):
            key = bar.activities[0].name if bar.activities else f"\n{place}"
            namesakes = by_name.get((bar.id or bar.name, bar.name), [])
            task = by_activity.get(key) or next((each for each in namesakes if each.uid not in self.keys), None)
            if task:
                key = self.keys[task.uid] = key if bar.activities else f"\ntask {task.uid}"
            self.bars.append((key, bar, task))
        self._summaries = [k for k in self._outline.plan.tasks if k.kind == "summary"] if self._outline else []
        self.keys |= {each.uid: f"\nsummary {each.uid}" for each in self._summaries}

    def _tasks(self) -> tuple[dict[str, Task], dict[tuple[str, str], list[Task]]]:
        lowered, by_name = self._lowered, defaultdict(list)
        if lowered is None or self._outline is None:
            return {}, {}
        for task in self._outline.plan.tasks:
            if task.kind in ("work", "effort"):
                by_name[_called(self._outline, task)].append(task)
        spanning = {placed.name: spanner.job.task for spanner, placed in lowered.spanners.items()}
        return {name: job.task for name, job in lowered.jobs.items()} | spanning, by_name

    def parent(self, task: Task | None) -> str | None:
        above = list(self._outline.lineage(task))[1:] if task and self._outline else []
        return next((self.keys[each.uid] for each in above if each.kind == "summary"), None)

    def summaries(self) -> list[dict[str, Any]]:
        """In the file's order."""
        return [
            {"key": self.keys[k.uid], "id": k.id, "name": k.name.strip() or "(no name)", "parent": self.parent(k)}
            for k in self._summaries
        ]

    def absent(self) -> list[list[str]]:
        """The ID and the name of each task that is in the file and has no bar, and why."""
        absent = [["", name, "is left out of this schedule"] for name in self._stage.placement.skipped or ()]
        if self._lowered is None or self._outline is None:
            return absent
        for task in self._lowered.file.tasks:
            if task.uid not in self.keys:
                why = "has no dates of its own" if task.active else "is inactive in the file"
                absent.append([task.id, task.name, why if task.uid in self._outline.tasks else "is not in the scope"])
        return absent


def _called(outline: Outline, task: Task) -> tuple[str, str]:
    return outline.ids[task.uid] or outline.names[task.uid], task.name.strip() or outline.names[task.uid]
