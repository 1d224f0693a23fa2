"""Putting a task on its resources and taking it off, and the room that its links leave it."""

from overload_sched.engines.bending.layout import Bending
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import advance, earliest_point, latest_point, slot_after


@kernel
def below(s: Bending, count: int) -> int:
    s.now.random = s.now.random * 6364136223846793005 + 1442695040888963407
    return (((s.now.random >> 32) & (2**32 - 1)) * count) >> 32


@kernel
def chance(s: Bending) -> float:
    return (below(s, 2**20) + 0.5) / 2**20


@kernel
def cell_of(s: Bending, use: int, slot: int) -> int:
    period = s.uses[use].period
    return s.uses[use].first_cell + (slot if period == 1 else slot // period)


@kernel
def rise(s: Bending, use: int, cell: int, units: int) -> float:
    """What so many units of a use add to the cost of a cell."""
    before, added, at = s.loads[cell], 0.0, cell * s.now.layer_count
    after = before + units * s.uses[use].amount
    for layer in range(s.now.layer_count):
        old, new = max(0.0, before - s.ideals[at + layer]), max(0.0, after - s.ideals[at + layer])
        added += s.weights[at + layer] * (new - old) * (new + old if layer == 0 and s.uses[use].is_square else 1.0)
    s.now.work += 6
    return added


@kernel
def add(s: Bending, use: int, cell: int, units: int) -> None:
    s.now.cost += rise(s, use, cell, units)
    s.loads[cell] += units * s.uses[use].amount


@kernel
def start_cost(s: Bending, number: int, start: int) -> float:
    """With a faint wish to stay."""
    task = s.tasks[number]
    moved = abs(start - task.planned) * task.has_plan
    return task.move_cost * moved + (task.change_cost + s.now.faint * (1 + moved / (moved + 10))) * (moved > 0)


@kernel
def pause_cost(s: Bending, number: int) -> float:
    return s.tasks[number].pause_cost + 3 * s.now.faint


@kernel
def own_cost(s: Bending, number: int) -> float:
    task = s.tasks[number]
    return (
        start_cost(s, number, task.start)
        + task.late_cost * max(0, task.end - task.due)
        + task.paused * pause_cost(s, number)
    )


@kernel
def lay(s: Bending, number: int, sign: int) -> None:
    task, done = s.tasks[number], 0
    s.now.cost += sign * own_cost(s, number)
    for k in range(task.span):
        units = s.units[task.first_unit + k]
        if units:
            slot = slot_after(s.ticks, task.time, task.rank + k)
            if task.is_effort:
                add(s, task.option, cell_of(s, task.option, slot), sign * units)
            for use in range(task.first_use, 0 if task.is_effort else task.end_use):
                if s.uses[use].first <= done < s.uses[use].end:
                    add(s, use, cell_of(s, use, slot), sign)
            done += 1
    s.now.work += 10 + task.span


@kernel
def date(s: Bending, number: int) -> None:
    task = s.tasks[number]
    task.start = slot_after(s.ticks, task.time, task.rank)
    task.end = slot_after(s.ticks, task.time, task.rank + task.span - 1) + 1


@kernel
def find_room(s: Bending, number: int) -> None:
    task = s.tasks[number]
    task.low, task.high, task.least_end, task.most_end = task.earliest, task.latest, 0, task.latest_end
    for k in range(task.first_in, task.end_in):
        arc = s.arcs[k]
        point = earliest_point(s.ticks, arc, s.tasks[arc.other].start, s.tasks[arc.other].end)
        if arc.to_end:
            task.least_end = max(task.least_end, point)
        else:
            task.low = max(task.low, point)
    for k in range(task.first_out, task.end_out):
        arc = s.arcs[k]
        point = latest_point(s.ticks, arc, s.tasks[arc.other].start, s.tasks[arc.other].end)
        if arc.from_end:
            task.most_end = min(task.most_end, point)
        else:
            task.high = min(task.high, point)
    s.now.work += 10 + 4 * (task.end_in - task.first_in + task.end_out - task.first_out)


@kernel
def may_begin(s: Bending, number: int, slot: int) -> bool:
    return advance(s.ticks, s.tasks[number].grid, slot, 0) == slot


@kernel
def fits(s: Bending, number: int) -> bool:
    task = s.tasks[number]
    is_in_time = task.low <= task.start <= task.high and task.least_end <= task.end <= task.most_end
    return is_in_time and may_begin(s, number, task.start)
