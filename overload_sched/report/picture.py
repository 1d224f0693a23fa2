"""`write(result, path)`: the chart, as a PNG or SVG file."""

from overload_sched.report.charts.picture import write

__all__ = ["write"]
