"""Failures that carry their cause, so that the pre-check can put them in words."""

from dataclasses import dataclass

from overload_sched.engines.native.kernel import ConflictError


@dataclass
class PositiveCycleError(ConflictError):
    links: list[int]
    length: int


@dataclass
class OverCeilingError(ConflictError):
    """The compulsory parts alone are too high in a slot."""

    slot: int
    load: int


@dataclass
class UnderFloorError(ConflictError):
    """All that could run in a period is too little."""

    period: int
    most: int


@dataclass
class CrowdedError(ConflictError):
    """The work in slots `first … end - 1` needs more overload than is allowed there."""

    first: int
    end: int
    needed: int
    allowed: int


@dataclass
class VolumeError(ConflictError):
    """All the work needs more overload than is allowed in all, wherever it is placed."""

    needed: int
    allowed: int
    by_rules: bool


class TooManyMovesError(ConflictError):
    """So many activities cannot keep their planned start."""

    def __init__(self, moved: int) -> None:
        self.moved = moved


class OverBudgetError(ConflictError):
    def __init__(self, budget: int) -> None:
        self.budget = budget
