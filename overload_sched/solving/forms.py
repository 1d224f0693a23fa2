"""Work that bends, held in one form. That is a problem for the tuned searches, whose schedules are the first one's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise
from typing import Any

from overload_sched.problem.check.placement import Placement
from overload_sched.problem.check.shapes import as_effort
from overload_sched.problem.model.fields import steps_of, steps_within
from overload_sched.problem.model.figures import exact, figure
from overload_sched.problem.model.problem import Activity, Mode, Precedence, Problem

_AT_THE_START = ("release", "start", "planned", "move_cost", "change_cost", "priority")


class Form:
    """An effort keeps its loads, and anyone of its people may give them. A task that pauses keeps its pieces.

    With `cutting`, each other task that may pause is cut into even pieces, in the mode and with the team that it has.
    """

    def __init__(self, problem: Problem, placement: Placement, *, cutting: bool) -> None:
        self._problem, self._placement = problem, placement
        self._names = {each.name for each in problem.activities}
        self._pieces: dict[str, list[Activity]] = {}
        self._starts = dict(placement.starts)
        activities = []
        for each in problem.activities:
            lengths = self._lengths(each, cutting) if each.split and each.name in placement.starts else []
            if lengths[1:]:
                activities += self._pieces.setdefault(each.name, list(self._cut(each, lengths)))
            else:
                activities.append(
                    self._held(each) if each.effort else replace(each, split=None) if each.split else each
                )
        if any(each.not_with for each in activities):
            activities = [
                replace(k, not_with=[p for name in k.not_with for p in self._parts(name)]) for k in activities
            ]
        self.problem = replace(problem, activities=activities, precedences=self._links(), origin=None)
        efforts = (
            (each.name, each.effort) for each in problem.activities if each.effort and each.name in placement.efforts
        )
        modes = {name: effort.among.index(placement.efforts[name]["resource"]) for name, effort in efforts}
        whole = [{k: v for k, v in own.items() if k not in self._pieces} for own in (placement.modes, placement.chosen)]
        self.start = Placement(self._starts, whole[0] | modes, whole[1], placement.skipped)  # type: ignore[arg-type]

    def _parts(self, name: str) -> list[str]:
        return [each.name for each in self._pieces[name]] if name in self._pieces else [name]

    def _lengths(self, activity: Activity, cutting: bool) -> list[int]:
        assert activity.split is not None
        if pieces := self._placement.pieces.get(activity.name):
            return [self._problem.worked(activity, *piece) for piece in pieces]
        split, duration = activity.split, activity.ways()[self._placement.modes.get(activity.name, 0)][0]
        steps, least = duration // split.step, -(-split.least // split.step)
        count = min(split.pauses + 1, steps // least) if cutting and activity.resources() else 1
        edges = [*(split.step * (k * steps // count) for k in range(count)), duration]
        return [end - first for first, end in pairwise(edges)]

    def _held(self, activity: Activity) -> Activity:
        assert activity.effort is not None
        start = self._placement.starts.get(activity.name, activity.release)
        given = (
            self._placement.efforts.get(activity.name)
            or Placement.usual(self._problem, {activity.name: start}).efforts[activity.name]
        )
        loads = [
            each for slot, each in enumerate(given["load"], start) if self._problem.worked(activity, slot, slot + 1)
        ]
        steps = [(len(list(run)), units) for units, run in groupby(loads)]
        return replace(activity, effort=None, modes=[Mode(len(loads), {name: steps}) for name in activity.effort.among])

    def _cut(self, activity: Activity, lengths: Sequence[int]) -> Iterator[Activity]:
        name, placement = activity.name, self._placement
        mode, pieces = placement.modes.get(name, 0), placement.pieces.get(name)
        duration, demand = activity.ways()[mode]
        team = [
            replace(k, among=names) for k, names in zip(activity.choices, placement.chosen.get(name, ()), strict=True)
        ]
        for k, (first, end) in enumerate(pairwise(accumulate(lengths, initial=0))):
            own = name if k == 0 else f"{name[:900]} ({k + 1})"
            while k and own in self._names:
                own += "'"
            self._names.add(own)
            fields: dict[str, Any] = {
                field: getattr(activity, field) for field in ("working_time", "start_times", "not_with")
            }
            if k == 0:
                fields |= {field: getattr(activity, field) for field in _AT_THE_START}
                fields["spends"] = {budget: figure(amount) for budget, amount in activity.spent(mode).items()}
            if end == duration:
                fields |= {"due": activity.due, "late_cost": activity.late_cost}
            at = self._problem.end_after(activity, placement.starts[name], first + 1) - 1
            self._starts[own] = pieces[k][0] if pieces else at
            asked = {
                key: steps_within(steps_of(n, duration), first, end) if isinstance(n, tuple) else n
                for key, n in demand.items()
            }
            yield Activity(own, end - first, asked, choices=team, **fields)

    def _links(self) -> list[Precedence]:
        def at(name: str, side: str) -> str:
            return self._parts(name)[-(side == "F")]

        links = [
            replace(link, before=at(link.before, link.type[0]), after=at(link.after, link.type[1]))
            if link.before in self._pieces or link.after in self._pieces
            else link
            for link in self._problem.precedences
        ]
        for activity in (each for each in self._problem.activities if each.name in self._pieces):
            for one, other in pairwise(self._parts(activity.name)):
                links.append(Precedence(one, other))
                if activity.split and activity.split.cost:  # for each slot of the pause, which is never too little
                    links.append(Precedence(other, one, "SF", cost=activity.split.cost))
        return links

    def restored(self, found: Placement) -> Placement:
        """A schedule of the form, as one of the problem."""
        problem, old = self._problem, self._placement
        starts = {each.name: found.starts[each.name] for each in problem.activities if each.name in found.starts}
        modes, chosen = ({k: v for k, v in own.items() if k in starts} for own in (found.modes, found.chosen))
        pieces, efforts, held = {}, {}, {each.name: each for each in self.problem.activities}
        for each in (each for each in problem.activities if each.name in starts):
            name = each.name
            if each.effort:
                [(resource, steps)] = held[name].ways()[modes.pop(name)][1].items()  # type: ignore[index]
                counts: list[int] = []
                for length, units in steps_of(steps, 0):
                    counts += [int(exact(units) // exact(each.effort.step))] * length
                efforts[name] = as_effort(problem, each, starts[name], resource, counts)
            elif name in self._pieces:
                modes |= {name: old.modes[name]} if each.modes else {}
                if (spans := self._joined(each, found))[1:]:
                    pieces[name] = spans
        return Placement(starts, modes, chosen, found.skipped, pieces, efforts)  # type: ignore[arg-type]

    def _joined(self, activity: Activity, found: Placement) -> list[list[int]]:
        spans: list[list[int]] = []
        for piece in self._pieces[activity.name]:
            start, end = found.starts[piece.name], self._problem.end(piece, found.starts[piece.name])
            if spans and not self._problem.worked(activity, spans[-1][1], start):
                start = spans.pop()[0]
            spans.append([start, end])
        return spans
