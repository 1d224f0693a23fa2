"""CP-SAT's parameters for each kind of search."""

from typing import Any

from overload_sched.cpsat.sizing import Encoding

# The models are tight as built: probing and repeated presolve cost more than they save, and are slow to stop.
_LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
_MANY_TASKS = 1_000


def descending(encoding: Encoding, workers: int) -> dict[str, Any]:
    """For ever better schedules. Counts live on their LP; steps are searched faster without one."""
    linear = encoding == "counts"
    settings: dict[str, Any] = {**_LIGHT_PRESOLVE, "num_workers": workers}
    if workers == 1:
        return {**settings, "linearization_level": 2 if linear else 0}
    return {**settings, "extra_subsolvers": ["max_lp" if linear else "no_lp"]}


def ascending(workers: int) -> dict[str, Any]:
    """For ever higher bounds."""
    settings: dict[str, Any] = {**_LIGHT_PRESOLVE, "num_workers": workers, "linearization_level": 0}
    if workers == 1:
        return {**settings, "use_objective_lb_search": True}
    return {**settings, "use_lns": False, "extra_subsolvers": ["objective_lb_search_no_lp", "no_lp"]}


def plain(workers: int, tasks: int) -> dict[str, Any]:
    """For a cumulative with no cost."""
    settings: dict[str, Any] = {"num_workers": workers, "linearization_level": 0}
    if workers > 1:
        settings |= {"use_feasibility_jump": False, "extra_subsolvers": ["no_lp", "quick_restart_no_lp"]}
    if tasks > _MANY_TASKS:  # these passes take quadratic time, and cannot be stopped
        settings |= {**_LIGHT_PRESOLVE, "cp_model_presolve": False, "use_disjunctive_constraint_in_cumulative": False}
    return settings
