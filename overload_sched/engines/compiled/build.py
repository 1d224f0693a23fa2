"""Turns each library's kernels into an object file in the cache."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from filelock import FileLock

from overload_sched.engines.compiled import cache
from overload_sched.engines.compiled.library import NOT_EXECUTABLE, Library, may_execute

_LONGEST_WAIT = 120  # seconds, for another compiler that may have been paused


def machine_code(library: str) -> bytes:
    """One object file that exports the library's `ENTRIES` as C functions."""
    import numba

    from overload_sched.engines.compiled.jit import OPTIONS, signature_of

    whole = llvm.parse_assembly("")
    exported = {}
    for entry in import_module(f"overload_sched.engines.{library}.kernels").ENTRIES:
        function = numba.cfunc(signature_of(entry), **OPTIONS)(entry)
        module = llvm.parse_assembly(function.inspect_llvm())
        whole.triple, whole.data_layout = module.triple, module.data_layout
        whole.link_in(module)
        exported[function.native_name] = entry.__name__
    for value in (*whole.functions, *whole.global_variables):
        if value.name in exported:
            value.name = exported[value.name]
        elif not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "internal"
    machine = cache.target_machine()
    _optimise(whole, machine)
    outside = [each.name for each in whole.functions if each.is_declaration and not each.name.startswith("llvm.")]
    if outside:
        raise RuntimeError(f"a kernel may not raise, allocate or call outside itself: {outside}")
    return machine.emit_object(whole)  # type: ignore[no-any-return]


def _optimise(module: Any, machine: Any) -> None:
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    # The loops are a few slots long, so vectorising and unrolling them costs more than it gains.
    tuning.loop_vectorization = tuning.loop_unrolling = tuning.loop_interleaving = False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


@contextmanager
def _claimed(path: Path) -> Iterator[None]:
    """Waits for any other compiler of this file, so that a burst of first solves compiles once.

    The system frees the lock of a compiler that is killed. Where files cannot be locked, each compiles for itself.
    """
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(path.with_name("compiling.lock"), timeout=_LONGEST_WAIT))
        yield


def fill(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for library in cache.LIBRARIES:
        path = folder / cache.file_name(library)
        with _claimed(path):
            if cache.read_code(path) is None:
                code = machine_code(library)
                Library(code)  # code that cannot be linked ends this process, and not a user's
                scratch = path.with_suffix(f".{os.getpid()}")
                scratch.write_bytes(cache.sealed(code))
                scratch.replace(path)


def main() -> None:
    if not may_execute():
        sys.exit(NOT_EXECUTABLE)
    gc.disable()  # the process is short, and collecting takes a tenth of its time
    for name in [name for name in os.environ if name.startswith("NUMBA_") and name != "NUMBA_CACHE_DIR"]:
        del os.environ[name]
    os.environ["NUMBA_OPT"] = "0"  # the whole library is optimised once, at the end
    llvm.set_option("", "--inline-threshold=1500")  # six times the usual, which makes the annealing a sixth faster
    fill(Path(sys.argv[1]) if len(sys.argv) > 1 else cache.folder())
