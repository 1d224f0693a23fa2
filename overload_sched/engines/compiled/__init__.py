"""Numba kernels, compiled once in a child process and then loaded as machine code.

Importing Numba and reading its own cache takes longer than importing CP-SAT, and its compiler holds the interpreter
lock and cannot be stopped. So `build` runs Numba in a child and saves plain object files, and `library` loads those
with llvmlite alone and calls them through ctypes, which releases the lock.
"""

from overload_sched.engines.compiled.library import (
    CompileError,
    Library,
    is_complete,
    load,
    start_compiling,
    wait_for,
    wait_until_ready,
)

__all__ = ["CompileError", "Library", "is_complete", "load", "start_compiling", "wait_for", "wait_until_ready"]
