"""What a solve returns, and what it reports on the way."""

from __future__ import annotations

import html
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from overload_sched import problem as _layer
from overload_sched.errors import plural, printable
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.figures import Figure, by_period, figures
from overload_sched.problem.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

    from overload_sched.problem.check.checker import Verdict

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

FORMAT = 3  # the newest; a file is written in the oldest that holds it
EXIT_CODES: dict[Status, int] = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}
TERM_NAMES = {
    "late": "late activities",
    "moved": "moves from the plan",
    "precedences": "soft links",
    "deadline": "the finish past the deadline",
    "peaks": "the highest overloads",
    "skipped": "activities left out",
    "pauses": "pauses",
}


@dataclass(frozen=True)
class Progress:
    """The best schedule and bound so far. `cost` is None until a schedule is found."""

    cost: Figure | None
    lower_bound: Figure
    seconds: float
    starts: dict[str, int] = field(repr=False)
    modes: dict[str, int] = field(repr=False)
    chosen: dict[str, list[list[str]]] = field(default_factory=dict, repr=False, kw_only=True)
    skipped: list[str] = field(default_factory=list, repr=False, kw_only=True)
    pieces: dict[str, list[list[int]]] = field(default_factory=dict, repr=False, kw_only=True)
    efforts: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False, kw_only=True)


class _Memo(dict[type, Any]):
    def __reduce__(self) -> tuple[Any, ...]:
        return _Memo, ()


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule with a bound, or the reason why there is none."""

    problem: Problem = field(repr=False)
    status: Status
    cost: Figure | None = None
    lower_bound: Figure | None = None
    seconds: float = 0.0
    starts: dict[str, int] = field(default_factory=dict, repr=False)
    modes: dict[str, int] = field(default_factory=dict, repr=False)
    chosen: dict[str, list[list[str]]] = field(default_factory=dict, repr=False)
    skipped: list[str] = field(default_factory=list, repr=False)
    pieces: dict[str, list[list[int]]] = field(default_factory=dict, repr=False)
    efforts: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    overload: dict[str, list[Figure]] = field(default_factory=dict, repr=False)
    breakdown: dict[str, Any] = field(default_factory=dict, repr=False)
    conflict: list[str] = field(default_factory=list, repr=False)
    suggestions: list[str] = field(default_factory=list, repr=False)
    cures: list[Problem] = field(default_factory=list, repr=False, compare=False)  # with each suggestion taken
    warnings: list[str] = field(default_factory=list, repr=False)
    nodes: int = field(default=0, repr=False)

    @cached_property
    def _memo(self) -> dict[type, Any]:
        """What higher layers have worked out about it, by its type."""
        return _Memo()

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better schedule might still save: `1 - lower_bound / cost`."""
        if self.cost is None or self.lower_bound is None:
            return None
        return 1 - float(self.lower_bound) / float(self.cost) if self.cost else 0.0

    @property
    def headline(self) -> str:
        """The status in a plain sentence. With dates or a goal, it is in a planner's words."""
        if self.problem.calendar or self.problem.goal != "overload":
            return _layer.services.headline(self)
        if self.status == "optimal":
            return f"Optimal: the least possible cost is {self.cost:,}, and this schedule has it."
        if self.status == "feasible":
            return (
                f"Feasible: this schedule costs {self.cost:,}. None costs less than {self.lower_bound:,}, "
                f"so a better one saves at most {self.gap:.1%}."
            )
        if self.status == "infeasible":
            return "Infeasible: it is proved that no schedule exists."
        return "Unknown: the search stopped with no schedule, and no proof that none exists. Give it more time."

    def cost_terms(self) -> list[tuple[str, Figure]]:
        """The parts of the cost that are not 0, each with its name in plain words."""
        terms = [(f"overload of {name}", cost) for name, cost in self.breakdown.get("overload", {}).items()]
        terms += [(words, self.breakdown.get(term, 0)) for term, words in TERM_NAMES.items()]
        return [(words, cost) for words, cost in terms if cost]

    def _opening(self) -> list[str]:
        problem = self.problem
        return [
            self.headline,
            f"{plural(len(problem.activities), 'activity', 'activities')}, "
            f"{plural(len(problem.resources), 'resource')}, {plural(problem.horizon, 'slot')}, {self.seconds:.2f} s",
            *(f"  {words}: {cost:,}" for words, cost in self.cost_terms()),
        ]

    def __str__(self) -> str:
        lines = [
            *(_layer.services.opening(self) if self.problem.calendar else self._opening()),
            *(f"  - {sentence}" for sentence in self.conflict),
            *(["Any one of these would work:"] if self.suggestions else []),
            *(f"  - {sentence}" for sentence in self.suggestions),
            *(f"Warning: {sentence}" for sentence in self.warnings),
        ]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        return f"<pre style='white-space: pre-wrap'>{html.escape(str(self))}</pre>"

    def to_dict(self) -> dict[str, Any]:
        """The result as it is written to JSON."""
        from overload_sched.problem.check.change import summary

        data: dict[str, Any] = {
            "format": self.problem.result_format,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "seconds": round(self.seconds, 4),
            "starts": self.starts,
            "modes": self.modes,
            "overload": self.overload,
            "breakdown": self.breakdown,
            "conflict": self.conflict,
            "suggestions": self.suggestions,
            "warnings": self.warnings,
        }
        if self.problem.result_format > 1:
            data |= {"chosen": self.chosen, "skipped": self.skipped}
        if self.problem.result_format > 2:
            data |= {"pieces": self.pieces, "efforts": self.efforts}
        if before := summary(self):
            data["before"] = before
        if self.problem.calendar:
            label = self.problem.calendar.label
            data["dates"] = {
                row["activity"]: {"start": label(row["start_date"]), "finish": label(row["finish_date"])}
                for row in schedule_rows(self)
            }
            data["plan"] = _layer.services.plan(self)
        return data

    def schedule(self) -> pd.DataFrame:
        """One row for each activity: `activity`, `start`, `end`, `duration`, and any mode, team, pieces and dates."""
        import pandas as pd

        rows = schedule_rows(self)
        frame = pd.DataFrame(rows, columns=list(rows[0]) if rows else ["activity", "start", "end", "duration"])
        return frame.astype({"mode": "Int64"}) if "mode" in frame else frame

    def load(self) -> pd.DataFrame:
        """One row for each resource and period: `resource`, its first `slot`, `load`, `ideal`, `max` and `overload`.

        With a calendar there is also `date`, when the period begins.
        """
        import pandas as pd

        from overload_sched.problem.check.checker import check

        calendar = self.problem.calendar
        if self.cost is None or not self.problem.resources:
            return pd.DataFrame(
                columns=["resource", "slot", "load", "ideal", "max", "overload", *["date"] * bool(calendar)]
            )
        horizon, units = self.problem.horizon, self.problem.scales.units
        verdict = check(self.problem, self)
        frames = []
        for resource in self.problem.resources:
            scale, slots = units[resource.name], range(0, horizon, resource.period)
            ideal, ceiling = (
                [None] * len(slots)
                if each is None
                else figures(by_period(each, scale, horizon, resource.period), scale)
                for each in (resource.ideal, resource.max)
            )
            columns = {
                "resource": resource.name,
                "slot": slots,
                "load": verdict.load[resource.name],
                "ideal": ideal,
                "max": pd.Series(ceiling, dtype="Int64" if scale == 1 else "Float64"),
                "overload": verdict.overload[resource.name],
            }
            frames.append(pd.DataFrame(columns))
        frame = pd.concat(frames, ignore_index=True)
        if calendar:
            frame["date"] = frame["slot"].map({slot: calendar.start_of(slot) for slot in set(frame["slot"].tolist())})
        return frame

    def plot(self) -> Any:
        """The Gantt chart over each resource's load, as a figure that a notebook shows. Needs the `report` extra."""
        return _layer.services.plot(self)


def judged(problem: Problem, placement: Placement, verdict: Verdict, bound: Figure = 0) -> Result:
    """A schedule as a result, with a bound that is known from elsewhere. It is only as valid as its verdict says."""
    return Result(
        problem=problem,
        status="optimal" if verdict.valid and verdict.cost == bound else "feasible",
        cost=verdict.cost,
        lower_bound=bound,
        **fields_of(placement),
        overload=verdict.overload,
        breakdown=verdict.breakdown,
    )


def fields_of(placement: Placement) -> dict[str, Any]:
    """As a result has them."""
    return {
        "starts": {name: int(start) for name, start in placement.starts.items()},
        "modes": {name: int(mode) for name, mode in placement.modes.items()},
        "chosen": {name: list(map(list, team)) for name, team in placement.chosen.items()},
        "skipped": list(placement.skipped or ()),
        "pieces": {name: [list(map(int, piece)) for piece in own] for name, own in placement.pieces.items()},
        "efforts": {name: dict(own) for name, own in placement.efforts.items()},
    }


def schedule_rows(result: Result) -> list[dict[str, Any]]:
    """One record for each activity that is not left out, in the problem's order. Empty with no schedule."""
    calendar = result.problem.calendar
    rows, placement = [], Placement.of(result)
    for activity in result.problem.activities if result.cost is not None else ():
        if activity.name not in result.starts:
            continue
        start, mode = result.starts[activity.name], result.modes.get(activity.name, 0)
        duration, end = activity.ways()[mode][0], placement.end(result.problem, activity)
        duration = result.problem.worked(activity, start, end) if activity.effort else duration
        row: dict[str, Any] = {"activity": activity.name, "start": start, "end": end, "duration": duration}
        if result.modes:
            row["mode"] = result.modes.get(activity.name)
        if result.chosen:
            row["chosen"] = result.chosen.get(activity.name)
        if result.pieces:
            row["pieces"] = result.pieces.get(activity.name)
        if result.efforts:
            row["effort"] = result.efforts.get(activity.name)
        if calendar:
            # A milestone is dated by the work that it closes, unless it opens the plan.
            finish = calendar.end_of(end - 1) if end else calendar.start_of(0)
            row["start_date"] = calendar.start_of(start) if duration else finish
            row["finish_date"] = finish
        rows.append(row)
    return rows
