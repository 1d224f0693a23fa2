"""The limits of a weekly cycle: the frozen days, the float that is kept, and the most tasks that may move."""

from dataclasses import replace
from datetime import datetime
from math import ceil

from overload_sched.errors import InputError
from overload_sched.plans.floats import Floats
from overload_sched.plans.model.notes import Remarks
from overload_sched.plans.model.question import Question
from overload_sched.plans.origin import source_of
from overload_sched.plans.steering import Tasks
from overload_sched.problem.edits import held_in_shape
from overload_sched.problem.model.problem import Activity, Problem


def frozen(problem: Problem, question: Question, notes: list[str]) -> Problem:
    """A task stays with its people. One that is pinned already keeps its pin."""
    if (until := question.freeze_until) is None:
        return problem
    tasks, calendar = Tasks(problem), problem.calendar
    thaw = tasks.end(until, "--freeze-until") + isinstance(until, int)
    if calendar and isinstance(until, datetime):
        thaw = max(0, calendar.first_slot_from(until) + (calendar.start_of(calendar.first_slot_from(until)) == until))

    def kept(activity: Activity) -> Activity:
        if activity.start is not None or not tasks.is_work(activity.name):
            return activity
        is_milestone = not any(duration for duration, _ in activity.ways())
        first = thaw + (is_milestone and calendar is not None and thaw > 0)  # it is dated by the work that it closes
        if activity.planned is None or activity.planned >= first:
            return replace(activity, release=max(activity.release, first))
        if activity.effort or activity.split:
            activity = held_in_shape(problem, activity, activity.planned)
        choices = [replace(each, among=team) for each, team in zip(activity.choices, activity.team(), strict=True)]
        return replace(activity, start=activity.planned, start_times=None, choices=choices, skip_cost=None)

    if all(each.planned is None for each in problem.activities):
        notes.append("No task has a planned start, so --freeze-until only keeps them all out of that time.")
    return replace(problem, activities=list(map(kept, problem.activities)))


def with_float_kept(problem: Problem, unsteered: Problem, question: Question, notes: list[str]) -> Problem:
    """Float is what the links and dates of the `unsteered` problem leave."""
    if not question.keep_float:
        return problem
    if question.goal == "finish":
        raise InputError("float is measured from a deadline, and the goal finish has none", "--keep-float")
    floats, remarks, tasks = Floats(unsteered), Remarks(), Tasks(problem)

    def kept(activity: Activity) -> Activity:
        if activity.start is not None or not tasks.is_work(activity.name):
            return activity
        wanted = ceil(float(question.keep_float or 0) * floats.day(activity.name) - 1e-6)
        if (due := floats.end_keeping(activity.name, wanted, activity.planned)) is None:
            return activity
        if activity.late_cost is not None:
            remarks.task("Their due date is soft, so --keep-float does not bind them", activity.name)
            return activity
        return replace(activity, due=due if activity.due is None else min(due, activity.due))

    activities = list(map(kept, problem.activities))
    notes += remarks.sentences()
    return replace(problem, activities=activities)


def with_few_moves(problem: Problem, question: Question, notes: list[str]) -> Problem:
    if question.max_moves is None:
        return problem
    if all(each.planned is None for each in problem.activities):
        notes.append("No activity has a planned start, so --max-moves changes nothing.")
    if plan := source_of(problem):
        own = {job.name for job in plan.placed if job.task.kind == "work"}
        if any(each.start is None and each.name not in own for each in problem.activities):
            doubt = "--max-moves also counts summary tasks that follow their work, and each calendar of a task."
            plan.inexact.append(doubt)
            notes.append(doubt)
    return replace(problem, max_moves=question.max_moves)
