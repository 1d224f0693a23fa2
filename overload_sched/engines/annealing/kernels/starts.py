"""What each start of one task would cost, give or take the temperature, and who would do it."""

from overload_sched.engines.annealing.kernels.chance import below, heat
from overload_sched.engines.annealing.kernels.loads import carry_option
from overload_sched.engines.annealing.kernels.moves import is_assigned
from overload_sched.engines.annealing.kernels.trial import is_away, own_cost, unrest
from overload_sched.engines.annealing.layout import NONE, SPARE_VALUES, THRESHOLDS, Search
from overload_sched.engines.compiled.arrays import LANES
from overload_sched.engines.compiled.cells import ENDLESS, Candidates
from overload_sched.engines.compiled.doubles import doubles_of
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import lanes_at, lower, set_lanes
from overload_sched.engines.compiled.minima import add_message, fill
from overload_sched.engines.compiled.pricing import blocks, price_use
from overload_sched.engines.compiled.timing import count_before, end_of, slot_after

_STAND_INS = 3  # who are priced for each member of a team


@kernel
def choose_candidates(s: Search, starts: Candidates, at: int, step: int, from_goal: bool) -> bool:
    """Starts about `step` slots apart in `low … high`, to either side of its own or of its goal. False if none."""
    task, mode = s.tasks[starts.task], s.modes[starts.mode]
    low, high = count_before(s.ticks, mode.grid, task.low), count_before(s.ticks, mode.grid, task.high + 1) - 1
    stride = 1 if step == 1 else max(1, int(step * mode.density + 0.5))
    centre = task.goal if from_goal and stride > 1 and task.low <= task.goal <= task.high else task.start
    own = max(low, min(high, count_before(s.ticks, mode.grid, centre)))
    earlier, later = own - low, high - own
    if stride > 1:
        earlier, later = earlier // stride, later // stride
    earlier, later = min(earlier, s.now.width), min(later, s.now.width)
    starts.first, starts.stride, starts.count, starts.at = own - stride * earlier, stride, earlier + 1 + later, at
    return low <= high


@kernel
def price_team(s: Search, starts: Candidates) -> None:
    """For each member, the least of what they and a few who could stand in would add."""
    p, task = s.pricing, s.tasks[starts.task]
    for j in range(task.first_assignment, task.end_assignment):
        assignment = s.assignments[j]
        options = assignment.end_option - assignment.first_option
        turn = below(s, options)
        fill(p.message, 0, starts.count, ENDLESS)
        for tried in range(1 + min(_STAND_INS, options)):
            option = assignment.first_option + (turn + tried) % options if tried else assignment.use
            if tried and is_assigned(s, starts.task, task.end_assignment, option):
                continue
            fill(p.values, SPARE_VALUES, starts.count, 0.0)
            s.now.work += price_use(p, option, starts, SPARE_VALUES, s.now.penalty)
            for band in range(s.rivals[option].first_band, s.rivals[option].end_band):
                s.now.work += price_use(p, band, starts, SPARE_VALUES, s.now.penalty)
            for block in range(blocks(starts.count)):
                k = LANES * block
                set_lanes(p.message, k, lower(lanes_at(p.message, k), lanes_at(p.values, SPARE_VALUES + k)))
        add_message(p, starts, 1.0)


@kernel
def price_dates(s: Search, starts: Candidates) -> None:
    number, values = starts.task, s.pricing.values
    task, mode = s.tasks[number], s.modes[starts.mode]
    if task.late_cost or task.move_cost:
        for k in range(starts.count):
            start = slot_after(s.ticks, mode.grid, starts.first + starts.stride * k)
            values[starts.at + k] += own_cost(s, number, starts.mode, start, end_of(s.ticks, mode, start))
        s.now.work += 3 * starts.count
    rank = count_before(s.ticks, mode.grid, task.planned)
    home = rank - starts.first if starts.stride == 1 else (rank - starts.first) // starts.stride
    if 0 <= home < starts.count and slot_after(s.ticks, mode.grid, starts.first + home * starts.stride) == task.planned:
        once = 0 if task.late_cost or task.move_cost else task.change_cost
        is_last = task.upset and s.now.away - is_away(s, number, task.mode, task.start) >= s.now.max_moves
        values[starts.at + home] -= s.now.penalty * s.now.move_weight * is_last
        values[starts.at + home] -= once + unrest(s, number, starts.mode, task.planned + s.now.reach)


@kernel
def price_starts(s: Search, starts: Candidates) -> None:
    """With Gumbel noise, so that the cheapest is a draw at this temperature."""
    now, p, mode = s.now, s.pricing, s.modes[starts.mode]
    draw, loudness = below(s, THRESHOLDS - starts.count - LANES), doubles_of(now.noise * now.temperature)
    for block in range(blocks(starts.count)):
        set_lanes(p.values, starts.at + LANES * block, loudness * lanes_at(s.noise, draw + LANES * block))
    for use in range(mode.first_use, mode.end_use):
        now.work += price_use(p, use, starts, starts.at, now.penalty)
    price_team(s, starts)
    if now.has_timing or now.has_plan:
        price_dates(s, starts)


@kernel
def staff(s: Search, number: int, start: int) -> bool:
    """Fills each place in the trial team with the cheapest who is left. False if nobody is."""
    task = s.tasks[number]
    mode, priced = s.modes[task.mode], NONE
    for k in range(task.first_assignment, task.end_assignment):
        assignment, least, done = s.assignments[k], ENDLESS, count_before(s.ticks, mode.time, start)
        for option in range(assignment.first_option, assignment.end_option):
            if assignment.first_option != priced:
                carry_option(s, option, done, done + mode.duration, 0)
            value = s.rivals[option].price - s.now.noise * heat(s)
            if value < least and not is_assigned(s, number, k, option):
                assignment.new_use, least = option, value
        if least == ENDLESS:
            return False
        priced = assignment.first_option
    return True
