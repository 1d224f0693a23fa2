"""The arrays that the annealer works on. A pair `first_x`, `end_x` is a half-open range of the array of x."""

from typing import Annotated, Any, NamedTuple

from overload_sched.engines.compiled.arrays import SINGLE, Floats, Integers, record
from overload_sched.engines.compiled.cells import CANDIDATES, MARGIN, USE, Pricing
from overload_sched.engines.compiled.network import ARC, MODE, Ticks

NONE = -1
UNBOUNDED = 2**62
THRESHOLDS = 4096
MOST_OUT = 48  # tasks in the trees of one move
WIDEST = 128  # candidate starts to either side
SPARE_VALUES = MOST_OUT * (2 * WIDEST + 1 + MARGIN)  # where the values of one more task begin

# `new_*` is the placement on trial, and equals the current one between moves. Tasks that start in the same stretch
# form a list through `next` and `previous`. A `plain` task works at one height on cells that lie side by side.
# One that is `held` may not move for now. While it is out, it may start in `low … high`. `upset` is what its leaving
# `planned` counts for, and is 0 if it has no plan.
TASK = record(
    "start end mode new_start new_end new_mode pushed held low high plain earliest latest latest_end "
    "first_out end_out first_in end_in first_assignment end_assignment next previous changed best_start best_mode "
    "first_mode end_mode has_choice due late_cost planned move_cost change_cost upset goal",
    "reluctance",
)

# A task in the schedule that several cores share. If it has an `owner`, that may move it within those slots.
PLACE = record("start mode owner first_slot end_slot")

# A use stands at `position` among its resource's users, which are in order of `moment`. An option for a team
# brings along the uses `first_band … end_band - 1`.
RIVAL = record("position moment first_band end_band", "price")

# A place in a task's team, and which of its options fills it.
ASSIGNMENT = record("use new_use best_use usual first_option end_option")

# Of a cell's excess, by the floor and the ceiling. With a peak cost, its room is also held to the `level` paid for.
LIMIT = record("least most")

# A cell whose excess lies outside its resource's `least_excess … most_excess` would not occur at the energy bound.
RESOURCE = record(
    "first_cell periods period clock has_floor peak_cost level first_user end_user least_excess most_excess "
    "has_rules bucket first_variable size first_automaton end_automaton first_evenness end_evenness"
)
VARIABLE = record("value first_term end_term")
TERM = record("tally weight low high amount")
TALLY = record("total at_least at_most first_slot slots listed")
AUTOMATON = record("first_step")
STEP = record("state miss")  # the state before one cost variable, and how far its value is from any transition
STATE = record("accepting first_transition end_transition")
TRANSITION = record("value state")
EVENNESS = record("window windows first_total spread limit breach stale")

# What the search is told, and what it reports. A stretch is 2 ** `coarseness` slots. A task that is `away` from its
# plan costs `move_price`, and past `max_moves` counts as a breach of `move_weight`.
CONTROL = record(
    "task_count movable_count horizon resource_count evenness_count budget_count longest coarseness deadline late_cost "
    "has_rules has_timing has_soft_links has_plan has_peaks by_rivals "
    "command stop random work work_limit epoch_end epoch_work level_due target focused reach cursor samples "
    "most_moved pulling undoing episode owner first_slot end_slot "
    "in_order width widest_step largest_tree branching fewest_trees most_trees "
    "cost over_ceiling broken_links broken_rules last_end upset distance away max_moves "
    "least_breach best_cost best_upset best_distance "
    "moved_count pending_count changed_count defect_count",
    "temperature cooling penalty least_penalty most_penalty inertia noise move_price move_weight",
)

LOAD, ANNEAL, KICK, TIDY, CLAIM, RELEASE = range(6)

# The kinds of move. The menu holds each as often as it is to be drawn.
NUDGE, JUMP, FILL, SWAP_NEXT, SWAP_NEAR, SWAP_ANY, CHAIN, TREES, ABUT, HOME = range(10)
MENU = 100
USUALLY_MOVED = 24  # tasks in one move, at most
PUSHES = 4  # for each of them


class Search(NamedTuple):
    now: Annotated[Any, CONTROL, SINGLE]
    tasks: Annotated[Any, TASK]
    modes: Annotated[Any, MODE]
    uses: Annotated[Any, USE]
    assignments: Annotated[Any, ASSIGNMENT]
    arcs: Annotated[Any, ARC]
    ticks: Ticks
    pricing: Pricing  # which shares the arrays of the same names
    excess: Integers
    rooms: Integers
    weights: Integers
    seen: Integers  # for each cell, the overload that the rules were last told
    rivals: Annotated[Any, RIVAL]
    branches: Annotated[Any, CANDIDATES]  # the tasks that are out, each tree with its root first
    places: Annotated[Any, PLACE]
    teams: Integers  # of that same schedule
    limits: Annotated[Any, LIMIT]
    resources: Annotated[Any, RESOURCE]
    variables: Annotated[Any, VARIABLE]
    terms: Annotated[Any, TERM]
    tallies: Annotated[Any, TALLY]
    automata: Annotated[Any, AUTOMATON]
    steps: Annotated[Any, STEP]
    states: Annotated[Any, STATE]
    transitions: Annotated[Any, TRANSITION]
    evenness: Annotated[Any, EVENNESS]
    window_totals: Integers
    spends: Integers  # for each mode, what it takes from every budget
    overspent: Integers  # for each budget. It is negative while some is left
    users: Integers  # the uses of each resource, in order of time
    order: Integers  # every task, predecessors first
    movable: Integers  # the tasks that have a choice
    moved: Integers  # the tasks of the move on trial
    pending: Integers  # those of them whose links are still to be pushed
    changed: Integers  # the tasks that have moved since the best schedule
    starting: Integers  # for each stretch, a task that starts there
    ending: Integers  # for each slot, how many tasks end there
    defects: Integers  # resources' periods, and as negative numbers tallies, that may need mending
    listed: Integers  # for each cell, whether it is among the defects
    menu: Integers
    noise: Floats  # draws of the negative of a Gumbel distribution
    thresholds: Floats  # quantiles of the exponential distribution
