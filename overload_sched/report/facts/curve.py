"""What every view of a trade-off says: its title, its answer and its table."""

from itertools import pairwise
from typing import Any

from overload_sched.errors import plural, quoted
from overload_sched.plans.answers.count import rounded
from overload_sched.plans.answers.headline import Answer, deadline
from overload_sched.plans.answers.outcome import cost_is_overload, outcome_of
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.result import Result
from overload_sched.problem.wording import Words, hours, number
from overload_sched.report.facts.plan import Table, title_of
from overload_sched.studies.tradeoff import Curve, Sweep

PROOFS = {
    "optimal": "proved least",
    "feasible": "not proved",
    "infeasible": "proved impossible",
    "unknown": "not solved",
}


def label(sweep: Sweep, value: Figure) -> str:
    """A value as its user knows it. With dates it is a last day, or a number of people."""
    words = Words(sweep.problem)
    if words.calendar is None or sweep.moves:
        return f"{value:,}"
    if sweep.resource:
        return number(value)
    return deadline(words, int(value))


class CurveFacts:
    """With dates, `rows` hold hours of overtime for the cost, unless that is more and reads well as it is."""

    def __init__(self, curve: Curve) -> None:
        self.results, self.is_present = curve.results, curve.is_present
        self.sweep = sweep = curve.sweep
        problem, self.words = sweep.problem, Words(sweep.problem)
        self.dated = problem.calendar is not None
        plain = cost_is_overload(problem)
        self.in_hours = self.dated and (plain or self.words.parts > 1)
        self.is_cost = plain or not self.in_hours  # so that a proof is about the figure shown
        self.measure = "overtime" if self.in_hours else "cost"
        self.measure_title = "Overtime, h" if self.in_hours else "Cost"
        outcome = outcome_of(Result(problem=problem, status="unknown"))
        self.inexact, self._idle = (outcome.inexact, outcome.idle) if outcome else ((), "")
        self.basis = Answer(Result(problem=problem, status="unknown"), outcome).basis if outcome else ""
        self.unit = "move" if sweep.moves else "unit" if sweep.resource else "day" if self.dated else "slot"
        self._step = problem.calendar.slots_per_day if problem.calendar and sweep.in_time else 1
        self.rows = [self._shown(*pair) for pair in zip(curve.rows(), self.results.values(), strict=True)]
        for earlier, row in pairwise(self.rows):
            if row["saving"] is not None:
                distance = (row[sweep.column] - earlier[sweep.column]) / self._step
                row["saving"] = (earlier["cost"] - row["cost"]) / distance
        capacity = "availability" if self.dated else "ideal capacity"
        self.subject = f"the {capacity} of {quoted(sweep.resource.name)}" if sweep.resource else "the deadline"
        self.subject = "the number of tasks moved" if sweep.moves else self.subject
        self.name = title_of(problem)
        self.heading = f"{'least ' * self.is_cost}{self.measure} against {self.subject}"
        self.title = f"{self.name}: {self.heading}"
        deadline = "Most tasks moved" if sweep.moves else "Deadline" if self.dated else "Horizon, in slots"
        self.axis_title = f"{capacity.capitalize()} of {quoted(sweep.resource.name)}" if sweep.resource else deadline

    def _shown(self, row: dict[str, Any], result: Result) -> dict[str, Any]:
        outcome = outcome_of(result)
        if not self.in_hours or outcome is None:
            return row
        return row | {"cost": rounded(row["hours"], 2), "lower_bound": rounded(outcome.least, 2)}

    def label(self, value: Figure) -> str:
        return label(self.sweep, value)

    def _at(self, value: float) -> str:
        if self.sweep.moves:
            return f"with at most {plural(value, 'task')} moved" if value else "with no task moved"
        if self.dated:
            return f"with {self.label(value)} available" if self.sweep.resource else f"by {self.label(value)}"
        return f"at an ideal of {value:,}" if self.sweep.resource else f"at a horizon of {value:,}"

    def _figure(self, amount: Figure) -> str:
        return hours(amount) if self.in_hours else f"{round(amount, 9):,}"

    def _added(self, more: Figure) -> str:
        if more == self._step:
            return f"One more {self.unit}"
        if self.dated and self.sweep.in_time:
            return f"Adding {self.words.shift(0, int(more))}"
        return f"Adding {number(more / self._step)} {self.unit}s"

    def sentences(self) -> list[str]:
        scope = "These figures are for the plan as it was read, which differs from the file."
        idle = [f"There is nothing to level: {self._idle}."] * bool(self._idle)
        return [*idle, *self._findings(), *[scope] * bool(self.inexact)]

    def _findings(self) -> list[str]:
        costs = {row[self.sweep.column]: row["cost"] for row in self.rows if row["cost"] is not None}
        if not costs:
            proved = all(result.status == "infeasible" for result in self.results.values())
            return ["No schedule exists at any of these values." if proved else "No schedule was found in the time."]
        sentences = []
        present = self.sweep.present
        start = present if present in costs else min((value for value in costs if value > present), default=min(costs))
        if present in self.results and present not in costs:
            verb = "exists" if self.results[present].status == "infeasible" else "was found in the time"
            sentences.append(f"No schedule {verb} {self._at(present)}.")
        lowest = "lowest overtime found" if self.in_hours else "best cost found"
        which = f"least {self.measure}" if self.results[start].status == "optimal" else lowest
        which = which if self.is_cost else "overtime of the cheapest schedule found"
        at = self._at(start)
        sentences.append(f"{at[0].upper()}{at[1:]} the {which} is {self._figure(costs[start])}.")
        if costs[start] and (larger := [value for value in costs if value > start]):
            saved = costs[start] - costs[larger[0]]
            effect = f"costs {self._figure(-saved)} more" if saved < 0 else f"saves {self._figure(saved)}"
            proved = self.results[start].status == self.results[larger[0]].status == "optimal"
            found = "" if proved else " in the schedules found"
            sentences.append(f"{self._added(larger[0] - start)} {effect if saved else 'saves nothing'}{found}.")
        if (free := min((value for value in costs if not costs[value]), default=start)) != start:
            sentences.append(f"The {self.measure} is 0 {self._at(free)}.")
        if open_points := sum(not row["proved"] for row in self.rows):
            sentences.append(
                f"Not proved: {open_points:,} of {plural(len(self.rows), 'point')}, so savings are estimates."
            )
        return sentences

    def proof(self, status: str) -> str:
        scope = " as read" if self.inexact and status in ("optimal", "infeasible") else ""
        return ("proved cheapest" if status == "optimal" and not self.is_cost else PROOFS[status]) + scope

    def columns(self) -> Table:
        """The table, by column. The problem's own value is marked."""
        rows = self.rows
        unproved = [row["lower_bound"] if row["status"] in ("feasible", "unknown") else None for row in rows]
        first = ("Available" if self.sweep.resource else "Deadline") if self.dated else self.sweep.column.capitalize()
        columns = {
            "Moves" if self.sweep.moves else first: [
                f"{'(now) ' * self.is_present(value)}{self.label(value)}" for value in self.results
            ],
            self.measure_title: ["-" if row["cost"] is None else f"{row['cost']:,}" for row in rows],
            "At least": ["" if bound is None else f"{bound:,}" for bound in unproved],
            f"Saved per {self.unit}": ["" if row["saving"] is None else number(row["saving"]) for row in rows],
            "Proof": [self.proof(row["status"]) for row in rows],
        }
        return {title: cells for title, cells in columns.items() if any(cells)}
