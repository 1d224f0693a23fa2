"""What kind of problem this is, as far as that decides which engines can help. Each is worked out when first asked."""

from functools import cached_property

from overload_sched.cpsat.sizing import is_fixed, is_plain, is_worthwhile
from overload_sched.engines.annealing import is_packing
from overload_sched.problem.numeric.indexed import CALENDARS, FORMAT_1, Indexed

# Numbers of tasks that have a choice.
TINY = 12  # CP-SAT closes these at once
_SMALL = 40  # it often closes these
_MEDIUM = 80  # it still raises the bound of these, if little cost is left to account for
_SEVERAL = 100
_MANY = 300  # no search has time for more than one schedule of these
_COUNTLESS = 1_000  # unless they are free of links, CP-SAT gets nowhere

_FEW_CELLS = 100  # slots of all the resources together


class Traits:
    def __init__(self, indexed: Indexed, seconds: float) -> None:
        self._indexed, self._seconds = indexed, seconds
        self.is_packing = is_packing(indexed) and len(indexed.tasks) >= TINY
        self.has_peaks = any(resource.peak_cost for resource in indexed.resources)

    @cached_property
    def suits_lists(self) -> bool:
        """Whether the question is how soon or with how few, within hard limits."""
        indexed = self._indexed
        return bool(indexed.late_cost or self.has_peaks) and all(is_plain(k) and not k.floor for k in indexed.resources)

    @cached_property
    def is_plan_sized(self) -> bool:
        """Whether the cores do best to share one schedule. With calendars that begins sooner."""
        return self.is_vast or (bool(self._indexed.features & CALENDARS) and self.free > _SEVERAL)

    @cached_property
    def is_vast(self) -> bool:
        is_plain_packing = self.is_packing and self._indexed.features <= FORMAT_1
        return len(self._indexed.tasks) > _MANY and not is_plain_packing and self.free > _MANY

    @cached_property
    def is_about_dates(self) -> bool:
        """Whether all that costs is when tasks run, within hard limits."""
        return self._indexed.has_soft_terms and not self.suits_lists and all(map(is_plain, self._indexed.resources))

    @cached_property
    def suits_prices(self) -> bool:
        """Whether every link can have its price at every start. Otherwise the forest bound stands in."""
        from overload_sched.engines.bounds.lagrangian import is_affordable

        if self._indexed.max_moves is not None and self.free > _SMALL:
            return False
        return not self.is_plan_sized and is_affordable(self._indexed, self._seconds)

    @cached_property
    def suits_tree(self) -> bool:
        from overload_sched.engines.bounds.tree.scope import is_searchable

        is_few = not self.is_packing or self.free <= _SMALL
        return is_few and not self.suits_lists and is_searchable(self._indexed)

    @cached_property
    def is_best_proved_by_tree(self) -> bool:
        from overload_sched.engines.bounds.tree.scope import leaves_nothing_out

        return not (self.is_packing or self.is_about_dates) and self.suits_tree and leaves_nothing_out(self._indexed)

    @cached_property
    def suits_native(self) -> bool:
        indexed = self._indexed
        return (
            self.is_packing and len(indexed.tasks) <= _SMALL and indexed.horizon * len(indexed.resources) <= _FEW_CELLS
        )

    @cached_property
    def suits_cpsat(self) -> bool:
        return (self.is_packing or self.free <= _COUNTLESS) and is_worthwhile(self._indexed, self._seconds)

    @cached_property
    def is_small(self) -> bool:
        return self.free <= _SMALL and not self.is_packing

    @cached_property
    def is_large(self) -> bool:
        return len(self._indexed.tasks) > _MEDIUM and self.free > _MEDIUM

    @cached_property
    def is_for_tree(self) -> bool:
        """Whether the tree is likely to finish a proof."""
        return self.suits_tree if self.is_packing else self.is_small and self.is_best_proved_by_tree

    def is_provable(self, gap: int) -> bool:
        """Whether CP-SAT has a fair chance to close this gap between the cost and the bound."""
        is_near = self.free <= _MEDIUM and not self.suits_lists and gap <= 5 * self._slot_cost
        return (self.free <= _SMALL or self.is_packing or is_near) and self.suits_cpsat

    @cached_property
    def free(self) -> int:
        """How many tasks have a choice that bears on the load."""
        return sum(not is_fixed(task) and bool(task.resources()) for task in self._indexed.tasks)

    @cached_property
    def _slot_cost(self) -> float:
        """What one slot of a typical task costs if it is all overload."""
        tasks, resources = self._indexed.tasks, self._indexed.resources
        weights = [max(resource.weight) for resource in resources]
        uses = [use for task in tasks for use in task.resources().items()]
        return sum(
            weights[resource] * amount ** (1 + resources[resource].quadratic) for resource, amount in uses
        ) / max(1, len(uses))
