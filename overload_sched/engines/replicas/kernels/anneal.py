"""Loading a schedule, and annealing it in rounds of moves at one temperature."""

from overload_sched.engines.compiled.arrays import STRIP
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import higher, lanes_at, set_lanes, strip_of
from overload_sched.engines.replicas.kernels.chance import sort_by_start
from overload_sched.engines.replicas.kernels.loads import account, commit, covered, fetch, lay, weigh
from overload_sched.engines.replicas.kernels.pushes import CHAIN, JUMP, NUDGE, SWAP_ANY, SWAP_NEXT, try_pushes
from overload_sched.engines.replicas.kernels.rebuild import try_rebuild
from overload_sched.engines.replicas.layout import Replica


@kernel
def load(s: Replica) -> None:
    """Adds all tasks to `excess`, each from its start in `trial`, or as much later as its links demand."""
    now = s.now
    for strip in range(now.width // STRIP):
        starts = lanes_at(s.trial, STRIP * strip)
        for number in range(now.task_count):
            starts = higher(starts, strip_of(s.trial[number]) + lanes_at(s.after, number * now.width + STRIP * strip))
        set_lanes(s.starts, STRIP * strip, starts)
    now.rise = now.breach_rise = 0
    for strip in range((now.horizon + STRIP - 1) // STRIP):
        fetch(s, STRIP * strip, 0)
        for number in range(now.task_count):
            lay(s, 0, number, covered(s, STRIP * strip, number, s.starts[number]))
        weigh(s, STRIP * strip, 0)
        commit(s, STRIP * strip, 0)
        now.work += now.task_count * (2 + now.resource_count)
    account(s)


@kernel
def anneal(s: Replica) -> None:
    """Sums the penalised cost after each round in `energy`. The penalty holds the search near the ceilings."""
    now = s.now
    while now.work < now.work_limit and (now.best_breach or now.best_cost > now.target):
        now.penalty = min(now.most_penalty, max(now.least_penalty, now.penalty * (1.01 if now.breach else 0.96)))
        now.fine = min(int(now.penalty + 0.5), now.dearest // 32)
        sort_by_start(s)
        try_pushes(s, NUDGE, 40)
        try_pushes(s, JUMP, 30)
        try_pushes(s, SWAP_NEXT, 60)
        try_pushes(s, SWAP_ANY, 10)
        try_pushes(s, CHAIN, 25)
        for _ in range(60):
            try_rebuild(s)
        now.energy += now.cost + now.penalty * now.breach
        now.rounds += 1
