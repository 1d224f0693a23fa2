"""`python -m benchmarks.native`: how much of the paper's family the native engine's default setting closes in 10 s."""

import csv
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from overload_sched import Activity, Problem, Resource, Result, rules
from overload_sched.studies.compare import Limits, closed, trials
from overload_sched.studies.paper_tables import TABLES

WEEKS = Path(__file__).resolve().parents[2] / "shared" / "benchmarks" / "weeks.csv"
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


def week(tasks: str) -> Problem:
    shapes = [map(int, shape.split("x")) for shape in tasks.split()]
    work = [Activity(f"a{k}", duration, {"crew": demand}) for k, (duration, demand) in enumerate(shapes)]
    return Problem(35, [Resource("crew", 3, 7)], work, rules=rules.paper())


def reference_weeks() -> bool:
    if not WEEKS.exists():
        print("The reference weeks are not in ../shared, and are left out.", file=sys.stderr)
        return True
    rows = list(csv.DictReader(WEEKS.read_text(encoding="utf-8").splitlines()))
    results, met = measure("Reference weeks", [week(row["tasks"]) for row in rows], 0.75)
    for row, result in zip(rows, results, strict=True):
        if closed(result) and result.cost != (int(row["cost"]) if row["cost"] else None):
            print(f"Week {row['week']} is closed at {result.cost}, not at its reference value.", file=sys.stderr)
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
