"""By when each project's work must end."""

from collections.abc import Iterator

from overload_sched.errors import plural
from overload_sched.plans import listing
from overload_sched.plans.grid import floor, nearest
from overload_sched.plans.linking import Linking
from overload_sched.plans.placing import Placed, Placing


def deadlines_of(placing: Placing, linking: Linking) -> dict[int, int]:
    """By the project's number, as a slot. For the goal "finish" it is only where that goal begins to make room."""
    present, grid = placing.present, placing.grid
    plan, asked, is_open = present.plan, present.wishes.horizon, present.wishes.goal == "finish"
    numbers, dated = list(present.todays) or [0], not plan.listing or plan.listing.dated
    if asked is not None:
        return dict.fromkeys(numbers, asked if isinstance(asked, int) else grid.calendar.horizon_at(asked))
    if plan.listing and is_open:
        return dict.fromkeys(numbers, listing.last_stated(placing))
    if plan.listing and (due := listing.last_due(placing, dated=dated)):
        return dict.fromkeys(numbers, due)
    earliest = linking.earliest_starts()
    own = {number: max(_finishes(placing, earliest, number), key=lambda each: each[0]) for number in numbers}
    if is_open:
        return dict.fromkeys(numbers, max(slot for slot, _ in own.values()))
    if len(numbers) == 1:
        [(slot, what)] = own.values()
        last = grid.calendar.label(grid.moment(slot, closing=True)) if dated else f"at {plural(slot, 'slot')}"
        placing.notes.say(f"The deadline is {what}, {last}. Set another with --horizon.")
    else:
        placing.notes.say(
            f"The {len(numbers)} projects share their resources, and each keeps its own deadline: its finish, or a "
            "later date that it must finish by. See --horizon, --move-project and --project."
        )
    return {number: slot for number, (slot, _) in own.items()}


def _finishes(placing: Placing, earliest: dict[Placed, int], number: int) -> Iterator[tuple[int, str]]:
    grid, project = placing.grid, placing.present.plan.projects[number]
    runs = [placed for job, each in placing.placed.items() if job.task.project == number for placed in each]
    stated = [
        nearest(grid.position(project.finish)) if project.finish else 1,
        *listing.ends_before_pins(placing, number),
    ]
    yield max([1, *stated, *(placed.present_end for placed in runs)]), "the plan's own finish"
    yield max([0, *(each.end(earliest[each]) for each in runs)]), "the earliest finish that the links and dates allow"
    if project.must_finish_by:
        yield floor(grid.position(project.must_finish_by)), "the date that it must finish by"
