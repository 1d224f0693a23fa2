"""The compiled tree search: exact, and guided by the prices of the Lagrangian bound."""

from overload_sched.problem.numeric.indexed import Features

HANDLES: Features = frozenset({"quadratic", "late_cost", "move_cost"})
RELAXES: Features = frozenset({"modes", "rules", "finish", "soft_links", "change_cost", "floor", "peak", "budgets"})
