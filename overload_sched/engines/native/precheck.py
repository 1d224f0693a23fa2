"""The pre-check: the search's own propagators, run once at the root."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from overload_sched.engines.native.clock import Clock
from overload_sched.engines.native.conflicts import VolumeError
from overload_sched.engines.native.kernel import ConflictError, OutOfTimeError
from overload_sched.engines.native.network import Network
from overload_sched.engines.native.reasons import in_words
from overload_sched.engines.native.settings import DEFAULT
from overload_sched.problem.numeric.indexed import Indexed

# Without symmetry breaking, nothing removes a start that a valid schedule uses.
_SETTINGS = replace(DEFAULT, symmetry=False)


class Precheck(NamedTuple):
    windows: list[tuple[int, int]]  # the first and last start of each task
    lower_bound: int
    conflict: list[str]  # not empty only when it is proved that no schedule exists
    overfull: list[int]  # the resource, if that proof is the sheer volume of its work


def precheck(indexed: Indexed, seconds: float, done: Callable[[], bool] = lambda: False) -> Precheck:
    """What propagation alone deduces, or as much of it as `seconds` and `done` allow."""
    network = Network(indexed, _SETTINGS, Clock(seconds, done).expired)
    store = network.store
    try:
        network.build()
    except ConflictError as conflict:
        windows = [(task.earliest, task.latest) for task in indexed.tasks]
        overfull = network.running_resource() if isinstance(conflict, VolumeError) else None
        return Precheck(windows, 0, in_words(conflict, network), [] if overfull is None else [overfull])
    except OutOfTimeError:
        pass
    windows = [
        (store.low[start], store.high[start]) if task.skip_cost is None else (task.earliest, task.latest)
        for start, task in enumerate(indexed.tasks)
    ]
    return Precheck(windows, network.lower_bound(), [], [])
