"""Where the machine code is kept, under a name that changes with the source and with the processor."""

import atexit
import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

import llvmlite
import llvmlite.binding as llvm

from overload_sched.engines.compiled.arrays import is_checked

# Each library is a package with `layout.py` and `kernels/`. They are compiled in this order.
LIBRARIES = ("annealing", "bounds.forest", "replicas", "lists", "bounds", "bounds.tree", "bending")

_private: list[tempfile.TemporaryDirectory[str]] = []


def processor() -> tuple[str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on some systems
        features = ""
    return llvm.get_host_cpu_name(), features


def target_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    name, features = processor()
    # The relocation models that LLVM's just-in-time linker needs.
    reloc = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, opt=3, reloc=reloc, codemodel="jitdefault", jit=True)


@cache
def file_name(library: str) -> str:
    build = llvmlite.__version__, sys.platform, llvm.get_process_triple(), processor(), is_checked()
    digest = hashlib.sha256(repr(build).encode())
    package = files("overload_sched.engines")  # which may lie in a zip
    own = package.joinpath(*library.split("."))
    sources = [
        own / "layout.py",
        *_modules(own / "kernels"),
        *_modules(package / "compiled"),
    ]
    for source in sources:
        digest.update(source.read_bytes())
    return f"{library}-{digest.hexdigest()[:20]}.bin"


def _modules(package: Traversable) -> list[Traversable]:
    return sorted((each for each in package.iterdir() if each.name.endswith(".py")), key=lambda each: each.name)


def folder() -> Path:
    """The user's cache folder or, where that cannot be written, a private one that goes with the process."""
    return _usable_folder(os.environ.get("OVERLOAD_SCHED_CACHE") or os.environ.get("NUMBA_CACHE_DIR") or "")


@cache
def _usable_folder(chosen: str) -> Path:
    with suppress(OSError, RuntimeError):  # the latter where the user has no home
        wanted = Path(chosen or _users_folder()).expanduser().absolute()
        if not all(os.access(wanted / file_name(library), os.R_OK) for library in LIBRARIES):
            wanted.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=wanted).close()
        return wanted
    try:
        _private.append(tempfile.TemporaryDirectory(prefix="overload-sched-", ignore_cleanup_errors=True))
    except OSError:
        return Path(os.devnull)  # nothing can be kept anywhere, as the compiler will say
    atexit.register(_private[-1].cleanup)
    return Path(_private[-1].name)


def _users_folder() -> str:
    from platformdirs import user_cache_dir

    return user_cache_dir("overload-sched", appauthor=False)


def is_private(folder: Path) -> bool:
    return any(Path(each.name) == folder for each in _private)


def sealed(code: bytes) -> bytes:
    return hashlib.sha256(code).digest() + code


def read_code(path: Path) -> bytes | None:
    """The machine code in a cache file, or None if the file is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    code = content[32:]
    return code if sealed(code) == content else None
