"""The arrays of the forest bound. A pair `first_x`, `end_x` is a half-open range of the array of x."""

from typing import Annotated, Any, NamedTuple

from overload_sched.engines.compiled.arrays import SINGLE, Floats, Integers, record
from overload_sched.engines.compiled.cells import CANDIDATES, Pricing

NONE = -1
REQUIRED = -1.0  # in place of the cost of leaving a task out

# `rank` is that of its cheapest start at the present prices, or `NONE` if it is cheaper left out. One that
# `is_counted` against a limit on the moves pays `move_price` for leaving its plan. `away` counts those that do.
TASK = record(
    "first_out end_out first_in end_in first_tie end_tie rank due planned is_counted",
    "late_cost move_cost change_cost skip_cost",
)

# A link that is not in the forest. Its first task pays a toll that rises with its start, and its second task earns
# the toll of the last such start that keeps the link. `arc` leads back from the second to the first.
TIE = record("before after arc first_toll")

CONTROL = record(
    "task_count tie_count same_start command cursor work work_limit is_exact away",
    "bound magnitude toll_step reach move_price",
)

LAY_FIXED, SOLVE, LAY = range(3)


class Forest(NamedTuple):
    now: Annotated[Any, CONTROL, SINGLE]
    pricing: Pricing
    tasks: Annotated[Any, TASK]
    order: Integers  # the tasks, tree by tree, each before those below it
    coarse: Annotated[Any, CANDIDATES]  # for each task, the starts that the steps consider and that have tolls
    exact: Annotated[Any, CANDIDATES]  # all its starts
    ties: Annotated[Any, TIE]
    ties_by_task: Integers
    tolls: Floats  # what each start pays more than the one before
    loads: Floats  # for each cell, at the cheapest starts
    own_excess: Floats  # what of that each task would put above the ideal on its own
