"""Loads compiled kernels and calls them, and has them built when they are missing."""

import atexit
import ctypes
import functools
import mmap
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

from overload_sched import children
from overload_sched.engines.compiled import cache
from overload_sched.engines.compiled.binding import Binding

_KERNEL = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
NOT_EXECUTABLE = "this process may not run code that it has compiled"


class CompileError(RuntimeError):
    """The kernels could not be built on this machine."""


@functools.cache
def may_execute() -> bool:
    """Where memory may not be made executable, as under systemd's MemoryDenyWriteExecute, a kernel would crash."""
    if sys.platform != "linux":
        return True
    with mmap.mmap(-1, mmap.PAGESIZE, flags=mmap.MAP_PRIVATE) as page:
        address = ctypes.c_void_p(ctypes.addressof(ctypes.c_char.from_buffer(page)))
        return not ctypes.CDLL(None).mprotect(address, ctypes.c_size_t(len(page)), mmap.PROT_READ | mmap.PROT_EXEC)


class Library:
    def __init__(self, code: bytes) -> None:
        # All that a kernel may call outside itself. ctypes knows where these are on every system.
        for name, function in (("memset", ctypes.memset), ("memmove", ctypes.memmove), ("memcpy", ctypes.memmove)):
            if not llvm.address_of_symbol(name):
                llvm.add_symbol(name, ctypes.cast(function, ctypes.c_void_p).value)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), cache.target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def bind(self, kernel: str, arrays: tuple[Any, ...]) -> Callable[[], int]:
        """The kernel, ready to be called on these arrays. It runs without the interpreter lock."""
        function = _KERNEL(self._engine.get_function_address(kernel))
        binding = Binding(arrays)

        def call(_kept_alive: object = self) -> int:
            outcome: int = function(binding.address)
            binding.verify()
            return outcome

        return call


_lock = threading.Lock()
_loaded: dict[Path, Library] = {}
_builders: dict[Path, subprocess.Popen[bytes]] = {}


def load(name: str) -> Library | None:
    """The library, if it has been compiled and may run here."""
    with _lock:
        path = cache.folder() / cache.file_name(name)
        if path not in _loaded and may_execute() and (code := cache.read_code(path)):
            _loaded[path] = Library(code)
        return _loaded.get(path)


def is_complete() -> bool:
    return all((cache.folder() / cache.file_name(name)).is_file() for name in cache.LIBRARIES)


def start_compiling() -> subprocess.Popen[bytes]:
    """Starts the one child that fills the cache. It finishes even if this process ends first."""
    with _lock:
        folder = cache.folder()
        ended = _builders[folder].poll() if folder in _builders else 0
        if ended is not None and ended <= 0:  # one that failed would fail again, unlike one that was killed
            _builders[folder] = children.start("compiled.build", str(folder))
            if cache.is_private(folder):  # which goes with this process, so the work would be wasted
                atexit.register(_stop, _builders[folder])
        return _builders[folder]


def _stop(builder: subprocess.Popen[bytes]) -> None:
    builder.kill()
    builder.wait()


def wait_for(name: str, give_up: Callable[[], bool]) -> Library | None:
    """The library, compiled first if need be. None if `give_up` says so before it is ready."""
    if library := load(name):
        return library
    if not may_execute():
        raise CompileError(NOT_EXECUTABLE)
    try:
        builder = start_compiling()
    except OSError as error:
        raise CompileError(f"its kernels could not be compiled, as Python could not be started: {error}") from None
    while not give_up():
        ended = builder.poll() is not None
        if library := load(name):
            return library
        if ended:
            command = f"python -m overload_sched.compiled.build {cache.folder()}"
            raise CompileError(f"its kernels could not be compiled. To see why, run: {command}")
        time.sleep(0.02)
    return None


def wait_until_ready() -> None:
    for name in cache.LIBRARIES:
        wait_for(name, lambda: False)
