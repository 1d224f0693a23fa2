"""What every view of a trade-off says: its title, its answer and its table."""

from overload_sched.errors import plural, quoted
from overload_sched.report.facts.plan import decimal, title_of
from overload_sched.report.facts.timeline import Timeline
from overload_sched.studies.tradeoff import Curve

_PROOFS = {
    "optimal": "proved least",
    "feasible": "not proved",
    "infeasible": "proved impossible",
    "unknown": "not solved",
}


class CurveFacts:
    def __init__(self, curve: Curve) -> None:
        self.results = curve.results
        self.rows = curve.rows()
        self.sweep = sweep = curve.sweep
        timeline = Timeline(sweep.problem.calendar)
        self.unit = "unit" if sweep.resource else timeline.unit
        self.subject = f"the ideal capacity of {quoted(sweep.resource.name)}" if sweep.resource else "the deadline"
        self.name = title_of(sweep.problem)
        self.title = f"{self.name}: least cost against {self.subject}"
        counted = f"working {timeline.unit}s" if timeline.calendar else "slots"
        self.axis_title = (
            f"Ideal capacity of {quoted(sweep.resource.name)}" if sweep.resource else f"Horizon, in {counted}"
        )

    def _at(self, value: int) -> str:
        return f"an ideal of {value:,}" if self.sweep.resource else f"a horizon of {value:,}"

    def sentences(self) -> list[str]:
        costs = {value: result.cost for value, result in self.results.items() if result.cost is not None}
        if not costs:
            proved = all(result.status == "infeasible" for result in self.results.values())
            return ["No schedule exists at any of these values." if proved else "No schedule was found in the time."]
        sentences = []
        present = self.sweep.present
        start = present if present in costs else min((value for value in costs if value > present), default=min(costs))
        if present in self.results and present not in costs:
            verb = "exists" if self.results[present].status == "infeasible" else "was found in the time"
            sentences.append(f"No schedule {verb} at {self._at(present)}.")
        which = "least cost" if self.results[start].status == "optimal" else "best cost found"
        sentences.append(f"At {self._at(start)} the {which} is {costs[start]:,}.")
        if costs[start] and (larger := [value for value in costs if value > start]):
            more, saved = larger[0] - start, costs[start] - costs[larger[0]]
            added = f"One more {self.unit}" if more == 1 else f"Adding {plural(more, self.unit)}"
            effect = f"costs {-saved:,} more" if saved < 0 else f"saves {saved:,}" if saved else "saves nothing"
            proved = self.results[start].status == self.results[larger[0]].status == "optimal"
            sentences.append(f"{added} {effect}{'' if proved else ' in the schedules found'}.")
        if (free := min((value for value in costs if not costs[value]), default=start)) != start:
            sentences.append(f"The cost is 0 at {self._at(free)}.")
        if open_points := sum(not row["proved"] for row in self.rows):
            sentences.append(
                f"Not proved: {open_points:,} of {plural(len(self.rows), 'point')}, so savings are estimates."
            )
        return sentences

    def columns(self) -> dict[str, list[str]]:
        """The table, by column. The problem's own value is marked."""
        rows, present = self.rows, self.sweep.present
        unproved = [row["lower_bound"] if row["status"] in ("feasible", "unknown") else None for row in rows]
        columns = {
            self.sweep.column.capitalize(): [f"{'(now) ' * (value == present)}{value:,}" for value in self.results],
            "Date": [row.get("date", "") for row in rows],
            "Cost": ["-" if row["cost"] is None else f"{row['cost']:,}" for row in rows],
            "At least": ["" if bound is None else f"{bound:,}" for bound in unproved],
            f"Saved per {self.unit}": ["" if row["saving"] is None else decimal(row["saving"]) for row in rows],
            "Proof": [_PROOFS[row["status"]] for row in rows],
        }
        return {title: cells for title, cells in columns.items() if any(cells)}
