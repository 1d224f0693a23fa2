"""Long work that gives way to a short request."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SHORT_TURN = 0.0002  # seconds
_USUAL_TURN = sys.getswitchinterval()
_lock = threading.Lock()
_running: set[int] = set()


@contextmanager
def giving_way() -> Iterator[None]:
    """A tick lets go of the interpreter at each call into NumPy, and would wait a whole turn to get it back."""
    with _lock:
        _running.add(threading.get_ident())
        sys.setswitchinterval(_SHORT_TURN)
    try:
        yield
    finally:
        with _lock:
            _running.discard(threading.get_ident())
            sys.setswitchinterval(_SHORT_TURN if _running else _USUAL_TURN)
