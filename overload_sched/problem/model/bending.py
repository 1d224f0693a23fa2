"""Work that bends: an effort at any pace, and pauses in an activity."""

from dataclasses import field
from typing import Annotated

from pydantic import PlainValidator, WithJsonSchema

from overload_sched.errors import InputError
from overload_sched.problem.model import limits
from overload_sched.problem.model.choice import refuse_twins, stated
from overload_sched.problem.model.fields import Amount, Many, Name, Natural, Positive, validated
from overload_sched.problem.model.figures import exact


@validated
class Effort:
    """One resource `among` gives `amount` in all: in each worked slot, a multiple of `step` up to `most`.

    The present plan has it spread evenly `over` so many worked slots, or else up to the due date.
    """

    among: Many[Name] = field(metadata={"key": "from"})
    amount: Amount
    most: Amount | None = None
    step: Amount = 1
    over: Positive | None = None

    def __post_init__(self) -> None:
        refuse_twins(self.among)
        if not self.among:
            raise InputError("must name at least one resource", location=("among",))
        if not self.step:
            raise InputError("must be above 0", location=("step",))
        if not self.amount or exact(self.amount) % exact(self.step):
            raise InputError(f"must be a multiple of the step, {self.step}, and above 0", location=("amount",))
        if self.most is not None and self.most < self.step:
            raise InputError(f"is less than one step of {self.step}, so no work could be done", location=("most",))
        if self.shortest > limits.MAGNITUDE or self.steps > limits.MAGNITUDE:
            raise InputError(f"has more than {limits.MAGNITUDE:,} steps. Use a larger step", location=("amount",))

    @property
    def steps(self) -> int:
        return int(exact(self.amount) // exact(self.step))

    @property
    def most_steps(self) -> int:
        """In one slot."""
        return self.steps if self.most is None else min(self.steps, int(exact(self.most) // exact(self.step)))

    @property
    def shortest(self) -> int:
        return -(-self.steps // self.most_steps)

    def evenly(self, slots: int) -> list[int]:
        """The steps in each of about so many slots. The first and the last have some."""
        steps = self.steps
        slots = max(self.shortest, slots) if steps > 1 else 1
        if steps >= slots:
            return [(k + 1) * steps // slots - k * steps // slots for k in range(slots)]
        loaded = {k * (slots - 1) // (steps - 1) for k in range(steps)}
        return [int(k in loaded) for k in range(slots)]


@validated
class Split:
    """At most so many `pauses`, at `cost` each, between pieces of at least `least` worked slots.

    Each piece but the last is a multiple of `step`.
    """

    pauses: Natural = 1
    least: Positive = 1
    cost: Amount = 0
    step: Positive = 1


StatedEffort = Annotated[Effort, PlainValidator(stated(Effort, '{"from": ["Ann"], "amount": 20}')), WithJsonSchema({})]
StatedSplit = Annotated[Split, PlainValidator(stated(Split, '{"pauses": 1}')), WithJsonSchema({})]
