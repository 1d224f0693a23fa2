"""The cheapest pieces of one task, by dynamic programming. A task that may not pause has one.

A worked slot lies at some `shift` past where it would if the task began at once and never paused.
"""

from overload_sched.engines.bending.kernels.loads import (
    cell_of,
    chance,
    date,
    lay,
    may_begin,
    pause_cost,
    rise,
    start_cost,
)
from overload_sched.engines.bending.layout import ENDLESS, NONE, Bending
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import slot_after


@kernel
def sum_up(s: Bending, number: int, first: int, shifts: int) -> None:
    """Leaves in `sums` what the first so many worked slots cost at each shift."""
    task = s.tasks[number]
    for shift in range(shifts):
        s.sums[shift] = 0.0
    for done in range(task.work):
        for shift in range(shifts):
            slot, cost = slot_after(s.ticks, task.time, first + done + shift), 0.0
            for use in range(task.first_use, task.end_use):
                if s.uses[use].first <= done < s.uses[use].end:
                    cost += rise(s, use, cell_of(s, use, slot), 1)
            s.sums[(done + 1) * shifts + shift] = s.sums[done * shifts + shift] + cost


@kernel
def open_pieces(s: Bending, number: int, first: int, shifts: int, piece: int) -> None:
    """Leaves in the piece's `values` what it costs to begin it with so much done, at each shift."""
    task, size = s.tasks[number], (s.tasks[number].work + 1) * shifts
    for done in range(task.work + 1):
        least, before = ENDLESS, NONE
        for shift in range(shifts):
            at, slot = piece * size + done * shifts + shift, slot_after(s.ticks, task.time, first + done + shift)
            s.values[at], s.before[at] = ENDLESS, before
            if piece == 0 and done == 0 and slot <= task.high and may_begin(s, number, slot):
                s.values[at] = start_cost(s, number, slot) + s.now.temperature * chance(s)
            elif piece and task.least <= done < task.work and done % task.step == 0:
                if least < ENDLESS and may_begin(s, number, slot):
                    s.values[at] = least + pause_cost(s, number)
                if s.values[at - size] < least:
                    least, before = s.values[at - size], shift
    s.now.work += 3 * size


@kernel
def close_pieces(s: Bending, number: int, shifts: int, piece: int) -> None:
    """Turns those values into what it costs to end the piece with so much done."""
    task, at = s.tasks[number], piece * (s.tasks[number].work + 1) * shifts
    shortest = min(task.least, task.work)
    for shift in range(shifts):
        least, begun = ENDLESS, NONE
        for done in range(task.work + 1):  # the best beginning so far is kept where its cost was
            cell = done * shifts + shift
            if s.values[at + cell] < ENDLESS and s.values[at + cell] - s.sums[cell] < least:
                least, begun = s.values[at + cell] - s.sums[cell], done
            s.values[at + cell], s.begun[at + cell] = least, begun
        for back in range(task.work + 1):
            cell, earlier = (task.work - back) * shifts + shift, (task.work - back - shortest) * shifts + shift
            if earlier < 0:
                s.values[at + cell] = ENDLESS
            else:
                s.values[at + cell], s.begun[at + cell] = s.values[at + earlier] + s.sums[cell], s.begun[at + earlier]
    s.now.work += 4 * task.work * shifts


@kernel
def cut(s: Bending, number: int, first: int, end: int) -> bool:
    """Lays it within these ranks."""
    task = s.tasks[number]
    shifts = end - first - task.work + 1
    if shifts < 1:
        return False
    size, least, last_piece, last_shift = (task.work + 1) * shifts, ENDLESS / 2, NONE, 0
    sum_up(s, number, first, shifts)
    for piece in range(task.pauses + 1):
        open_pieces(s, number, first, shifts, piece)
        close_pieces(s, number, shifts, piece)
        for shift in range(shifts):
            ends = slot_after(s.ticks, task.time, first + shift + task.work - 1) + 1
            value = s.values[(piece + 1) * size - shifts + shift] + task.late_cost * max(0, ends - task.due)
            if ends >= task.least_end and value < least:
                least, last_piece, last_shift = value, piece, shift
    if last_piece == NONE:
        return False
    done, shift = task.work, last_shift
    for piece in range(last_piece):  # to the first shift, from which the units count
        done = s.begun[(last_piece - piece) * size + done * shifts + shift]
        shift = s.before[(last_piece - piece) * size + done * shifts + shift]
    opening, task.paused = shift, last_piece
    task.rank, task.span = first + opening, task.work + last_shift - opening
    for k in range(task.span):
        s.units[task.first_unit + k] = 0
    done, shift = task.work, last_shift
    for piece in range(last_piece + 1):
        at = (last_piece - piece) * size
        begun = s.begun[at + done * shifts + shift]
        for k in range(begun, done):
            s.units[task.first_unit + k + shift - opening] = 1
        done, shift = begun, s.before[at + begun * shifts + shift]
    date(s, number)
    lay(s, number, 1)
    return True
