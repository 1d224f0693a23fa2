"""The arrays of the tree search. A task's moments and an arc's flows are found at its `origin` plus a slot."""

from typing import Annotated, Any, NamedTuple

from overload_sched.engines.compiled.arrays import SINGLE, Integers, Singles, record

NONE = -1
BLOCKED = 2**48  # the cost of what is not allowed
GOING, FOUND, SEARCHED, TOO_WIDE = range(4)

# `first` is the start of a task that is `placed`, and otherwise its first possible one. Those others form a ring
# through `next` and `previous`, predecessors first. A start affects others for `reach` slots.
TASK = record(
    "first latest earliest waiting placed next previous origin first_in end_in first_out end_out "
    "duration reach first_use end_use code"
)
USE = record("resource amount")
ARC = record("other lag origin")

# What starting in one slot costs by the task's own dates, and the least of that over this and later starts.
MOMENT = record("own least_own")

# A moment's tables. ALONE adds to its own cost the prices of its slots and of the links out of it, and LINKED also
# those of the links into it. PRICES is the sum of its prices from this slot on.
ALONE, LEAST_ALONE, LEAST_LINKED, PRICES, TABLES = range(5)

# With less than `least_done` of its resource's work before it, the rest is more than the capacity and the rules allow.
CELL = record("excess room weight quadratic first_term end_term ideal least_done")
# `added` and `rise` are what one task would add to its cost and its overloaded cells.
SLOT = record("cost added rise first_open end_open")
TALLY = record("total at_most resource worth end_slot first_member end_member")
TERM = record("tally slot weight low value")  # with a `low` of 0 the amount counts

BRANCH = record("task start cost")
# Nothing more starts before `time`. No tally that reaches `clean_from` has counted anything. `task` is the branch
# that it is in, and `next … end - 1` are those still to come. Its entry has `size` words, and belongs to `record`.
NODE = record("time cost bound least clean_from task next end record size first_count")

CONTROL = record(
    "task_count resource_count tally_count moment_count horizon longest work work_limit limit depth broken clean_from "
    "ready_count behind last_time full_by filler code width guards bit_words key_size most_open profile_size "
    "cursor shift "
    "table_size memory_size branch_size used set_count"
)


class Tree(NamedTuple):
    now: Annotated[Any, CONTROL, SINGLE]
    tasks: Annotated[Any, TASK]  # and one more, which heads the ring
    uses: Annotated[Any, USE]
    arcs: Annotated[Any, ARC]
    moments: Annotated[Any, MOMENT]
    tables: Singles  # in this and the next two, each figure has a lane for each set of prices
    flows: Singles  # for each arc, summed from each start of its second task on
    most: Singles  # what sets of tasks can earn from each slot on
    cells: Annotated[Any, CELL]
    slots: Annotated[Any, SLOT]
    done: Integers  # for each resource, the work that is placed
    spare: Integers  # for each resource, how much less could have been done by now
    tallies: Annotated[Any, TALLY]
    terms: Annotated[Any, TERM]
    members: Integers  # the terms of each tally
    opened: Integers  # the tallies that are open at each slot
    path: Annotated[Any, NODE]
    branches: Annotated[Any, BRANCH]
    ready: Integers  # the tasks that may be placed next
    bits: Integers  # which tasks are placed
    keys: Integers  # each node's entry
    table: Integers  # the address of each set of tasks, by its code
    memory: Integers
