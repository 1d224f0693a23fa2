"""Why a move is made: who its task waits for, and what it pushes."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np

from overload_sched.plans.answers.headline import some
from overload_sched.plans.answers.moves.changes import steps_at
from overload_sched.plans.answers.moves.ledger import Effect, Ledger
from overload_sched.problem.wording import listed


class Reasons:
    """`labels` has what the planner calls the task of each activity that has one."""

    def __init__(self, ledger: Ledger, labels: Mapping[int, str]) -> None:
        self.ledger, self.changes, self.labels = ledger, ledger.changes, labels
        self.words, self.resources = ledger.changes.outcome.words, ledger.changes.problem.resources
        users = defaultdict(list)
        for number, place in enumerate(self.changes.new):
            for step in steps_at(self.changes.indexed.tasks[number], place) if number in labels else ():
                users[step.resource].append((number, *place[:2]))  # type: ignore[index]
        self._users = {resource: np.array(rows).T for resource, rows in users.items()}

    def of(self, group: Collection[int], effect: Effect) -> str:
        """The ledger must stand just before the move."""
        named = sorted(number for number in group if number in self.labels)
        if not named:
            return ""
        relief = {number: self._relief(number) for number in named}
        lead = max(named, key=lambda number: (relief[number][0], not self._is_needed(number, group)))
        sentences = [self._opening(lead, relief[lead][1]), *self._others(lead, named, group)]
        return " ".join([*sentences, *["That mends a breach in the present plan."] * (effect.mends > 0)])

    def _is_needed(self, number: int, group: Collection[int]) -> bool:
        return len(group) < 50 and any(number in self.changes.needs[other] for other in group)

    def _relief(self, number: int) -> tuple[float, int | None]:
        """The overload that it leaves, and the resource that has most of it."""
        ledger, (cells, loads) = self.ledger, self.ledger.delta[number]
        left = np.clip(ledger.load[cells] - ledger.ideal[cells], 0, np.maximum(0, -loads))
        by_resource = np.bincount(ledger.resource[cells], left, len(self.resources) or 1)[: len(self.resources) or 1]
        return float(by_resource.sum()), int(by_resource.argmax()) if by_resource.any() else None

    def _opening(self, number: int, resource: int | None) -> str:
        old, new, name, words = self.changes.old[number], self.changes.new[number], self.labels[number], self.words
        if new is None:
            return f"{name} is left out."
        day = words.start(new.start)[:10]
        if old is None or resource is None:
            return (
                f"{name} starts on {day}." if old is None or old.start != new.start else f"{name} is done another way."
            )
        who, rival = self.resources[resource].name, self._rival(number, resource)
        has = "has no time for it then" if rival is None else f"has {self.labels[rival[0]]}"
        if joined := sorted(set().union(*new.team) - set().union(*old.team)):
            return f"{name} goes to {some([self.resources[k].name for k in joined])}, as {who} {has}."
        if new.shape and new.shape != old.shape:
            return f"{name} {self._bend(number)}, as {who} {has}."
        if new.start == old.start:
            return f"{name} is done another way, as {who} {has}."
        if rival is None:
            return f"{name} moves to {day}, when {who} has more time."
        if new.start > old.start:
            return f"{name} waits for {who}, who {has} until {words.end(rival[2])[:10]}."
        return f"{name} comes forward to {day}, as {who} {has} from {words.start(rival[1])[:10]}."

    def _bend(self, number: int) -> str:
        """Of one that takes a new shape."""
        name, answer, words = self.changes.names[number], self.changes.answer, self.words
        if pieces := answer.pieces.get(name):
            pauses = [f"from {words.start(a[1])[:10]} until {words.start(b[0])[:10]}" for a, b in pairwise(pieces)]
            return f"pauses {listed(pauses)}"
        if (who := answer.efforts[name]["resource"]) != self.changes.present.efforts[name]["resource"]:
            return f"goes to {who}"
        end = answer.end(self.changes.problem, self.changes.problem.activities[number])
        return f"goes at another pace, from {words.start(answer.starts[name])[:10]} to {words.end(end)[:10]}"

    def _rival(self, number: int, resource: int) -> tuple[int, int, int] | None:
        """The task, with its start and end, that has the resource in the time that this one has given up."""
        old, new = self.changes.old[number], self.changes.new[number]
        if old is None or new is None or resource not in self._users:
            return None
        others, starts, ends = self._users[resource]
        if new.shape:
            is_rival, distance = (starts < old.end) & (ends > old.start), ends - starts
        elif new.start > old.start:
            is_rival, distance = (starts < new.start) & (ends > old.start), abs(ends - new.start)
        else:
            is_rival, distance = (ends > min(new.end, old.start)) & (starts < old.end), abs(starts - new.end)
        found = np.flatnonzero(is_rival & (others != number))
        if not len(found):
            return None
        nearest = found[distance[found].argmin()]
        return int(others[nearest]), int(starts[nearest]), int(ends[nearest])

    def _others(self, lead: int, named: list[int], group: Collection[int]) -> list[str]:
        chain, reached = [lead], {lead}
        for number in chain:
            chain += sorted(more := {k for k in self.changes.needs[number] if k in group} - reached)
            reached |= more
        kinds: dict[str, list[str]] = {"It pushes": [], "It brings forward": [], "It goes together with": []}
        for number in named:
            old, new = self.changes.old[number], self.changes.new[number]
            is_later = old is not None and new is not None and new.start > old.start
            kind = (
                "It goes together with" if number not in reached else "It pushes" if is_later else "It brings forward"
            )
            kinds[kind] += [self.labels[number]] * (self.labels[number] != self.labels[lead])
        lists = ((kind, list(dict.fromkeys(names))) for kind, names in kinds.items())
        return [f"{kind} {some(names)}." for kind, names in lists if names]
