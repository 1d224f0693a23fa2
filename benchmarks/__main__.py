"""`python -m benchmarks`: runs the suites one after another."""

import argparse
import math
import os
import sys
import traceback
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from benchmarks import runs
from benchmarks.cases import SHARED
from benchmarks.publishing import conditions, markdown, publish
from benchmarks.solvers import SOLVERS
from benchmarks.suite import Settings
from benchmarks.suites import RIVALS, SUITES

RESULTS = Path(__file__).resolve().parent / "results"


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Measure the product and its peers.")
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help="the same as --only")
    add("--quick", action="store_true", help="fewer cases and short limits; writes nothing into docs")
    add("--only", nargs="+", choices=SUITES, default=SUITES, metavar="SUITE", help=f"of: {', '.join(SUITES)}")
    add("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS, help="the saved rows of the others are kept")
    add("--peer-budget", type=float, default=math.inf, metavar="SECONDS", help="a peer's total on the weeks")
    add("--time-limit", type=float, metavar="SECONDS", help="for each solve (default: 10, or 1 with --quick)")
    add("--workers", type=int, default=2, metavar="N", help="cores for every solver (default: 2)")
    add("--report-only", action="store_true", help="measure nothing: rebuild the tables from the saved rows")
    given = parser.parse_args()
    if unknown := set(given.suites) - set(SUITES):
        parser.error(f"there is no suite {min(unknown)}. The suites are {', '.join(SUITES)}")
    return given


def _measure(name: str, settings: Settings, path: Path) -> None:
    able = (runs.PRODUCT, *RIVALS.get(name, ()))
    settings = replace(settings, solvers=[solver for solver in settings.solvers if solver in able])
    if not settings.solvers:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".txt").write_text(conditions(settings) + "\n", encoding="utf-8")
    for run in runs.record(import_module(f"benchmarks.suites.{name}").measure(settings), path, settings.solvers):
        outcome = run.status if run.cost is None else f"{run.status} {run.cost} / {run.bound}"
        print(f"{run.experiment}, {run.solver}, {run.case}: {outcome}, {run.seconds:.3f} s", file=sys.stderr)


def _report(name: str, settings: Settings, path: Path) -> None:
    saved = runs.load(path) if path.exists() else None
    if saved is None or runs.PRODUCT not in set(saved["solver"]):
        print(f"\n{name}: no table until {runs.PRODUCT} has been measured too")
        return
    report = import_module(f"benchmarks.suites.{name}").report(saved)
    print(f"\n{name}\n\n{markdown(report)}\n", flush=True)
    if not settings.quick:
        publish(name, report, path.parent)


def main() -> int:
    given = _arguments()
    if not (SHARED / "psplib").is_dir():
        sys.exit(f"The benchmark reads its cases from {SHARED}, which is missing. See docs/benchmarks.md.")
    limit = given.time_limit or (1 if given.quick else 10)
    settings = Settings(given.solvers, limit, given.workers, given.quick, given.peer_budget)
    if hasattr(os, "sched_setaffinity"):  # every solver inherits the same cores
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: settings.workers])
    broken = []
    for name in given.suites or given.only:
        path = (RESULTS / "quick" if given.quick else RESULTS) / f"{name}.csv"
        try:
            if not given.report_only:
                _measure(name, settings, path)
            _report(name, settings, path)
        except Exception:  # a long run goes on to the next suite
            traceback.print_exc()
            broken.append(name)
    if broken:
        print(f"These suites broke: {', '.join(broken)}", file=sys.stderr)
    return int(bool(broken))


if __name__ == "__main__":
    sys.exit(main())
