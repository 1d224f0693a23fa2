"""RelSoftCumulative and RelSoftCumulativeSum (section 6.1): one cost variable for each bucket of slots."""

from functools import cached_property
from operator import mul, sub

from overload_sched.engines.native.cumulative import SoftCumulative, SoftCumulativeSum
from overload_sched.engines.native.kernel import UNBOUNDED


class RelSoftCumulative(SoftCumulative):
    """Definition 10. The paper's `mult` is the resource's `bucket`."""

    def totals(self, overload: list[int]) -> list[int]:
        """C4."""
        bucket = self.resource.bucket
        return [sum(overload[first : first + bucket]) for first in self.store.timed(range(0, self.horizon, bucket))]

    def current_ceilings(self) -> list[int]:
        """Any one slot may take all that its bucket has left."""
        resource = self.resource
        left = list(map(sub, self.store.high[self.span], self.totals(self.overload)))
        slots = self.store.timed(enumerate(zip(resource.ideal, self.overload, resource.ceiling, strict=True)))
        return [min(ceiling, ideal + over + left[slot // resource.bucket]) for slot, (ideal, over, ceiling) in slots]


class RelSoftCumulativeSum(RelSoftCumulative, SoftCumulativeSum):
    """Definition 11. Overload that the profile has not placed yet is priced at its bucket's lowest weight."""

    @cached_property
    def lowest_weights(self) -> list[int]:
        weight, bucket = self.resource.weight, self.resource.bucket
        return [min(weight[first : first + bucket]) for first in self.store.timed(range(0, self.horizon, bucket))]

    def sweep_bound(self) -> int:
        unplaced = map(sub, self.store.low[self.span], self.totals(self.overload))
        return sum(self.prices(self.overload)) + sum(map(mul, self.lowest_weights, unplaced))

    def affordable(self, slack: int) -> list[int]:
        pairs = zip(self.store.low[self.span], self.lowest_weights, strict=True)
        return [least + slack // weight if weight else UNBOUNDED for least, weight in pairs]
