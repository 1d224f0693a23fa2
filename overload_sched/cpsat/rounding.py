"""Energy counted in coarser units, which sees the capacity that demands are too large to use.

With an ideal of 3, work that needs 2 wastes a unit wherever it runs alone. Plain energy misses that.
"""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

_MOST_TRIED = 30
_MOST_KEPT = 3


class Rounding(NamedTuple):
    """Mixed-integer rounding: the first `waste` of every `unit` count for nothing.

    It is superadditive and rises by at most 1 a step, so a slot's rounded demands sum to at most its rounded
    ideal plus its overload.
    """

    unit: int
    waste: int

    def __call__(self, amount: int) -> int:
        whole, part = divmod(amount, self.unit)
        return whole * (self.unit - self.waste) + max(0, part - self.waste)


def useful_roundings(work: Mapping[int, int], rooms: Counter[int]) -> list[Rounding]:
    """The roundings under which the work is hardest to fit. `work` gives the slots needed at each demand."""
    if not rooms:
        return []
    [(usual, _)] = rooms.most_common(1)
    units = sorted((demand for demand in work if demand > 1), key=lambda demand: -demand * work[demand])

    def crowding(rounding: Rounding) -> float:
        supply = sum(rounding(room) * count for room, count in rooms.items())
        return sum(rounding(demand) * slots for demand, slots in work.items()) / max(1, supply)

    candidates = [Rounding(unit, usual % unit or unit - 1) for unit in units[:_MOST_TRIED]]
    crowdings = {rounding: crowding(rounding) for rounding in candidates}
    return sorted((each for each in candidates if crowdings[each] > 0.8), key=lambda each: -crowdings[each])[
        :_MOST_KEPT
    ]
