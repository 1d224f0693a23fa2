"""A schedule as someone hands it over, and what is missing from it or does not belong."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from overload_sched.errors import InputError, did_you_mean, plural, quoted
from overload_sched.problem.check.shapes import (
    Efforts,
    Pieces,
    as_effort,
    effort_gap,
    is_whole,
    pieces_gap,
    usual_steps,
)
from overload_sched.problem.model.problem import Activity, Problem
from overload_sched.problem.wording import Words

if TYPE_CHECKING:
    import pandas as pd

Chosen = Mapping[str, Sequence[Sequence[str]]]

_SUGGESTED_NAMES = 20  # finding a nearest match is slow in a large plan


class Scheduled(Protocol):
    """A result, or anything else that names a schedule as a result does."""

    @property
    def starts(self) -> Mapping[str, int]: ...
    @property
    def modes(self) -> Mapping[str, int]: ...
    @property
    def chosen(self) -> Chosen: ...
    @property
    def skipped(self) -> Collection[str] | None: ...


Given: TypeAlias = "Mapping[str, int] | Scheduled | pd.Series[int] | pd.DataFrame"


class Placement(NamedTuple):
    """With `skipped` None, an activity that may be left out and has no start is left out."""

    starts: Mapping[str, int]
    modes: Mapping[str, int]
    chosen: Chosen
    skipped: Collection[str] | None
    pieces: Pieces = MappingProxyType({})
    efforts: Efforts = MappingProxyType({})

    @classmethod
    def usual(cls, problem: Problem, starts: Mapping[str, int]) -> "Placement":
        """Each activity in its first mode, with those who are named first, and with its effort spread evenly."""
        placed = [each for each in problem.activities if each.name in starts]
        efforts = {
            k.name: as_effort(problem, k, starts[k.name], k.effort.among[0], usual_steps(problem, k, starts[k.name]))
            for k in placed
            if k.effort
        }
        chosen = {each.name: each.team() for each in placed if each.choices}
        return cls(starts, {each.name: 0 for each in placed if each.modes}, chosen, (), {}, efforts)

    @classmethod
    def of(cls, given: Any, place: str = "starts") -> "Placement":
        """From starts by name, a pandas Series of them, a result, or a result's `schedule()`."""
        if isinstance(given, Mapping):
            return cls(given, {}, {}, None)
        if hasattr(given, "columns"):
            return _of_frame(given, place)
        if hasattr(given, "index") and hasattr(given, "items"):
            return cls(_by_name(given.index, given, place), {}, {}, None)
        if hasattr(given, "starts") and hasattr(given, "modes"):
            return cls(
                given.starts,
                given.modes,
                given.chosen,
                given.skipped,
                *(getattr(given, key, {}) for key in ("pieces", "efforts")),
            )
        raise InputError(f"must be a Result, or starts by name, not {type(given).__name__}", place)

    def end(self, problem: Problem, activity: Activity) -> int:
        name = activity.name
        if name in self.efforts:
            return self.starts[name] + len(self.efforts[name]["load"])
        if name in self.pieces:
            return self.pieces[name][-1][1]
        return problem.end(activity, self.starts[name], self.modes.get(name, 0))

    def with_those_of(self, other: "Placement", names: Collection[str]) -> "Placement":
        """With some activities as another schedule has them."""
        fields: dict[str, Any] = {}
        for field in ("starts", "modes", "chosen", "pieces", "efforts"):
            own, theirs = getattr(self, field), getattr(other, field)
            fields[field] = {k: v for k, v in own.items() if k not in names} | {
                k: theirs[k] for k in names if k in theirs
            }
        return Placement(
            **fields, skipped=[k for k in {*(self.skipped or ()), *(other.skipped or ())} if k not in fields["starts"]]
        )

    def moved(self, starts: Mapping[str, int]) -> "Placement":
        """With some other starts. Pieces go along."""
        pieces = {
            name: [[edge + starts.get(name, own[0][0]) - own[0][0] for edge in piece] for piece in own]
            for name, own in self.pieces.items()
        }
        return self._replace(starts={**self.starts, **starts}, pieces=pieces)

    def left_out(self, problem: Problem) -> set[str]:
        may = {each.name for each in problem.activities if each.skip_cost is not None and each.name not in self.starts}
        return may if self.skipped is None else may.intersection(self.skipped)

    def strangers(self, problem: Problem) -> Iterator[str]:
        names = {activity.name for activity in problem.activities}
        for count, name in enumerate(
            sorted(
                {*self.starts, *self.modes, *self.chosen, *(self.skipped or ()), *self.pieces, *self.efforts} - names,
                key=str,
            )
        ):
            cure = did_you_mean(name, names) if count < _SUGGESTED_NAMES else ""
            yield f"{quoted(name)} is in the schedule but not in the problem.{cure}"

    def gaps(self, problem: Problem, words: Words) -> Iterator[str]:
        """What keeps the schedule from having a cost."""
        skipped, left_out = set(self.skipped or ()), self.left_out(problem)
        for activity in problem.activities:
            if activity.name in left_out:
                continue
            if activity.name in skipped:
                why = "may not be" if activity.skip_cost is None else "has a start too"
                yield f"{words.task(activity.name)} is left out, but {why}."
                continue
            for gap in self._gaps_of(activity, words):
                yield f"{words.task(activity.name)} {gap}."

    def _gaps_of(self, activity: Activity, words: Words) -> Iterator[str]:
        if activity.name not in self.starts:
            yield "has no start"
        elif not is_whole(start := self.starts[activity.name]):
            yield f"starts at {quoted(start)}, which is not a {'whole number' if words.calendar else 'slot'}"
        count = len(activity.modes) if activity.modes else 1
        if activity.name not in self.modes:
            if count > 1:
                yield f"has {count} modes, and none is chosen"
        elif not (is_whole(mode := self.modes[activity.name]) and 0 <= mode < count):
            yield f"has no mode {quoted(mode)}: its modes are 0 to {count - 1}"
        if activity.choices or activity.name in self.chosen:
            yield from _team_gaps(activity, self.chosen.get(activity.name, ()))
        if activity.effort or self.efforts or self.pieces:
            gaps = effort_gap(activity, self.efforts.get(activity.name)), pieces_gap(self.pieces.get(activity.name))
            yield from filter(None, gaps)


def _team_gaps(activity: Activity, team: Any) -> Iterator[str]:
    if not isinstance(team, list | tuple) or not all(isinstance(names, list | tuple) for names in team):
        yield 'needs a list of names for each choice, such as [["Ann"], ["Bo", "Cy"]]'
    elif len(team) != len(activity.choices):
        made = f"{len(team)} are" if len(team) > 1 else f"{len(team) or 'none'} is"
        yield f"has {plural(len(activity.choices), 'choice')}, and {made} made"
    else:
        serving: set[str] = set()
        for choice, names in zip(activity.choices, team, strict=True):
            if len(names) != choice.count:
                yield f"needs {choice.count} of {quoted(', '.join(choice.among))}, and has {len(names)}"
            for name in names:
                if name not in choice.among:
                    yield f"is given to {quoted(name)}, who is not among {quoted(', '.join(choice.among))}"
                elif name in serving:
                    yield f"is given to {quoted(name)} twice"
                else:
                    serving.add(name)


def _by_name(names: Any, values: Any, place: str) -> dict[str, Any]:
    if names.has_duplicates if hasattr(names, "has_duplicates") else names.duplicated().any():
        raise InputError(f"{quoted(next(iter(names[names.duplicated()])))} is listed twice", place)
    return {name: value for name, value, given in zip(names, values.tolist(), values.notna(), strict=True) if given}


def _of_frame(frame: Any, place: str) -> Placement:
    if "start" not in frame:
        raise InputError('a table needs the column "start", as in result.schedule()', place)
    names = frame.get("activity", frame.index)
    starts, modes, chosen, pieces, efforts = (
        _by_name(names, frame[key], place) if key in frame else {}
        for key in ("start", "mode", "chosen", "pieces", "effort")
    )
    return Placement(starts, modes, chosen, None, pieces, efforts)
