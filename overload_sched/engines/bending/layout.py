"""The arrays of the search that reshapes tasks. A rank counts a task's worked slots from the start of time."""

from typing import Annotated, Any, NamedTuple

from overload_sched.engines.compiled.arrays import SINGLE, Floats, Integers, record
from overload_sched.engines.compiled.network import ARC, Ticks

NONE = -1
ENDLESS = 1e300
MOST_OUT = 4  # tasks in one move
TABLE = 300_000  # states in which one task's pieces are sought
WIDEST = 96  # slots by which those may lie apart

# A task does `units[first_unit + k]` in the slot of rank `rank + k`, for `span` slots of at most `room`. An effort has
# `work` steps, and one of its uses is its `option`. Any other has a unit in each of `work` slots, and all its uses.
# `low`, `high`, `least_end` and `most_end` are what its links and dates now leave it, in slots.
TASK = record(
    "start end rank span option paused first_unit room is_effort is_movable work most pauses least step "
    "time grid earliest latest latest_end due planned has_plan usual_span first_usual first_use end_use "
    "first_out end_out first_in end_in low high least_end most_end",
    "late_cost move_cost change_cost pause_cost",
)
USE = record("first_cell period amount first end is_square")
SAVED = record("task start end rank span option paused")

CONTROL = record(
    "task_count movable_count layer_count room command stop random work work_limit cursor out_count",
    "cost temperature faint",
)
LOAD, ANNEAL, SETTLE = range(3)


class Bending(NamedTuple):
    now: Annotated[Any, CONTROL, SINGLE]
    tasks: Annotated[Any, TASK]
    uses: Annotated[Any, USE]
    arcs: Annotated[Any, ARC]
    ticks: Ticks
    units: Integers
    usual: Integers  # the efforts as the present plan has them
    movable: Integers  # neighbours here are mostly rivals
    loads: Floats  # for each cell
    ideals: Floats  # for each cell, every layer
    weights: Floats
    saved: Annotated[Any, SAVED]  # the tasks that are out
    saved_units: Integers  # `room` for each
    slopes: Floats  # scratch, for each slot of an effort: what one more step costs
    tastes: Floats  # and what decides between equals
    sums: Floats  # scratch of `TABLE`, as are the next three
    values: Floats
    begun: Integers
    before: Integers
