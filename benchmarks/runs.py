"""One measurement, and the CSV files that hold them."""

import csv
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, fields
from pathlib import Path

import pandas as pd

from benchmarks.suites import PRODUCT

__all__ = ["PRODUCT", "Run", "load", "record"]


@dataclass(frozen=True)
class Run:
    """`status` is a result's, or "wrong" for a refuted claim, "killed" far past the limit, or "crashed"."""

    experiment: str
    case: str
    status: str
    seconds: float
    solver: str = PRODUCT
    limit: float | None = None
    workers: int | None = None
    reference: int | str | None = None
    cost: int | None = None
    bound: int | None = None
    cpu_seconds: float | None = None
    first_seconds: float | None = None  # to the first schedule
    first_cost: int | None = None
    halfway_cost: int | None = None  # at half the limit
    megabytes: float | None = None  # the process's peak so far


def record(runs: Iterable[Run], path: Path, solvers: Collection[str]) -> Iterator[Run]:
    """Writes each run as it comes, in place of the earlier rows of these solvers. Other solvers' rows stay."""
    earlier = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.exists() else ()
    kept = [row for row in earlier if row["solver"] not in solvers]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="", buffering=1) as stream:
        writer = csv.DictWriter(stream, [field.name for field in fields(Run)], lineterminator="\n")
        writer.writeheader()
        writer.writerows(kept)
        for run in runs:
            writer.writerow({key: round(it, 4) if isinstance(it, float) else it for key, it in asdict(run).items()})
            yield run


def load(path: Path) -> pd.DataFrame:
    """The runs, with the `gap` of each (1 with no schedule), and whether it is `closed` by a proof."""
    runs = pd.read_csv(path)
    runs["gap"] = (1 - runs["bound"] / runs["cost"]).where(runs["cost"] != 0, 0.0).fillna(1.0)
    runs["closed"] = runs["status"].isin(["optimal", "infeasible"])
    return runs
