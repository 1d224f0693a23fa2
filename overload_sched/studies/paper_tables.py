"""Petit and Poder's Tables 1 to 4, run again on seeded instances of the same sizes."""

import threading
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from overload_sched.problem.family import generate
from overload_sched.problem.model.problem import Problem
from overload_sched.studies.compare import Limits, Trial, trials

INSTANCES = 8
OPTIONAL_BOUNDS = {"native:paper": "LB2", "native:partition": "LB(P)", "native:local-violations": "LB2 and local"}
BESIDE = {"native": "Default", "cpsat": "CP-SAT"}


class Table(NamedTuple):
    """An experiment of the paper. `models` gives the engine that stands for each of its columns, and the title."""

    number: int
    activities: int
    horizon: int
    ruled: bool
    models: dict[str, str]
    published: tuple[tuple[str, ...], ...]  # the paper's rows: the cost, then the nodes of each model

    def problems(self, first_seed: int = 1, count: int = INSTANCES) -> list[Problem]:
        seeds, rules = range(first_seed, first_seed + count), "paper" if self.ruled else ()
        return [generate(self.activities, self.horizon, seed=seed, rules=rules) for seed in seeds]


def _rows(*columns: str) -> tuple[tuple[str, ...], ...]:
    return tuple(zip(*(column.split("|") for column in columns), strict=True))


_VARIABLES = {"native:paper": "Variable-based"}
_BOTH_MODELS = {"native:valuation": "Valuation-based", **_VARIABLES}

TABLES = (
    Table(
        1,
        activities=9,
        horizon=9,
        ruled=False,
        models={"native:external-sum": "External sum", "native:paper": "SoftCumulativeSum"},
        published=_rows(
            "0|2|10|2|6|0|10|6", "92|417|> 30 s|1,301|19,506|53|> 30 s|> 30 s", "92|94|63|194|97|53|90|152"
        ),
    ),
    Table(
        2,
        activities=10,
        horizon=14,
        ruled=True,
        models=_BOTH_MODELS,
        published=_rows("0|0|5|0|4|0|10|4", "67|3,151|372|2,682|116|62|1,796|391", "67|74|117|120|134|132|694|352"),
    ),
    Table(
        3,
        activities=15,
        horizon=21,
        ruled=True,
        models=_BOTH_MODELS,
        published=_rows(
            "2|0|1|15|12|3|6|9",
            "> 60 s|> 60 s|> 60 s|> 60 s|> 60 s|> 60 s|2,240|> 60 s",
            "211|178|200|27|546|1,875|160|79",
        ),
    ),
    Table(
        4,
        activities=25,
        horizon=35,
        ruled=True,
        models=_VARIABLES,
        published=_rows("3|0|?|0|?|23|10|19", "858|627|> 60 s|419|> 60 s|263|416|197"),
    ),
)


class Measured(NamedTuple):
    table: Table
    trials: list[Trial]


def measure(
    numbers: Iterable[int],
    limits: Limits,
    stop: threading.Event | None = None,
    on_solve: Callable[[str], object] = lambda words: None,
) -> Iterator[Measured]:
    """The tables of these numbers. After `stop`, an instance that not every engine has finished is left out."""
    stop = stop or threading.Event()
    for number in sorted(set(numbers)):
        table = TABLES[number - 1]
        engines = list({**table.models, **OPTIONAL_BOUNDS, **BESIDE})
        whole = [each for each in trials(table.problems(), engines, limits, stop, on_solve) if not stop.is_set()]
        if whole:
            yield Measured(table, whole)
