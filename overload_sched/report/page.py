"""`write(result, path)`: the report, as one HTML file."""

from overload_sched.report.pages.plan import write

__all__ = ["write"]
