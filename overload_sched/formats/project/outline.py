"""Which tasks of a plan become activities, what they are called, and which lie under each summary task."""

from collections import Counter
from collections.abc import Iterable, Iterator

from overload_sched.formats.project.plan import Plan, Task
from overload_sched.problem import limits

_ROOM_FOR_TAGS = 100


def unique_names(noun: str, items: Iterable[tuple[int, str, str]]) -> dict[int, str]:
    """Names by unique ID, from (unique ID, name, code). One that is shared or empty gets the code or the ID.

    Neither changes when rows are inserted or sorted, so a result still fits the file after such an edit.
    """
    given = [(uid, name.strip()[: limits.NAME_LENGTH - _ROOM_FOR_TAGS], code) for uid, name, code in items]
    counts = Counter(name for _, name, _ in given)
    names, taken = {}, set(counts)
    for uid, name, code in given:
        if not name or counts[name] > 1:
            name = f"{name or noun} ({code[:40] or f'UID {uid}'})"
            while name in taken:
                name += f" #{uid}"
            taken.add(name)
        names[uid] = name
    return names


class Outline:
    def __init__(self, plan: Plan) -> None:
        self.tasks = {task.uid: task for task in plan.tasks}
        self.work = [task for task in plan.tasks if not task.summary and not task.left_out]
        self.names = {task.uid: task.name.strip() or f"Task (UID {task.uid})" for task in plan.tasks}
        self.names |= unique_names("Task", ((task.uid, task.name, task.code) for task in self.work))
        self.under: dict[int, list[Task]] = {task.uid: [] for task in plan.tasks}  # a task of work is under itself
        for task in self.work:
            for each in self.lineage(task):
                self.under[each.uid].append(task)

    def lineage(self, task: Task) -> Iterator[Task]:
        """The task, then each summary task above it."""
        yield task
        seen = {task.uid}
        while task.parent is not None and task.parent not in seen:
            seen.add(task.parent)
            task = self.tasks[task.parent]
            yield task
