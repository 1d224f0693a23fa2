"""The moves in the planner's terms, and the schedule that some of them give."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

from overload_sched.errors import plural
from overload_sched.plans.answers.count import rounded
from overload_sched.plans.answers.dates import following
from overload_sched.plans.answers.moves.changes import Changes
from overload_sched.plans.answers.moves.grouping import Group, earlier_ones, effects, grouped
from overload_sched.plans.answers.moves.ledger import Ledger
from overload_sched.plans.answers.moves.reasons import Reasons
from overload_sched.plans.answers.rows import Row
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.wording import hours

if TYPE_CHECKING:
    from overload_sched.plans.answers.outcome import Outcome


class Move(NamedTuple):
    rows: list[Row]
    saves: float  # hours of overtime, on top of the moves before it
    relieves: list[str]
    reason: str

    @property
    def tasks(self) -> list[str]:
        return [row.id for row in self.rows]

    @property
    def worth(self) -> str:
        saves = round(self.saves, 2)
        return f"{'Saves' if saves > 0 else 'Adds'} {hours(abs(saves))}" if saves else "Saves no overtime"

    def to_data(self) -> dict[str, Any]:
        return {
            "tasks": self.tasks,
            "saves_hours": rounded(self.saves),
            "relieves": self.relieves,
            "reason": self.reason,
        }


class Moves:
    """With `listed`, the moves are those lists of task IDs, as a file has them, and then one of all other changes."""

    def __init__(self, outcome: Outcome, listed: Sequence[Sequence[str]] | None = None) -> None:
        self.outcome, self.all, self._groups = outcome, list[Move](), list[Group]()
        self._last_loads: tuple[set[int], dict[str, tuple[Any, Any]]] | None = None
        if outcome.before is None or outcome.after is None:
            return
        self._changes = changes = Changes(outcome)
        if not changes.all:
            return
        self._ledger, number = Ledger(changes), {name: k for k, name in enumerate(changes.names)}
        self._rows = {number[name]: row for row in outcome.tasks for name in row.activities}
        self._rows |= {number[name]: _left_out(outcome, name) for name in outcome.result.skipped}
        sizes = {k: int(k in self._rows and self._rows[k].activities[0] == changes.names[k]) for k in changes.all}
        self._groups = grouped(self._ledger, sizes) if listed is None else self._as_listed(listed)
        self.all = self._described()

    def _as_listed(self, listed: Sequence[Sequence[str]]) -> list[Group]:
        changes, by_id = self._changes, defaultdict(set)
        for k in changes.all:
            by_id[self._rows[k].id if k in self._rows else None].add(k)
        left, helpers, groups = set(changes.all), by_id.pop(None, set()), []
        for tasks in listed:
            found = [k for task in tasks for k in by_id.get(task, ()) if k in left]
            for k in found:
                found += (changes.needs[k] & helpers & left) - {*found}
            left -= {*found}
            groups.append(frozenset(found))
        return [*groups, *[frozenset(left)] * any(k in self._rows for k in left)]

    def _described(self) -> list[Move]:
        ledger, resources = self._ledger, self.outcome.problem.resources
        reasons, moves = Reasons(ledger, {k: _label(row) for k, row in self._rows.items()}), []
        rows = self._rows_by_group()
        for group, own, effect in zip(self._groups, rows, effects(ledger, self._groups), strict=True):
            saved = ledger.hours_saved(effect)
            relieved = [resources[k].name for k in (-saved).argsort(kind="stable")[: (saved > 1e-9).sum()]]
            moves.append(Move(own, float(saved.sum()), relieved, reasons.of(group, effect)))
        return moves

    def _rows_by_group(self) -> list[list[Row]]:
        """A task whose dates follow another's, though it keeps its slots, goes with that one."""
        changes, lowered = self._changes, self.outcome.lowered
        group_of = {changes.names[k]: place for place, group in enumerate(self._groups) for k in group}
        rows: list[dict[int, Row]] = [{} for _ in self._groups]
        for k, row in sorted(self._rows.items()):
            old, new, name = changes.old[k], changes.new[k], changes.names[k]
            if name in group_of and (row.moved or old is None or new is None or old[2:] != new[2:]):
                rows[group_of[name]][id(row)] = row
            elif row.moved and lowered and group_of.keys().isdisjoint(row.activities):
                job, network = lowered.jobs[name], lowered.present.network
                near = [*(edge.after for edge in network.out_of[job]), *(edge.before for edge in network.into[job])]
                rows[max((group_of[each.name] for each in near if each.name in group_of), default=-1)][id(row)] = row
        return [list(each.values()) for each in rows]

    @cached_property
    def saved(self) -> list[float]:
        """By the first so many, from none to all."""
        return list(accumulate((move.saves for move in self.all), initial=0.0))

    def summary(self, count: int) -> str:
        """What the first so many buy."""
        whole, moves = self.saved[-1], plural(len(self.all), "move")
        if count >= len(self.all) or whole <= 0:
            return f"The answer is {moves}."
        return f"The first {count:,} of {moves} save {self.saved[count] / whole:.0%} of what all of them save."

    def prepare(self) -> None:
        """Works out now what choosing among them takes."""
        if self.all:
            _ = self._needs, self._paid, self._earlier

    def with_needs(self, chosen: Collection[int]) -> list[int]:
        """These moves, counted from 0, and those without which a link would break or one of them would not pay."""
        if not self.all:
            return []
        ledger, groups, taken, needs, paid = self._ledger, self._groups, set(chosen), self._needs, self._paid
        while True:
            while more := set().union(*map(needs.__getitem__, taken)) - taken:
                taken |= more
            order = sorted(taken)
            found = zip(order, effects(ledger, map(groups.__getitem__, order)), strict=True)
            idle = [k for k, effect in found if paid[k] and not effect.pays]
            if not (more := {max(missing) for k in idle if (missing := self._missing(k, taken))}):
                return order
            taken |= more

    def that_stand(self, chosen: Collection[int]) -> list[int]:
        """These moves, less those that need another or do not pay without it."""
        ledger, paid, taken = self._ledger, self._paid, set[int]()
        ledger.reset()
        for k in sorted(chosen):
            if self._needs[k] - {k} <= taken and ((effect := ledger.effect(self._groups[k])).pays or not paid[k]):
                ledger.take(self._groups[k], effect)
                taken.add(k)
        return sorted(taken)

    def loads(self, chosen: Collection[int]) -> dict[str, tuple[Any, Any]]:
        """By resource, its hours of work and of overtime in each of its periods, with these moves."""
        if self._last_loads is None or self._last_loads[0] != set(chosen):
            self._ledger.reset()
            changes = {k for move in chosen for k in self._groups[move]}
            self._ledger.take(changes, self._ledger.effect(changes))
            self._last_loads = set(chosen), self._ledger.in_hours()
        return self._last_loads[1]

    @cached_property
    def _needs(self) -> list[set[int]]:
        group_of = {k: place for place, group in enumerate(self._groups) for k in group}
        return [
            {group_of[other] for k in group for other in self._changes.needs[k] if other in group_of}
            for group in self._groups
        ]

    @cached_property
    def _paid(self) -> list[bool]:
        return [effect.pays for effect in effects(self._ledger, self._groups)]

    def _missing(self, move: int, taken: set[int]) -> set[int]:
        return (self._earlier[move] - taken) or set(range(move)) - taken

    @cached_property
    def _earlier(self) -> list[set[int]]:
        return earlier_ones(self._ledger, self._groups)

    def placement(self, chosen: Collection[int]) -> Placement:
        """The present plan with these moves."""
        if len(chosen) == len(self.all):
            return Placement.of(self.outcome.result)
        taken = self._changes.placement(k for move in chosen for k in self._groups[move])
        return following(taken, self.outcome.problem)


def _label(row: Row) -> str:
    """A code speaks for itself, and a bare number does not."""
    return f"{row.name} ({row.id})" if row.id.isdecimal() and row.id != row.name else row.id


def _left_out(outcome: Outcome, name: str) -> Row:
    origin, calendar = outcome.problem.origin, outcome.problem.calendar
    assert calendar is not None
    mark, moment = origin.ids.get(name, name) if origin else name, calendar.start_of(0)
    return Row(mark, name, (name,), moment, moment, None, 0, (), "free")
