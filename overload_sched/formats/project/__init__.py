"""Files of MS Project, Primavera and GanttProject in, and MS Project XML out.

A child process has MPXJ read the file into a `Plan`, which is plain data in dates and minutes. Everything else,
the mapping to slots and all writing, is Python.
"""

from overload_sched.formats.project.reading import read
from overload_sched.formats.project.writing import ensure_writable, write

__all__ = ["ensure_writable", "read", "write"]
