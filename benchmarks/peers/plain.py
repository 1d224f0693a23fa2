"""The benchmark's kinds of problem as plain numbers, and what a solver claims about one."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from overload_sched import Problem, rules
from overload_sched.problem.numeric.timing import longest_paths

DAY = 7
DAILY_LIMITS = {0: 3, 1: 1}  # the paper's rules: how many slots of a day may be overloaded by more than 0, and than 1


@dataclass(frozen=True)
class Claim:
    """A solver's word, before the checker has seen it. `starts` is None with no schedule."""

    starts: dict[str, int] | None = None
    bound: int = 0
    infeasible: bool = False
    chosen: dict[str, list[list[str]]] = field(default_factory=dict)
    modes: dict[str, int] = field(default_factory=dict)
    pieces: dict[str, Any] = field(default_factory=dict)
    efforts: dict[str, Any] = field(default_factory=dict)


class Crew(NamedTuple):
    ideal: int
    max: int
    quadratic: bool
    demands: dict[int, int]  # by activity


@dataclass
class Plain:
    """Activities by number, each with the starts that the links and the horizon leave it."""

    horizon: int
    names: list[str]
    durations: list[int]
    links: list[tuple[int, int]]
    ruled: bool
    crews: list[Crew] = field(default_factory=list)
    windows: list[range] = field(default_factory=list)

    @classmethod
    def of(cls, problem: Problem) -> "Plain":
        if list(problem.rules) not in ([], rules.paper()):
            raise ValueError("the peers know only the paper's rules")
        names = [activity.name for activity in problem.activities]
        durations = [activity.duration or 0 for activity in problem.activities]
        number = {name: k for k, name in enumerate(names)}
        links = [(number[link.before], number[link.after]) for link in problem.precedences]
        plain = cls(problem.horizon, names, durations, links, bool(problem.rules))
        for resource in problem.resources:
            assert isinstance(resource.ideal, int) and isinstance(resource.max, int)
            amounts = enumerate(activity.demand.get(resource.name, 0) for activity in problem.activities)
            demands = {k: amount for k, amount in amounts if amount and durations[k]}
            plain.crews.append(Crew(resource.ideal, resource.max, resource.penalty == "quadratic", demands))
        heads = longest_paths([0] * len(names), [(before, after, durations[before]) for before, after in links])
        tails = longest_paths(durations, [(after, before, durations[before]) for before, after in links])
        plain.windows = [range(head, problem.horizon - tail + 1) for head, tail in zip(heads, tails, strict=True)]
        return plain

    def covering(self, activity: int, slot: int) -> range:
        """The starts with which the activity runs in the slot."""
        window = self.windows[activity]
        return range(max(window.start, slot - self.durations[activity] + 1), min(window.stop, slot + 1))

    def days(self) -> list[slice]:
        return [slice(first, first + DAY) for first in range(0, self.horizon, DAY)]

    def boundaries(self) -> list[slice]:
        """The last slot of each day with the first of the next."""
        return [slice(first - 1, first + 1) for first in range(DAY, self.horizon, DAY)]
