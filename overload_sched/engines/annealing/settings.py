"""The annealer's constants. Work is counted by the kernels, so that a run does not depend on the machine's speed."""

from collections.abc import Mapping
from typing import NamedTuple

from overload_sched.engines.annealing.layout import (
    ABUT,
    CHAIN,
    FILL,
    HOME,
    JUMP,
    NUDGE,
    SWAP_ANY,
    SWAP_NEAR,
    SWAP_NEXT,
    TREES,
)


class Moves(NamedTuple):
    """How often each kind of move is drawn, in per cent, and the shape of the trees."""

    menu: Mapping[int, int]
    trees: tuple[int, int] = (2, 5)  # the fewest and the most in one move
    largest_tree: int = 1
    branching: int = 0  # per cent of a tree's growth that is not at the ends of its path
    width: int = 32  # candidate starts to either side
    noise: float = 0.6  # in temperatures
    in_order: bool = False  # trees grow from one task after another, and are kept whatever load they add
    span: float = 1  # of a typical window, which the candidates may cover by lying further apart


class Breeding(NamedTuple):
    parent: int  # work for each task. A population of p gets p * p times this
    child: int  # work for each task
    parents_share: float


class Shared(NamedTuple):
    """One cooling that the cores share."""

    moves: Moves = Moves({TREES: 20, NUDGE: 20, JUMP: 10, SWAP_NEAR: 35, ABUT: 15}, (1, 1), 16, 0, 128, 1.0, True, 0.5)
    hot: float = 1.5
    cold: float = 0.12
    quench: float = 0.96  # of a cooling, after which it only descends
    # What a step of a task's breach costs when hot. A max is best annealed away, and a rule best kept from the start.
    lenient: float = 0.5
    strict: float = 20
    frozen: float = 100  # and when cold
    repair: float = 0.5  # of a turn, for reheating the tasks around a breach
    repair_heat: float = 0.1  # at most, as a share of the penalty, so that it can cross other breaches
    repair_from: float = 0.4  # of a lenient cooling

    first: int = 1_500  # work for each task
    growth: int = 25
    retrying: int = 4  # the growth while no valid schedule is known
    last: int = 12  # with time for fewer such coolings, the next takes all of it
    turn: int = 1_000_000  # work between two claims, if one core had all the tasks
    turn_a_task: int = 200  # and at least so much
    tasks_a_core: int = 50  # at least
    lengths_a_core: int = 6  # a stretch is at least so many times as long as a typical task
    alone: int = 60  # one claim in so many is of all the tasks, for the sake of the longest
    between_offers: int = 30_000  # work for each task and link, as the checker is slow beside a move
    worth_a_check: float = 0.1  # past the limit: the least gain, as a share, for a check that takes all the time

    first_move_price: float = 3  # of what a step of a typical task costs
    move_step: float = 0.04  # by which that price changes in one turn, at most
    move_band: float = 0.05  # of the moves that are allowed. So far from them, the price takes a whole step

    first_level: float = 0.3  # of the tariff, as a share of a cell's weight
    price_step: float = 0.05  # in one turn, for an excess of one typical task
    strength: float = 10  # what the tariff is multiplied by when hot


class Settings(NamedTuple):
    """Temperatures are multiples of the problem's scale."""

    work_a_second: float = 300e6  # on a modest core
    slice: int = 8_000_000  # work between two looks at the clock
    inertia: float = 0.1  # what leaving the plan costs, in temperatures. Much more would cost real overload

    move_weight: float = 3  # a move too many, in steps of a typical task's breach

    roaming: Moves = Moves({NUDGE: 19, JUMP: 6, SWAP_NEXT: 22, SWAP_NEAR: 19, SWAP_ANY: 3, CHAIN: 12, TREES: 19})
    mending: Moves = Moves({FILL: 5, JUMP: 5, SWAP_NEXT: 28, SWAP_NEAR: 28, SWAP_ANY: 24, CHAIN: 10})
    among_rivals: Moves = Moves({NUDGE: 30, JUMP: 5, ABUT: 20, SWAP_NEXT: 5, SWAP_NEAR: 22, CHAIN: 3, TREES: 15})
    replanning: Moves = Moves({NUDGE: 26, JUMP: 8, ABUT: 20, SWAP_NEXT: 2, SWAP_NEAR: 26, CHAIN: 2, TREES: 8, HOME: 8})

    # Cycles, in which each core has schedules of its own.
    first_cycle: int = 25_000  # work for each task
    growth: int = 6
    hot: float = 3.0
    warm: float = 1.0
    draft: float = 0.3
    cold: float = 0.08
    few_tasks: int = 100  # up to here, mending afresh beats mending on
    shortest_mending: float = 6e6
    breeding: int = 1_500_000  # work for each task. In a shorter cycle, one long cooling beats a population
    wide: Breeding = Breeding(75_000, 9_000, 0.65)
    deep: Breeding = Breeding(700_000, 18_000, 0.35)  # for more than a few tasks, which would not come together in time
    crowding: float = 0.13  # the share of tasks in which two schedules must differ to both be kept; it falls to 0

    shared: Shared = Shared()


SETTINGS = Settings()
