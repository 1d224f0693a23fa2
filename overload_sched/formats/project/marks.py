"""The mark on a task that levelling holds in place, kept in a text field of the planner's tool."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

FIELD = "Levelled by overload-sched"
LOWER_BOUNDS = ("Start On or After", "Finish On or After", "As Late As Possible")  # in Primavera's words

Constraint = tuple[str, datetime | None]


class Mark(NamedTuple):
    """`held` is how: the date of our constraint, "delay" with its length, or "manual". `former` is what it replaced."""

    held: str
    former: Sequence[Constraint] = ()

    @classmethod
    def of(cls, text: str) -> "Mark":
        held, *others = (part.strip() for part in text.split(";"))
        former: list[Constraint] = []
        for kind, rest in (
            (kind, each[len(kind) :]) for each in others for kind in LOWER_BOUNDS if each.startswith(kind)
        ):
            with suppress(ValueError):  # someone has typed over it
                former.append((kind, datetime.fromisoformat(rest.strip()) if rest else None))
        return cls(held, former)

    def __str__(self) -> str:
        return "; ".join([self.held, *(f"{kind} {stamp(when)}".strip() for kind, when in self.former)])


def stamp(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M}" if moment else ""
