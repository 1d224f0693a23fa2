"""What a rule is: a meaning for the checker, and a lowering for the engines."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from overload_sched.errors import InputError
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import Name
from overload_sched.problem.model.primitives import Automaton, Evenness, Primitive, Tally


class Breach(NamedTuple):
    """Where a rule is broken, as indices of cost variables, and how."""

    indices: Sequence[int]
    message: str


@dataclass(frozen=True)
class Rule:
    """A constraint on the cost variables of `resource`, or of each resource separately.

    A rule of your own needs only `lower`. Give it `breaches` too, and the checker judges it independently.
    """

    resource: Name | None = field(default=None, kw_only=True)

    def lower(self, size: int) -> Iterable[Primitive]:
        """The rule over `size` cost variables, as primitives that must all hold."""
        raise InputError(f"the rule {type(self).__name__} needs a method lower(size), which is what the engines use")

    def breaches(self, costs: Sequence[int]) -> Iterator[Breach]:
        for primitive in self.lower(len(costs)):
            if not primitive.holds(costs):
                yield Breach(primitive.indices if isinstance(primitive, Tally) else range(len(costs)), "it is broken")

    def describe(self) -> str:
        """The rule in a few plain words."""
        return type(self).__name__

    def usage(self, costs: Sequence[int]) -> tuple[float, int] | None:
        """The worst figure that `costs` reach and the rule's limit on it, if the rule has one."""
        return None

    def loosened(self) -> "Rule | None":
        """The rule loosened by one, if it has a figure to loosen."""
        return None

    def count_terms(self, size: int) -> int:
        """How many cost variables the lowering reads. Refuses a lowering that does not fit `size` of them."""
        count = 0
        for primitive in self.lower(size):
            _vet(primitive, size)
            count += len(primitive.indices) + 1 if isinstance(primitive, Tally) else size
            if count > limits.RULE_TERMS:
                break
        return count


def _vet(primitive: object, size: int) -> None:
    if isinstance(primitive, Tally):
        if any(not 0 <= index < size for index in primitive.indices):
            raise InputError(f"a tally reads past the {size:,} cost variables, which count from 0")
        if primitive.weights is not None and len(primitive.weights) != len(primitive.indices):
            raise InputError("a tally needs as many weights as indices")
        figures = [primitive.at_most or 0, primitive.at_least or 0, primitive.score.low, *(primitive.weights or ())]
        if any(figure % 1 or abs(figure) > limits.MAGNITUDE for figure in figures):
            raise InputError(f"a tally's figures must be whole numbers within ±{limits.MAGNITUDE:,}")
    elif isinstance(primitive, Automaton):
        if len({(state, value) for state, value, _ in primitive.transitions}) < len(primitive.transitions):
            raise InputError("an automaton may have one transition for each state and value")
        figures = [primitive.start, *primitive.accept, *(item for move in primitive.transitions for item in move)]
        if min(figures) < 0 or primitive.states > limits.AUTOMATON_STATES:
            raise InputError(f"an automaton's values count from 0, and its states to {limits.AUTOMATON_STATES:,}")
    elif not isinstance(primitive, Evenness):
        raise InputError(f"lower() must yield Tally or Automaton objects, not {type(primitive).__name__}")
