"""Find the schedule with the least overload when the deadline is fixed and the crew is too small."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from overload_sched import problem as _problem
from overload_sched.services import PackageServices as _PackageServices

if TYPE_CHECKING:
    from overload_sched import rules
    from overload_sched.errors import InputError
    from overload_sched.formats import read
    from overload_sched.problem.check.checker import Verdict, check
    from overload_sched.problem.family import generate
    from overload_sched.problem.model.bending import Effort, Split
    from overload_sched.problem.model.calendar import Calendar
    from overload_sched.problem.model.choice import Choice
    from overload_sched.problem.model.problem import Activity, Mode, Precedence, Problem, Resource
    from overload_sched.problem.model.working_time import WorkingTime
    from overload_sched.problem.result import Progress, Result
    from overload_sched.solving.pipeline import solve
    from overload_sched.studies.applying import apply
    from overload_sched.studies.batch import batch
    from overload_sched.studies.compare import compare
    from overload_sched.studies.scenarios import scenarios
    from overload_sched.studies.tradeoff import tradeoff
    from overload_sched.writing import write

__version__ = "0.3.0"

__all__ = [
    "Activity",
    "Calendar",
    "Choice",
    "Effort",
    "InputError",
    "Mode",
    "Precedence",
    "Problem",
    "Progress",
    "Resource",
    "Result",
    "Split",
    "Verdict",
    "WorkingTime",
    "apply",
    "batch",
    "check",
    "compare",
    "generate",
    "read",
    "rules",
    "scenarios",
    "solve",
    "tradeoff",
    "write",
]

# Names load on first use, so that `--help` and `import overload_sched` pay for nothing.
_HOMES = {
    "errors": ["InputError"],
    "formats": ["read"],
    "problem.model.bending": ["Effort", "Split"],
    "problem.model.calendar": ["Calendar"],
    "problem.check.checker": ["Verdict", "check"],
    "problem.model.choice": ["Choice"],
    "problem.family": ["generate"],
    "problem.model.problem": ["Activity", "Mode", "Precedence", "Problem", "Resource"],
    "problem.result": ["Progress", "Result"],
    "problem.model.working_time": ["WorkingTime"],
    "solving.pipeline": ["solve"],
    "studies.applying": ["apply"],
    "studies.scenarios": ["scenarios"],
    "studies.batch": ["batch"],
    "studies.compare": ["compare"],
    "studies.tradeoff": ["tradeoff"],
    "writing": ["write"],
}

_problem.services = _PackageServices()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "rules":
            return import_module("overload_sched.rules")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"overload_sched.{home}"), name)
        raise AttributeError(f"module 'overload_sched' has no attribute {name!r}")
