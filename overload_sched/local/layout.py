"""The arrays that the local search works on. A pair `first_x`, `end_x` is a half-open range of the array of x."""

from typing import Annotated, Any, NamedTuple

from overload_sched.compiled.arrays import SINGLE, Floats, Integers, record

NONE = -1
HARD = -1  # the cost of a hard link
UNBOUNDED = 2**62
THRESHOLDS = 4096

# `new_*` is the placement on trial, and equals the current one between moves. Tasks that start in the same slot
# form a list through `next` and `previous`.
TASK = record(
    "start duration way new_start new_duration new_way pushed earliest latest latest_end "
    "first_out end_out first_in end_in first_way end_way due late_cost planned move_cost goal "
    "next previous best_start best_way changed"
)
WAY = record("duration first_use end_use")
USE = record("pool first_cell amount quadratic")
ARC = record("other from_end to_end lag cost")

# One resource in one slot. `excess` is load minus ideal, `room` is ceiling minus ideal, and `seen` is the overload
# that the rules were last told.
CELL = record("excess room weight seen")

# A cell whose excess lies outside its pool's `least_excess … most_excess` would not occur at the energy bound.
POOL = record(
    "least_excess most_excess has_rules bucket first_variable size "
    "first_automaton end_automaton first_evenness end_evenness"
)
VARIABLE = record("value first_term end_term")
TERM = record("tally weight low high amount")
TALLY = record("total at_least at_most first_slot slots listed")
AUTOMATON = record("first_step")
STEP = record("state miss")  # the state before one cost variable, and how far its value is from any transition
STATE = record("accepting first_transition end_transition")
TRANSITION = record("value state")
EVENNESS = record("window windows first_total spread limit breach stale")

# What the search is told, and what it reports.
CONTROL = record(
    "task_count movable_count horizon pool_count evenness_count longest has_rules has_timing has_soft_links "
    "deadline late_cost "
    "command stop random work work_limit epoch_end epoch_work target focused reach cursor samples "
    "cost over_ceiling broken_links broken_rules last_end best_cost least_breach "
    "moved_count pending_count changed_count defect_count",
    "temperature cooling penalty least_penalty most_penalty",
)

LOAD, ANNEAL, TIDY = range(3)

# The kinds of move. The menu holds each as often as it is to be drawn.
NUDGE, JUMP, FILL, SWAP_NEXT, SWAP_NEAR, SWAP_ANY, CHAIN, REBUILD = range(8)
MENU = 100
MOST_MOVED = 24
MOST_PUSHES = 96


class Search(NamedTuple):
    now: Annotated[Any, CONTROL, SINGLE]
    tasks: Annotated[Any, TASK]
    ways: Annotated[Any, WAY]
    uses: Annotated[Any, USE]
    arcs: Annotated[Any, ARC]
    cells: Annotated[Any, CELL]
    pools: Annotated[Any, POOL]
    variables: Annotated[Any, VARIABLE]
    terms: Annotated[Any, TERM]
    tallies: Annotated[Any, TALLY]
    automata: Annotated[Any, AUTOMATON]
    steps: Annotated[Any, STEP]
    states: Annotated[Any, STATE]
    transitions: Annotated[Any, TRANSITION]
    evenness: Annotated[Any, EVENNESS]
    window_totals: Integers
    order: Integers  # every task, predecessors first
    movable: Integers  # the tasks that have a choice
    moved: Integers  # the tasks of the move on trial
    pending: Integers  # those of them whose links are still to be pushed
    changed: Integers  # the tasks that have moved since the best schedule
    starting: Integers  # for each slot, a task that starts there
    ending: Integers  # for each slot, how many tasks end there
    defects: Integers  # cells, and as negative numbers tallies, that may need mending
    listed: Integers  # for each cell, whether it is among the defects
    menu: Integers
    marginal: Floats  # running sums of what a task would add, slot by slot
    thresholds: Floats  # quantiles of the exponential distribution
