"""By when each project's work must end."""

from collections.abc import Iterator

from overload_sched.errors import InputError, plural
from overload_sched.plans.lowering.activities import Activities, Placed
from overload_sched.plans.lowering.grid import ceil, floor, nearest
from overload_sched.plans.lowering.links import Links
from overload_sched.plans.model.calendars import midnight
from overload_sched.problem.model import limits


def deadlines_of(activities: Activities, links: Links) -> dict[int, int]:
    """By the project's number, as a slot. For the goal "finish" it is only where that goal begins to make room."""
    present, grid = activities.present, activities.grid
    plan, asked, is_open = present.plan, present.question.horizon, present.question.goal == "finish"
    numbers, dated = list(present.todays) or [0], plan.dated
    if asked is not None:
        return dict.fromkeys(numbers, asked if isinstance(asked, int) else grid.calendar.horizon_at(asked))
    if not plan.policies.infers_deadline and not is_open and (due := _last_due(activities, dated=dated)):
        return dict.fromkeys(numbers, due)
    earliest = links.earliest_starts()
    own = {number: max(_finishes(activities, earliest, number), key=lambda each: each[0]) for number in numbers}
    if is_open:
        return dict.fromkeys(numbers, max(_last_stated(activities), *(slot for slot, _ in own.values())))
    if len(numbers) == 1:
        [(slot, what)] = own.values()
        last = grid.calendar.label(grid.moment(slot, closing=True)) if dated else f"at {plural(slot, 'slot')}"
        activities.notes.say(f"The deadline is {what}, {last}. Set another with --horizon.")
    else:
        activities.notes.say(
            f"The {len(numbers)} projects share their resources, and each keeps its own deadline: its finish, or a "
            "later date that it must finish by. See --horizon, --move-project and --project."
        )
    return {number: slot for number, (slot, _) in own.items()}


def _finishes(activities: Activities, earliest: dict[Placed, int], number: int) -> Iterator[tuple[int, str]]:
    grid, project = activities.grid, activities.present.plan.projects[number]
    runs = [placed for job, each in activities.placed.items() if job.task.project == number for placed in each]
    stated = [
        nearest(grid.position(project.finish)) if project.finish else 1,
        *_ends_before_pins(activities, number),
    ]
    yield max([1, *stated, *(placed.present_end for placed in runs)]), "the plan's own finish"
    yield max([0, *(each.end(earliest[each]) for each in runs)]), "the earliest finish that the links and dates allow"
    if project.must_finish_by:
        yield floor(grid.position(project.must_finish_by)), "the date that it must finish by"


def _last_due(activities: Activities, *, dated: bool) -> int | None:
    """The horizon of a plan that has no dates of its own. None if it has one."""
    placed = [(job, runs[0]) for job, runs in activities.placed.items()]
    if placed and all(each.planned is not None for _, each in placed):
        return None
    if placed and all(each.due is not None and "late_cost" not in job.task.terms for job, each in placed):
        horizon = max(1, *(each.due or 0 for _, each in placed))
        activities.notes.say(
            f"The deadline is the last due date, at {plural(horizon, 'slot')}. Set another with --horizon."
        )
        return horizon
    if dated and any(job.task.start for job, _ in placed):
        return None
    raise InputError(
        "is missing. It is the deadline: give it in the file or with --horizon", "horizon", location=("horizon",)
    )


def _ends_before_pins(activities: Activities, project: int) -> Iterator[int]:
    """Where the present plan ends the tasks that are pinned elsewhere."""
    for job, runs in activities.placed.items():
        if job.task.pin and job.task.start and job.task.project == project:
            yield runs[0].end(nearest(activities.grid.position(job.task.start)))


def _last_stated(activities: Activities) -> int:
    """The slot by which the present plan is over, and every time in which a resource differs from its usual."""
    ends, grid = [runs[0].end(runs[0].planned or 0) for runs in activities.placed.values()], activities.grid
    for resource in activities.present.plan.resources.values():
        moments = [run.end for figure in resource.figures.values() for run in figure.runs]
        moments += map(midnight, resource.calendar.exceptions if resource.calendar and resource.figures else ())
        ends += [min(ceil(grid.position(moment)) + grid.per_day + 1, limits.HORIZON) for moment in moments]
    return max([1, *ends])
