"""What every view of some scenarios says: a table, and what each changes against the first."""

from collections.abc import Mapping
from typing import Any

from overload_sched.errors import quoted
from overload_sched.plans.answers.headline import Answer
from overload_sched.plans.answers.outcome import Outcome, outcome_of
from overload_sched.problem.result import Result
from overload_sched.problem.wording import hours, number
from overload_sched.report.facts.curve import PROOFS
from overload_sched.report.facts.plan import Table, title_of


class ScenarioFacts:
    def __init__(self, results: Mapping[str, Result]) -> None:
        self.results, self._first = results, next(iter(results))
        self.outcomes = {name: outcome_of(result) for name, result in results.items()}
        self.dated = all(self.outcomes.values())
        self.title = f"{title_of(results[self._first].problem)}: scenarios"
        self.inexact = list(dict.fromkeys(k for each in self.outcomes.values() if each for k in each.inexact))

    def as_data(self) -> list[dict[str, Any]]:
        return [
            {"name": name, "status": each.status, "cost": each.cost, "lower_bound": each.lower_bound}
            | {"plan": outcome.to_dict() if (outcome := self.outcomes[name]) else None}
            for name, each in self.results.items()
        ]

    def _figures(self, name: str) -> tuple[float | None, float | None]:
        """The overtime or the cost, and the least that it could be."""
        result, outcome = self.results[name], self.outcomes[name]
        if outcome is None or not self.dated:
            return result.cost, result.lower_bound
        found = round(outcome.after.total, 2) if outcome.after else None
        return found, found if result.status == "optimal" and outcome.least is None else outcome.least

    def columns(self) -> Table:
        figures = list(map(self._figures, self.results))
        table = {
            "Scenario": list(self.results),
            "Overtime, h" if self.dated else "Cost": ["-" if found is None else number(found) for found, _ in figures],
            "At least": [
                "" if least is None or round(least, 2) == found else number(least) for found, least in figures
            ],
        }
        for row in (_cells(each) for each in self.outcomes.values() if each and self.dated):
            for title, cell in row.items():
                table.setdefault(title, []).append(cell)
        table["Proof"] = [PROOFS[each.status] + " as read" * bool(self.inexact) for each in self.results.values()]
        return {title: cells for title, cells in table.items() if any(cells)}

    def sentences(self) -> list[str]:
        return [self._against_first(name) for name in self.results if name != self._first]

    def _against_first(self, name: str) -> str:
        (base, base_least), (own, own_least) = self._figures(self._first), self._figures(name)
        if own is None or base is None:
            return f"{quoted(name)}: {Answer.of(self.results[name]).headline}"
        saved, amount = round(base - own, 2), hours if self.dated else number
        effect = f"{'saves' if saved > 0 else 'adds'} {amount(abs(saved))}" if saved else "changes nothing"
        # The dearer of the two might yet fall to its bound, and with no difference either might.
        gaps = [base - (base_least or 0)] * (saved >= 0) + [own - (own_least or 0)] * (saved <= 0)
        if (gap := round(max(gaps), 2)) and gap >= abs(saved):
            return f"{quoted(name)} {effect}. That is within the gap of {amount(gap)}, so it may be the search's doing."
        return f"{quoted(name)} {effect}."


def _cells(outcome: Outcome) -> dict[str, str]:
    after, finish, calendar = outcome.after, outcome.finish_after, outcome.problem.calendar
    return {
        "Money": number(round(after.money)) if after and after.money is not None else "",
        "Finish": calendar.label(finish)[:10] if calendar and finish else "",
        "Moved": f"{outcome.moved:,}" if after and outcome.before else "",
        "Late": f"{len(outcome.late):,}" if outcome.late else "",
    }
