"""The arrays of the list search. A pair `first_x`, `end_x` is a half-open range of the array of x."""

from typing import Annotated, Any, NamedTuple

from overload_sched.engines.compiled.arrays import SINGLE, Integers, record
from overload_sched.engines.compiled.network import ARC, MODE, Ticks

NONE = -1
WORST = 2**62
LARGEST_POPULATION = 400
FINE = 16  # keys in a slot

# The values of `placed`. A task that fits nowhere stands without its load.
UNPLACED, LOADED, MISFIT = range(3)

# `start_limit` and `end_limit` are what the tasks placed so far demand of its start and end.
# A `plain` task has no team, working time, steps or resource with periods. Another may ask one cell `twice`.
# Its `patience` is how many tasks may be placed again for the sake of its links.
TASK = record(
    "start end mode key start_limit end_limit waiting passed placed plain twice patience leads follows "
    "first_out end_out first_in end_in earliest latest latest_end first_mode end_mode first_assignment end_assignment "
    "favourite"
)

# Several resources of one period share a word: each has a field of bits for its free capacity, under a guard bit that
# a subtraction clears if the demand does not fit. `extra` is added to every period's capacity.
WORD = record("first_cell periods period guards extra")

# A demand on a word in a task's worked slots `first … end - 1`. An option of a choice also has a `resource`,
# a `taste` (the lower the sooner it is chosen), and `opens`, the worked slot from which it may next fit.
USE = record("first_cell amount guards period first end resource taste opens")
ASSIGNMENT = record("use new_use first_option end_option")

# A resource with a peak cost. Its capacity is raised by `level` times `step`, which `unit` is as a part of a word.
HIRE = record("word unit cost most level")

# One task in one schedule of the population, as early and as late as its list lets it be.
GENE = record("start late_end mode")
MEMBER = record("score finish overrun")

CONTROL = record(
    "task_count assignment_count word_count hire_count budget_count span stop has_cycles pushed_count misfits "
    "random work work_limit target "
    "size filled finish overrun dirty has_modes has_favourites children choosy overrun_cost finish_cost",
    "crowding",
)


class Lists(NamedTuple):
    now: Annotated[Any, CONTROL, SINGLE]
    tasks: Annotated[Any, TASK]
    modes: Annotated[Any, MODE]
    uses: Annotated[Any, USE]
    assignments: Annotated[Any, ASSIGNMENT]
    arcs: Annotated[Any, ARC]
    ticks: Ticks
    words: Annotated[Any, WORD]
    hires: Annotated[Any, HIRE]
    capacity: Integers  # for each word and period, with the guards set
    free: Integers  # what is left of it
    order: Integers  # the tasks by key
    buckets: Integers
    ready: Integers  # tasks whose turn has passed and that no longer wait
    pushed: Integers  # tasks that have been lifted, to be placed again
    members: Annotated[Any, MEMBER]  # the population, and after it the best schedule so far
    genes: Annotated[Any, GENE]  # for each member, every task
    teams: Integers  # for each member, who fills every assignment
    levels: Integers  # for each member, every hire's level
    spends: Integers  # for each mode, what it takes from every budget
    budgets: Integers
    overspent: Integers  # for each of them. It is negative while some is left
    late_ends: Integers  # of the schedule in hand
