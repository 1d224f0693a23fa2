"""Fills in `Services` for the lowest layer. Each module is imported on first use, so that start-up pays for none."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from overload_sched.problem.model.problem import Problem
    from overload_sched.problem.result import Result


class PackageServices:
    def from_frame(self, frame: pd.DataFrame, options: Mapping[str, Any]) -> Problem:
        from overload_sched.formats import read_frame

        return read_frame(frame, **options)

    def headline(self, result: Result) -> str:
        from overload_sched.plans.answers.headline import Answer

        return Answer.of(result).headline

    def opening(self, result: Result) -> list[str]:
        from overload_sched.plans.answers.headline import Answer

        return Answer.of(result).opening()

    def plan(self, result: Result) -> dict[str, Any]:
        from overload_sched.plans.answers.outcome import Outcome

        return Outcome.of(result).to_dict()

    def plot(self, result: Result) -> Any:
        from overload_sched.report.charts.figure import plot

        return plot(result)
