"""The options of `read`, which fill in or override a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike

from overload_sched.problem.rule import Rule

# One figure for every resource, or figures by name, where the key None stands for all the others.
Capacities = int | Mapping[str | None, int] | Mapping[str, int] | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    horizon: int | None = None
    ideal: Capacities = None
    maximum: Capacities = None
    penalty: str | None = None
    rules: str | PathLike[str] | Sequence[Rule] | None = None  # "paper", a JSON file of rules, or the rules
