"""What every view of a comparison says: its verdict and its tables."""

from collections.abc import Callable, Mapping, Sequence
from statistics import median

from overload_sched.errors import plural
from overload_sched.problem.result import Result
from overload_sched.studies.compare import Trial, by_engine, closed

Columns = Mapping[str, Sequence[str]]

NAMING = ("Instance", "Engine", "Status")  # the columns that hold no figure


def contradictions(trials: Sequence[Trial]) -> list[str]:
    return [f"{trial.instance}: {sentence}" for trial in trials for _, sentence in trial.contradictions]


def verdict(trials: Sequence[Trial]) -> str:
    instances = plural(len(trials), "instance")
    if disputed := sum(bool(trial.contradictions) for trial in trials):
        return f"The engines contradict each other on {disputed:,} of {instances}."
    return f"No contradiction on {instances}: every schedule passes the checker, and no bound is above a cost."


def _figure(value: int | None) -> str:
    return "-" if value is None else f"{value:,}"


def details(trials: Sequence[Trial]) -> Columns:
    rows = [row for trial in trials for row in trial.rows()]
    return {
        **{title: [row[title.lower()] for row in rows] for title in NAMING},
        **{title: [_figure(row[title.lower()]) for row in rows] for title in ("Cost", "Bound", "Nodes")},
        "Seconds": [f"{row['seconds']:.3f}" for row in rows],
    }


def summary(trials: Sequence[Trial]) -> Columns:
    grouped = by_engine(trials)
    runs = grouped.values()

    def tally(holds: Callable[[Trial, Result], bool]) -> list[str]:
        return [f"{sum(holds(*pair) for pair in pairs):,} of {len(pairs):,}" for pairs in runs]

    return {
        "Engine": list(grouped),
        "Closed": tally(lambda _, result: closed(result)),
        "Best answer": tally(lambda trial, result: result.status != "unknown" and result.cost == trial.least_cost),
        "Median nodes": [f"{median(result.nodes for _, result in pairs):,.0f}" for pairs in runs],
        "Median seconds": [f"{median(result.seconds for _, result in pairs):.3f}" for pairs in runs],
        "Total seconds": [f"{sum(result.seconds for _, result in pairs):.2f}" for pairs in runs],
    }


def warnings(trials: Sequence[Trial]) -> list[str]:
    results = ((trial.instance, engine, result) for trial in trials for engine, result in trial.results.items())
    return [f"{instance} with {engine}: {each}" for instance, engine, result in results for each in result.warnings]
