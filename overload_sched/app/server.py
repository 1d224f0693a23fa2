"""Serves the page on 127.0.0.1, until Ctrl-C."""

import os
import secrets
import socket
from contextlib import suppress
from pathlib import Path

import uvicorn

from overload_sched import formats
from overload_sched.app.requests import open_file
from overload_sched.app.routes import application
from overload_sched.app.stage import Source
from overload_sched.app.workspace import Workspace
from overload_sched.errors import InputError
from overload_sched.formats.files import read_bytes

_HOST = "127.0.0.1"
_GRACE = 2  # seconds for a request to end after Ctrl-C


class Server:
    """It listens as soon as it is made, so `address` can be handed out before `run`."""

    def __init__(self, port: int = 0, file: Path | None = None) -> None:
        content = b""
        if file is not None:
            with formats.about(file):
                content = read_bytes(file)
        try:
            self._socket = socket.create_server((_HOST, port))
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            raise InputError(
                f"port {port} cannot be used: {cause}. Choose another, or leave it out", "--port"
            ) from None
        host, token = f"{_HOST}:{self._socket.getsockname()[1]}".removesuffix(":80"), secrets.token_urlsafe(24)
        self.address, self.workspace = f"http://{host}/?token={token}", Workspace()
        self._source = None if file is None else Source(str(file.absolute()), self.workspace.place_for(file.name), True)
        if self._source:
            self._source.copy.write_bytes(content)
        self._uvicorn = uvicorn.Server(
            uvicorn.Config(
                application(self.workspace, host, token),
                log_config=None,
                access_log=False,
                proxy_headers=False,
                ws="none",
                timeout_graceful_shutdown=_GRACE,
            )
        )

    def run(self) -> None:
        try:
            with suppress(KeyboardInterrupt):
                if self._source:
                    self._open(self._source)
                self._uvicorn.run([self._socket])
        finally:
            self.workspace.close()
            self._socket.close()

    def _open(self, source: Source) -> None:
        try:
            open_file(self.workspace, source)
        except InputError as error:
            self.workspace.failure = self.workspace.told(error)

    def stop(self) -> None:
        """From another thread."""
        self._uvicorn.should_exit = True
