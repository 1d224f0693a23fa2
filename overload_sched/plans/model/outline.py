"""Which tasks of a plan are work, what they are called, and which lie under each summary task."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from overload_sched.plans.model.plan import Plan, Task
from overload_sched.problem.model import limits

_ROOM_FOR_TAGS = 100


def unique_names(noun: str, items: Iterable[tuple[int, str, str]], taken: Iterable[str] = ()) -> dict[int, str]:
    """Names by unique ID, from (unique ID, name, tag). One that is shared or empty gets the tag or the ID.

    Neither changes when rows are inserted or sorted, so a result still fits the file after such an edit.
    """
    given = [(uid, name.strip()[: limits.NAME_LENGTH - _ROOM_FOR_TAGS], tag) for uid, name, tag in items]
    counts = Counter([*(name for _, name, _ in given), *taken])
    names, used = {}, set(counts)
    for uid, name, tag in given:
        if not name or counts[name] > 1:
            name = f"{name or noun} ({tag[:60] or f'UID {uid}'})"
            while name in used:
                name += f" #{uid}"
            used.add(name)
        names[uid] = name
    return names


class Outline:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.tasks = {task.uid: task for task in plan.tasks}
        self.work = [task for task in plan.tasks if task.kind == "work" and task.active]
        self.ids = self._ids()
        self.names = self._names()
        self._taken = set(self.names.values())
        self.under: dict[int, list[Task]] = {task.uid: [] for task in plan.tasks}  # a task of work is under itself
        for task in self.work:
            for each in self.lineage(task):
                self.under[each.uid].append(task)

    def _names(self) -> dict[int, str]:
        if any(task.label for task in self.plan.tasks):
            return {task.uid: task.label for task in self.plan.tasks}
        tagged = {task.uid: (task.uid, task.name, self.ids[task.uid] * self.plan.coded) for task in self.plan.tasks}
        names = unique_names("Task", (tagged.pop(task.uid) for task in self.work))
        return names | unique_names("Task", tagged.values(), names.values())

    def _ids(self) -> dict[int, str]:
        plan = self.plan
        owners = Counter(mark for mark, _ in {(task.id, task.project) for task in plan.tasks if task.id})
        return {
            task.uid: f"{plan.projects[task.project].name}/{task.id}" if owners[task.id] > 1 else task.id
            for task in plan.tasks
        }

    def lineage(self, task: Task) -> Iterator[Task]:
        """The task, then each summary task above it."""
        yield task
        seen = {task.uid}
        while task.parent in self.tasks and task.parent not in seen:
            task = self.tasks[task.parent]
            seen.add(task.uid)
            yield task

    def new_name(self, task: Task, remark: str) -> str:
        """For a further activity that a task needs."""
        name = f"{self.names[task.uid][:900]} ({remark[:60]})"
        while name in self._taken:
            name += f" #{task.uid}"
        self._taken.add(name)
        return name

    def counterparts(self, other: "Outline") -> dict[int, int]:
        """For each task of another copy of the plan, the same one here: by ID and name, else by one alone."""
        pairs: dict[int, int] = {}
        for by_id, by_name in ((True, True), (False, True), (True, False)):
            taken, free = set(pairs.values()), defaultdict(list)
            for task in self.plan.tasks:
                if task.uid not in taken:
                    for key in self._keys(task, by_id, by_name):
                        free[key].append(task.uid)
            for task in other.plan.tasks:
                for key in other._keys(task, by_id, by_name) if task.uid not in pairs else ():
                    if (
                        task.uid not in pairs
                        and (uid := next((k for k in free[key] if k not in taken), None)) is not None
                    ):
                        pairs[task.uid] = uid
                        taken.add(uid)
        return pairs

    def _keys(self, task: Task, by_id: bool, by_name: bool) -> list[tuple[bool, str, str]]:
        marks = [*filter(None, [task.former_id, self.ids[task.uid]])] if by_id else [""]
        return [(task.kind == "summary", mark, task.name.strip() * by_name) for mark in marks]

    def resource_names(self) -> dict[int, str]:
        resources = self.plan.resources
        names = unique_names("Resource", ((each.uid, each.name, "") for each in resources.values()))
        return {uid: resources[uid].label or name for uid, name in names.items()}
