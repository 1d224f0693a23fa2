"""Standard streams that outlast their reader or their disk, so that `| head` or a full disk costs no other output."""

import errno
import io
import sys
from typing import Any


class _Pipe(io.FileIO):
    failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the latter is how Windows says it
                self.failure = error
            return len(data)


def outlast_closed_pipes() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper) and stream is getattr(sys, f"__{name}__") and not stream.isatty():
            stream.flush()
            pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(pipe, stream.encoding, stream.errors, line_buffering=True))


def flushed() -> str | None:
    """Why some of standard output was lost, unless its reader had only left."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    pipe = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    if isinstance(pipe, _Pipe) and pipe.failure:
        return f"standard output cannot be written: {pipe.failure.strerror}"
    return None
