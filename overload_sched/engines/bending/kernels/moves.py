"""A move takes out a few tasks, and puts each back in its cheapest shape."""

import math

from overload_sched.engines.bending.kernels.cutting import cut
from overload_sched.engines.bending.kernels.filling import cell_at, fill
from overload_sched.engines.bending.kernels.loads import below, chance, date, find_room, fits, lay
from overload_sched.engines.bending.layout import MOST_OUT, NONE, SETTLE, TABLE, WIDEST, Bending
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import count_before


@kernel
def take_out(s: Bending, number: int) -> bool:
    now, task = s.now, s.tasks[number]
    for k in range(now.out_count):
        if s.saved[k].task == number:
            return False
    if not task.is_movable:
        return False
    saved = s.saved[now.out_count]
    saved.task, saved.start, saved.end, saved.rank = number, task.start, task.end, task.rank
    saved.span, saved.option, saved.paused = task.span, task.option, task.paused
    for k in range(task.span):
        s.saved_units[now.out_count * now.room + k] = s.units[task.first_unit + k]
    now.out_count += 1
    lay(s, number, -1)
    return True


@kernel
def restore(s: Bending, placed: int, cost: float) -> None:
    """The first `placed` of those that were taken out have been laid again."""
    now = s.now
    for position in range(now.out_count):
        saved = s.saved[position]
        task = s.tasks[saved.task]
        if position < placed:
            lay(s, saved.task, -1)
        task.start, task.end, task.rank = saved.start, saved.end, saved.rank
        task.span, task.option, task.paused = saved.span, saved.option, saved.paused
        for k in range(task.span):
            s.units[task.first_unit + k] = s.saved_units[position * now.room + k]
        lay(s, saved.task, 1)
    now.cost, now.out_count = cost, 0


@kernel
def put_back(s: Bending, number: int, holds_start: bool, holds_end: bool) -> bool:
    """True if it has been laid, even where it then does not fit. An effort may be told to keep its ends."""
    task = s.tasks[number]
    find_room(s, number)
    first, end = count_before(s.ticks, task.time, task.low), count_before(s.ticks, task.time, task.most_end)
    width = task.room if task.is_effort or task.pauses else task.work + WIDEST
    if not task.is_effort:
        width = min(
            width, task.work - 1 + min(WIDEST + task.span - task.work, TABLE // ((task.pauses + 1) * (task.work + 1)))
        )
    if end - first > width:
        first = max(first, min(end - width, task.rank - below(s, 1 + max(0, width - task.span))))
        end = first + width
    if not task.is_effort:
        return cut(s, number, first, end)
    if task.late_cost and s.now.command != SETTLE and below(s, 2):
        end = min(end, max(count_before(s.ticks, task.time, task.due), first + below(s, 1 + end - first)))
    opening = task.rank if holds_start else NONE
    if holds_start and task.has_plan and (s.now.command == SETTLE or below(s, 2)):
        opening = max(first, count_before(s.ticks, task.time, task.planned))
    return fill(s, number, max(first, opening), end, opening, task.rank + task.span - 1 if holds_end else NONE)


@kernel
def take_out_a_path(s: Bending, number: int) -> None:
    """Those that follow it, or lead to it, make way for now."""
    later, count = below(s, 2) == 1, 1 + below(s, 1 + below(s, MOST_OUT - 1))
    by = (1 + below(s, 1 + below(s, 2 + 2 * (s.tasks[number].end - s.tasks[number].start)))) * (1 if later else -1)
    for _ in range(count):
        task = s.tasks[number]
        first, end = (task.first_out, task.end_out) if later else (task.first_in, task.end_in)
        if first == end:
            return
        number = s.arcs[first + below(s, end - first)].other
        if not take_out(s, number):
            return
        s.tasks[number].start += by
        s.tasks[number].end += by


@kernel
def try_move(s: Bending) -> None:
    now, cost, position = s.now, s.now.cost, below(s, s.now.movable_count)
    take_out(s, s.movable[position])
    kind = below(s, 3)
    if kind == 0:
        take_out_a_path(s, s.movable[position])
    elif kind == 1:
        take_out(s, s.movable[max(0, min(now.movable_count - 1, position + below(s, 13) - 6))])
    for placed in range(now.out_count):
        number = s.saved[placed].task
        task = s.tasks[number]
        if task.is_effort and below(s, 3) == 0:
            task.option = task.first_use + below(s, task.end_use - task.first_use)
        minds = task.move_cost + task.change_cost > 0 or task.grid != task.time
        is_tied = task.earliest == task.latest or (minds and below(s, 2) == 1)
        if not put_back(s, number, is_tied or below(s, 8) == 0, below(s, 8) == 0):
            restore(s, placed, cost)
            return
        if not fits(s, number):
            restore(s, placed + 1, cost)
            return
    if now.cost - cost > -now.temperature * math.log(chance(s)):
        restore(s, now.out_count, cost)
    now.out_count = 0


@kernel
def anneal(s: Bending) -> None:
    while s.now.work < s.now.work_limit and not s.now.stop:
        try_move(s)


@kernel
def put_back_as_usual(s: Bending, number: int) -> None:
    task = s.tasks[number]
    find_room(s, number)
    task.rank, task.span, task.option = count_before(s.ticks, task.time, task.planned), task.usual_span, task.first_use
    for k in range(task.span):
        s.units[task.first_unit + k] = s.usual[task.first_usual + k]
    date(s, number)
    lay(s, number, 1)


@kernel
def has_overload(s: Bending, number: int) -> bool:
    task, found = s.tasks[number], False
    for k in range(task.span):
        cell = cell_at(s, number, k)
        found |= s.units[task.first_unit + k] > 0 and s.loads[cell] > s.ideals[cell * s.now.layer_count]
    return found


@kernel
def settle_one(s: Bending, number: int) -> None:
    """The first of these that costs no more: as in the present plan, with the first named, and with whom it has."""
    now, task, cost = s.now, s.tasks[number], s.now.cost
    for attempt in range(0 if task.is_effort and task.usual_span else 1, 5 if task.is_effort else 2):
        take_out(s, number)
        is_laid = True
        if attempt == 0:
            put_back_as_usual(s, number)
        else:
            task.option = task.first_use if attempt == 1 else task.option
            is_laid = put_back(s, number, attempt == 4 or (attempt < 3 and task.has_plan > 0), attempt == 4)
        if (
            is_laid
            and fits(s, number)
            and now.cost <= cost + now.faint / 100
            and (attempt or not has_overload(s, number))
        ):
            now.out_count = 0
            return
        restore(s, int(is_laid), cost)


@kernel
def settle(s: Bending) -> None:
    """From `cursor` on."""
    while s.now.cursor < s.now.movable_count and s.now.work < s.now.work_limit:
        settle_one(s, s.movable[s.now.cursor])
        s.now.cursor += 1
