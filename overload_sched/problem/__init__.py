"""Slots and numbers. `model` is what a user states, `numeric` the one view that engines read, `check` the checker."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from overload_sched.problem.model.origin import Services

services: "Services"  # set as the package is imported
