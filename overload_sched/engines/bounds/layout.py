"""The arrays of the Lagrangian relaxation. A pair `first_x`, `end_x` is a half-open range of the array of x."""

from typing import Annotated, Any, NamedTuple

from overload_sched.engines.compiled.arrays import SINGLE, Floats, Integers, record

COLUMNS = 64  # sets kept for each slot
MEMBERS = 24  # tasks in a set

# A task has a node for each start, and in the second stage a cover for each slot that it may run in.
TASK = record("earliest starts duration first_node first_cover first_use end_use", "step")
USE = record("task resource first end first_edge", "amount")  # in the task's worked slots `first … end - 1`

# `started` is the share of the task that has started by this node; `leading` is that extrapolated one step on.
NODE = record("", "started leading gradient cost own_cost")

# The worked slots that one clock has in one cell, and the sum of the prices of those before it on that clock.
STRETCH = record("cell", "length price before")
# Where a use begins and ends if its task starts at one node: a stretch, and so many worked slots into it.
EDGE = record("first end", "first_rest end_rest")

# `running` is the share of the task that runs in the slot, and `chosen` its share in the slot's sets.
COVER = record("task chain", "price mean_price running chosen")

# For `length` nodes on, the target may have started no more than the source. Each such row has a flow.
LINK = record("source target length first_flow")
FLOW = record("", "flow mean")

# One resource in `count` like periods, which share a price. `base` is the load of the compulsory parts.
CELL = record("resource quadratic", "count ideal room weight base load price mean_price step rent best_rent slope full")
SLOT = record("first_entry end_entry columns", "most")  # the most that a set earned at the last bound
COLUMN = record("size mask", "cost share")

# A task that may still join the set being built, and a level of that depth-first search.
CANDIDATE = record("cover", "gain net gains nets")
LEVEL = record("next end cover", "value rent")

CONTROL = record(
    "task_count link_count flow_count node_count cover_count cell_count stretch_count edge_count horizon "
    "resource_count command random work work_limit iterations iteration_limit "
    "cut_short by_sets averaged cursor best_size",
    "link_step cover_step bound magnitude best_value",
)

ITERATE, BEGIN_SETS, BEGIN_BOUND, FINISH_BOUND = range(4)


class Relaxation(NamedTuple):
    now: Annotated[Any, CONTROL, SINGLE]
    tasks: Annotated[Any, TASK]
    uses: Annotated[Any, USE]
    nodes: Annotated[Any, NODE]
    covers: Annotated[Any, COVER]
    links: Annotated[Any, LINK]
    flows: Annotated[Any, FLOW]
    cells: Annotated[Any, CELL]
    stretches: Annotated[Any, STRETCH]
    edges: Annotated[Any, EDGE]
    block_sums: Floats  # scratch for the projection onto rising sequences
    block_sizes: Floats
    slots: Annotated[Any, SLOT]
    entries: Integers  # for each slot, the covers that are not compulsory
    apart: Integers  # for each pair of tasks, whether their links keep them from overlapping
    columns: Annotated[Any, COLUMN]
    members: Integers  # the covers of each column
    candidates: Annotated[Any, CANDIDATE]
    levels: Annotated[Any, LEVEL]
    best_set: Integers
    tops: Floats  # scratch for each chain, left at 0
