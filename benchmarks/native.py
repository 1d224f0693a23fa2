"""`python -m benchmarks.native`: how much of the paper's family the native engine's default setting closes in 10 s."""

import sys
from collections.abc import Sequence
from statistics import median

from benchmarks import cases
from overload_sched import Problem, Result
from overload_sched.studies.compare import Limits, closed, trials
from overload_sched.studies.paper_tables import TABLES

SEEDS = 40


def measure(title: str, problems: Sequence[Problem], share: float) -> tuple[list[Result], bool]:
    """Prints one row. Gives the results, and whether at least `share` of them closed with no contradiction."""
    done = list(trials(problems, ["native"], Limits(time_limit=10)))
    results = [trial.results["native"] for trial in done]
    count = sum(map(closed, results))
    met = count >= share * len(results) and not any(trial.contradictions for trial in done)
    nodes, seconds = median(each.nodes for each in results), median(each.seconds for each in results)
    cells = [title, f"{count} of {len(results)}", f"{share:.0%}", f"{nodes:,.0f}", f"{seconds:.3f}"]
    print(f"| {' | '.join(cells)} | {'met' if met else 'MISSED'} |", flush=True)
    return results, met


def reference_weeks() -> bool:
    if not (cases.SHARED / "benchmarks" / "weeks.csv").exists():
        print("The reference weeks are not in ../shared, and are left out.", file=sys.stderr)
        return True
    weeks = list(cases.weeks())
    results, met = measure("Reference weeks", [week.problem for week in weeks], 0.75)
    for week, result in zip(weeks, results, strict=True):
        if closed(result) and week.reference != (result.status if result.cost is None else result.cost):
            print(f"{week.name} is closed at {result.cost}, not at its reference value.", file=sys.stderr)
            met = False
    return met


def main() -> int:
    print(
        "| Instances | Closed | Target | Median nodes | Median seconds | |\n| --- | ---: | ---: | ---: | ---: | --- |"
    )
    met = [
        measure(f"Table {table.number}'s size", table.problems(count=SEEDS), share)[1]
        for table, share in zip(TABLES[1:], (1, 1, 0.75), strict=True)
    ]
    return 0 if all([*met, reference_weeks()]) else 1


if __name__ == "__main__":
    sys.exit(main())
