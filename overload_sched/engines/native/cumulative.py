"""Cumulative (section 4.1), SoftCumulative (4.2.1) and SoftCumulativeSum (4.2.2), each extending the one before."""

from collections.abc import Callable, Iterator, Sequence
from math import isqrt
from operator import add, mul, sub

from overload_sched.engines.native import sweep
from overload_sched.engines.native.allowance import Allowance
from overload_sched.engines.native.conflicts import CrowdedError, OverCeilingError, VolumeError
from overload_sched.engines.native.kernel import UNBOUNDED, Propagator, Store
from overload_sched.engines.native.local_violations import aggregate_local_violations
from overload_sched.engines.native.packing import Packing
from overload_sched.engines.native.settings import Settings
from overload_sched.engines.native.sweep import Extent, Job
from overload_sched.engines.native.task_intervals import Interval, best_partition, crowded_intervals, running_total
from overload_sched.problem.numeric.indexed import Resource


class _Afterwards(Propagator):
    """The slow half of a propagator, which waits until every sweep is at its fixed point."""

    priority = 2

    def __init__(self, step: Callable[[], None]) -> None:
        self.step = step

    def propagate(self) -> None:
        self.step()


class Cumulative(Propagator):
    """Definition 2: no slot's load is above its ceiling."""

    priority = 1

    def __init__(self, store: Store, jobs: Sequence[Job], resource: Resource, settings: Settings) -> None:
        self.store, self.jobs, self.resource, self.settings = store, jobs, resource, settings
        self.horizon = len(resource.ideal)
        self.intervals = _Afterwards(self.reason_on_intervals)
        # As the latest sweep left them:
        self.extents: list[Extent] = []
        self.load: list[int] = []
        self.ceilings = resource.ceiling
        self.free = resource.ceiling  # the capacity that costs nothing
        store.post(self, (variable for job in jobs for variable in job))

    def check_volume(self) -> None:
        """Feasibility Rule 1 for the whole horizon, which gives the plainest reason."""
        needed, allowed = self._least_overload(), sum(self.resource.ceiling) - sum(self.resource.ideal)
        if needed > allowed:
            raise VolumeError(needed, allowed, by_rules=False)

    def _least_overload(self) -> int:
        low = self.store.low
        return sum(low[duration] * low[demand] for _, duration, demand in self.jobs) - sum(self.resource.ideal)

    def propagate(self) -> None:
        store = self.store
        self.extents = sweep.extents(store, self.jobs)
        store.tick()
        profile = sweep.cumulated_profile(sweep.compulsory_parts(self.extents), self.horizon)
        self.load = sweep.heights(profile)
        if min(map(sub, self.resource.ceiling, self.load)) < 0:
            slot = next(slot for slot, load in enumerate(self.load) if load > self.resource.ceiling[slot])
            raise OverCeilingError(slot, self.load[slot])
        store.tick()
        store.deaf = self
        self.update_costs()
        store.deaf = None
        gaps = sweep.gaps_under_each if self.settings.exact_ceilings else sweep.gaps_under_highest
        sweep.prune_starts(store, self.extents, gaps(profile, self.ceilings))
        store.schedule(self.intervals)

    def update_costs(self) -> None:
        """Brings the cost variables and `ceilings` in line with `load`. A hard resource has nothing to do."""

    def crowded(self) -> Iterator[Interval]:
        """The task intervals with more work than free area."""
        beside = self.settings.profile_energy
        area = running_total(map(sub, self.free, self.load) if beside else self.free)
        return crowded_intervals(self.store, self.extents, area, beside_profile=beside)

    def reason_on_intervals(self) -> None:
        for first, end, excess in self.crowded():  # Feasibility Rule 1
            raise CrowdedError(first, end, excess, 0)


class SoftCumulative(Cumulative):
    """Definition 6: `cost_vars[t] = max(0, load[t] - ideal[t])`."""

    def __init__(self, store: Store, jobs: Sequence[Job], resource: Resource, settings: Settings) -> None:
        super().__init__(store, jobs, resource, settings)
        self.free = resource.ideal
        self.overload: list[int] = []  # of the profile, slot by slot
        margins = self.totals(list(map(sub, resource.ceiling, resource.ideal)))
        store.tick()
        self.cost_vars = store.variables([0] * resource.size, margins, watcher=self)
        self.span = slice(self.cost_vars.start, self.cost_vars.stop)
        self.allowance = Allowance(store, resource, self.span) if settings.allowance and resource.primitives else None
        windows = self.allowance.windows if self.allowance else []
        packs = settings.packing and Packing.suits(resource, (store.high[job.demand] for job in jobs))
        self.packing = Packing(store, resource, windows) if packs else None

    def totals(self, overload: list[int]) -> list[int]:
        """The value of each cost variable, given each slot's overload."""
        return overload

    def check_volume(self) -> None:
        if self.allowance:
            needed, allowed = self._least_overload(), self.allowance.most()
            if needed > allowed:
                raise VolumeError(needed, allowed, by_rules=allowed < sum(self.store.high[self.span]))
        super().check_volume()

    def _above_ideal(self, load: Sequence[int]) -> list[int]:
        self.store.tick()
        return [extra if extra > 0 else 0 for extra in map(sub, load, self.resource.ideal)]

    def update_costs(self) -> None:
        store, low, high = self.store, self.store.low, self.store.high
        self.overload = self._above_ideal(self.load)
        least = self.totals(self.overload)
        for variable, value in zip(self.cost_vars, least, strict=True):
            if value > low[variable]:
                store.set_min(variable, value)  # Pruning Rule 3
        if self.settings.profile_energy:
            reach = sweep.reachable_load(store, self.jobs, self.horizon)
            unreachable = self._above_ideal(reach)
            self._cap(self.totals(unreachable))
            self.free = list(map(sub, reach, unreachable))
        elif all(low[variable] == high[variable] for job in self.jobs for variable in job):
            self._cap(least)  # the final check: each cost variable is the true overload
        store.tick()
        self.update_sum()
        store.tick()
        self.ceilings = self.current_ceilings()

    def _cap(self, most: Sequence[int]) -> None:
        high = self.store.high
        for variable, value in zip(self.cost_vars, most, strict=True):
            if value < high[variable]:
                self.store.set_max(variable, value)

    def update_sum(self) -> None:
        """Reasons between the cost variables and their sum, where there is one."""

    def current_ceilings(self) -> list[int]:
        """For Pruning Rule 2: `ideal_capa + max(D(costVar[t]))`."""
        return list(map(add, self.resource.ideal, self.store.high[self.span]))

    def reason_on_intervals(self) -> None:
        store = self.store
        crowded = list(self.crowded())
        if not (crowded or self.packing):
            return
        least = running_total(store.low[self.span])
        increases = list(self._increases(crowded, least))
        if self.allowance and increases:
            needed, allowed = least[-1] + best_partition(increases), self.allowance.most()
            if needed > allowed:
                raise CrowdedError(0, self.horizon, needed, allowed)
        if self.packing:
            slots = zip(map(sub, self.free, self.load), store.low[self.span], store.high[self.span], strict=True)
            increases.append((0, self.horizon, self.packing.least_increase(self.extents, list(slots))))
        self.use_increases(increases, least)

    def _increases(self, crowded: Sequence[Interval], least: Sequence[int]) -> Iterator[Interval]:
        store, bucket = self.store, self.resource.bucket
        store.tick()
        most = running_total(store.high[self.span])
        room = most if bucket == 1 else running_total(map(sub, self.ceilings, self.resource.ideal))
        for first, end, excess in store.timed(crowded):
            left, right = first // bucket, -(-end // bucket)  # the cost variables that the interval touches
            allowed = min(most[right] - most[left], room[end] - room[first])
            if excess > allowed:  # Feasibility Rule 2
                raise CrowdedError(first, end, excess, allowed)
            increase = excess - (least[right] - least[left])  # Definitions 8 and 9: INC
            if increase > 0:
                yield first, end, increase

    def use_increases(self, increases: Sequence[Interval], least: Sequence[int]) -> None:
        """Takes each interval's positive INC, and the running total of the cost variables' least values."""


class SoftCumulativeSum(SoftCumulative):
    """Definition 7, with prices: `cost` is the sum of `weight[t] * cost_vars[t]`, or of the squares."""

    def __init__(self, store: Store, jobs: Sequence[Job], resource: Resource, settings: Settings) -> None:
        super().__init__(store, jobs, resource, settings)
        store.tick()
        self.lb1 = 0
        self.cheapest, dearest = min(resource.weight), max(resource.weight)
        self.one_price = self.cheapest == dearest
        self.dearest_variable = dearest * max(store.high[self.span]) ** (1 + resource.quadratic)
        self.cost = store.variables((0,), (self.dearest_variable * resource.size,), watcher=self)[0]

    def check_volume(self) -> None:
        """LB2 for the whole horizon, so that there is a bound even if time runs out before the first sweep."""
        super().check_volume()
        if self.settings.interval_bound:
            self.store.set_min(self.cost, self.cheapest * self._least_overload())

    def prices(self, overload: Sequence[int]) -> Iterator[int]:
        """What each slot's overload costs."""
        return map(mul, self.resource.weight, map(mul, overload, overload) if self.resource.quadratic else overload)

    def sweep_bound(self) -> int:
        """LB1."""
        return sum(self.prices(self.store.low[self.span]))

    def update_sum(self) -> None:
        self.lb1 = self.sweep_bound()
        self.store.set_min(self.cost, self.lb1)
        slack = self.store.high[self.cost] - self.lb1
        if slack < self.dearest_variable:
            self.store.tick()
            self._cap(self.affordable(slack))

    def affordable(self, slack: int) -> list[int]:
        """Back-propagation (Example 3): the most that each cost variable can be, with all others at their least."""
        pairs = zip(self.store.low[self.span], self.resource.weight, strict=True)
        if self.resource.quadratic:
            return [isqrt(least * least + slack // weight) if weight else UNBOUNDED for least, weight in pairs]
        return [least + slack // weight if weight else UNBOUNDED for least, weight in pairs]

    def reason_on_intervals(self) -> None:
        super().reason_on_intervals()
        if self.settings.local_violations:
            bound = sum(self.prices(self.overload))
            bound += aggregate_local_violations(self.store, self.extents, self.load, self.resource)
            self._raise_cost(bound)

    def use_increases(self, increases: Sequence[Interval], least: Sequence[int]) -> None:
        if not (self.settings.interval_bound and increases):
            return
        priced = list(self._priced(increases, least))
        if self.settings.partition_bound:
            self._raise_cost(self.lb1 + best_partition(priced))  # LB(P)
        else:
            self._raise_cost(self.lb1 + max(price for _, _, price in priced))  # LB2

    def _priced(self, increases: Sequence[Interval], least: Sequence[int]) -> Iterator[Interval]:
        """The least that each INC adds to the cost: at the interval's lowest weight, and spread evenly."""
        resource, weight = self.resource, self.cheapest
        squares = resource.quadratic and resource.bucket == 1
        paid = running_total(self.prices(self.store.low[self.span])) if squares else []
        seen = (0, 0)  # `weight` is the lowest in these slots
        for first, end, increase in self.store.timed(increases):
            if not self.one_price:
                left, right = first - first % resource.bucket, end + -end % resource.bucket
                known, until = ([weight], seen[0]) if seen[1] == right and left <= seen[0] else ([], right)
                weight, seen = min([*known, *resource.weight[left:until]]), (left, right)
                self.store.tick()
            price = weight * increase
            if squares:
                level, higher = divmod(increase + least[end] - least[first], end - first)
                spread = (end - first) * level * level + higher * (2 * level + 1)
                price = max(price, weight * spread - (paid[end] - paid[first]))
            yield first, end, price

    def _raise_cost(self, bound: int) -> None:
        """Pruning Rule 4. The sweep reads only the greatest cost, so it need not run again."""
        self.store.deaf = self
        self.store.set_min(self.cost, bound)
