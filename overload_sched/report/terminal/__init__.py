"""The facts in a terminal."""

from overload_sched.report.terminal.plan import live_progress, show

__all__ = ["live_progress", "show"]
