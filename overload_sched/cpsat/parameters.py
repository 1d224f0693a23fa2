"""CP-SAT's parameters for each kind of search."""

import sys
from collections.abc import Callable
from typing import Any

from overload_sched.cpsat.compiler import Compilation
from overload_sched.engines.threads import any_left_behind

Strategy = Callable[[Compilation, int], dict[str, Any]]

# Except in a small model of counts, probing and repeated presolve cost more than they save.
_LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
_FEW_VARIABLES = 5_000
_MANY_TASKS = 1_000
_MOST_ITEMS = 1_000_000  # variables and constraints in all the workers' copies of a model: about 1.5 GB


def _affordable(compilation: Compilation, workers: int) -> int:
    if any_left_behind() or (sys.platform == "darwin" and "pyarrow" in sys.modules):
        return 1  # there, two workers can deadlock (OR-Tools issues 5119 and 5301)
    proto = compilation.model.proto
    return max(1, min(workers, _MOST_ITEMS // (1 + len(proto.variables) + len(proto.constraints))))


def descending(compilation: Compilation, workers: int) -> dict[str, Any]:
    """For ever better schedules. Counts and efforts need their LP; steps and fillers are faster without one."""
    workers = _affordable(compilation, workers)
    settings: dict[str, Any] = {"num_workers": workers}
    if compilation.encoding == "counts" or "effort" in compilation.indexed.features:
        return settings if len(compilation.model.proto.variables) <= _FEW_VARIABLES else settings | _LIGHT_PRESOLVE
    return settings | _LIGHT_PRESOLVE | ({"extra_subsolvers": ["no_lp"]} if workers > 1 else {"linearization_level": 0})


def ascending(compilation: Compilation, workers: int) -> dict[str, Any]:
    """For ever higher bounds."""
    if _affordable(compilation, workers) == 1:
        return descending(compilation, 1) | {"use_objective_lb_search": True}
    provers = {"use_lns": False, "extra_subsolvers": ["objective_lb_search_no_lp", "no_lp"]}
    return descending(compilation, workers) | provers


def linear(compilation: Compilation, workers: int) -> dict[str, Any]:
    """For costs by date, which the LP over the links bounds well."""
    return {"num_workers": _affordable(compilation, workers)}


def by_cores(compilation: Compilation, workers: int) -> dict[str, Any]:
    """For a cost of many small terms, few of which clash."""
    return linear(compilation, workers) | {"optimize_with_core": True, "linearization_level": 0}


def brief(compilation: Compilation) -> dict[str, Any]:
    """For one window among many."""
    return descending(compilation, 1) | _LIGHT_PRESOLVE


def plain(compilation: Compilation, workers: int) -> dict[str, Any]:
    """For a cumulative with no cost."""
    workers = _affordable(compilation, workers)
    settings: dict[str, Any] = {"num_workers": workers, "linearization_level": 0}
    if workers > 1:
        settings |= {"use_feasibility_jump": False, "extra_subsolvers": ["no_lp", "quick_restart_no_lp"]}
    if len(compilation.timings) > _MANY_TASKS:  # passes that grow faster than the model does
        settings |= {**_LIGHT_PRESOLVE, "cp_model_presolve": False, "use_disjunctive_constraint_in_cumulative": False}
    return settings
