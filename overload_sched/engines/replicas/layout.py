"""The arrays of the replica search. Its tasks are those that have a load and a choice of start."""

from typing import Annotated, Any, NamedTuple

from overload_sched.engines.compiled.arrays import SINGLE, Floats, Integers, Shorts, record

LONGEST = 8_000  # horizon, so that a start and two distances sum within 16 bits
UNLINKED = -2 * LONGEST
CHANCES = 4_096
MOST_OUT = 9  # tasks in one rebuild

# `bulk` is its work, where the mean is 512. It may start in `first … last` while a rebuild has it out.
TASK = record("duration earliest latest bulk first last")

# A resource's cells follow `first_cell` slot by slot.
RESOURCE = record("first_cell quadratic")

# `width` tasks fill whole pairs of strips. `rise` and `breach_rise` are those of the move on trial. A rebuild
# counts `fine` for a unit of breach, and compares costs times `fineness`, up to `dearest`.
CONTROL = record(
    "task_count width resource_count horizon reach command random work work_limit target "
    "cost breach best_cost best_breach rise breach_rise fine fineness dearest rounds",
    "temperature penalty least_penalty most_penalty energy",
)

LOAD, ANNEAL = range(2)


class Replica(NamedTuple):
    now: Annotated[Any, CONTROL, SINGLE]
    tasks: Annotated[Any, TASK]
    resources: Annotated[Any, RESOURCE]
    demands: Shorts  # for each task, on each resource
    after: Shorts  # for each task, how far each other must start after it
    before: Shorts  # and how far before
    starts: Shorts
    trial: Shorts
    best: Shorts
    absent: Shorts  # `LONGEST` for a task that is out, and otherwise 0
    unloaded: Shorts  # for each cell, the fixed load minus the ideal
    excess: Shorts  # the same with all tasks
    rooms: Shorts  # the most that it may be
    weights: Shorts
    scratch: Shorts  # for some strips of slots, each resource's excess on trial
    sums: Shorts  # running sums of what a task would add, and what it would add from each start
    ramp: Shorts  # zeros, and from the middle on ones
    noise: Shorts  # for a rebuild at the present temperature
    thresholds: Floats  # quantiles of the exponential distribution
    moved: Integers
    keys: Integers
    by_start: Integers  # the tasks, as they were at the beginning of the round
    first_at: Integers  # for each slot, how many of those start before it
