"""Files of planning tools in, and the same plan with new dates out.

A child process has MPXJ read the file into a `Plan`, and turn one format into another. The new dates are put into the
file's own text in Python, so that nothing else in it changes.
"""

from overload_sched.formats.project.reading import read
from overload_sched.formats.project.schedule import read_entries
from overload_sched.formats.project.writing import ensure_writable, write

__all__ = ["ensure_writable", "read", "read_entries", "write"]
