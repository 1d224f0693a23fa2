"""An MPX file may hold dates with no time of day. MPXJ reads those as midnight, a day early for a finish."""

from dataclasses import replace
from datetime import datetime, time

from overload_sched.plans.model.plan import Plan, Task


def with_times(plan: Plan) -> Plan:
    if any(moment.time() != time() for task in plan.tasks for moment in (task.start, task.finish) if moment):
        return plan
    tasks = {task.uid: task for task in plan.tasks}
    closing = {task.uid for task in plan.tasks if task.minutes or task.kind == "summary"}
    same_day = [k for k in plan.links if k.type[0] == "F" and tasks[k.before].finish == tasks[k.after].finish]
    while milestones := {link.after for link in same_day if link.before in closing} - closing:
        closing |= milestones
    notes = [*plan.notes, "The file's dates have no time of day, so each task fills the days on which it runs."]
    return replace(plan, tasks=[_timed(task, task.uid in closing) for task in plan.tasks], notes=notes)


def _timed(task: Task, closes_its_day: bool) -> Task:
    if not closes_its_day:
        return task
    constraints = tuple(
        (kind, _evening(moment) if "FINISH" in kind or kind == "DEADLINE" or not task.minutes else moment)
        for kind, moment in task.constraints
    )
    start = task.start if task.minutes else _evening(task.start)
    assignments = tuple(replace(each, finish=_evening(each.finish)) for each in task.assignments)
    return replace(task, assignments=assignments, start=start, finish=_evening(task.finish), constraints=constraints)


def _evening(moment: datetime | None) -> datetime | None:
    return moment and moment.replace(hour=23, minute=59)
