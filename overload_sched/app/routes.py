"""The requests, the files and the page's own scripts, over HTTP."""

import json
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from functools import partial
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic import ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from overload_sched.app import takeaway, views, wording
from overload_sched.app.guards import Guard
from overload_sched.app.requests import Changes, Queries, open_file
from overload_sched.app.stage import Source
from overload_sched.app.turns import giving_way
from overload_sched.app.workspace import Workspace
from overload_sched.errors import InputError, printable
from overload_sched.problem.model import limits

_STATIC = files("overload_sched.app") / "static"
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_REQUEST_BYTES = 1_000_000  # of anything but a file


class TooLargeError(InputError):
    pass


def _assets(folder: Traversable, prefix: str = "") -> dict[str, Traversable]:
    found = {prefix + each.name: each for each in folder.iterdir() if Path(each.name).suffix in _TYPES}
    for each in folder.iterdir():
        found |= _assets(each, f"{prefix}{each.name}/") if each.is_dir() else {}
    return found


async def _chunks(request: Request, most: int) -> AsyncIterator[bytes]:
    size, stated = 0, request.headers.get("content-length", "")
    refusal = TooLargeError(f"The file is larger than the limit of {most:,} bytes.")
    if stated.isdecimal() and int(stated) > most:
        raise refusal
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise refusal
        yield chunk


def _json(data: Any, status: int = 200) -> Response:
    return Response(json.dumps(data, separators=(",", ":"), default=float), status, media_type="application/json")


def application(workspace: Workspace, host: str, token: str) -> ASGIApp:
    assets = _assets(_STATIC)

    def changed(act: Callable[[], Any], version: object, request: object) -> Response:
        with workspace.lock:
            if (part := workspace.change(act, version, request)) is not None:
                return _json({**part, "version": workspace.version})
        return _json(views.of_workspace(workspace))

    def call(kind: type[Changes | Queries], name: str) -> Callable[[Request], Awaitable[Response]]:
        method = validate_call(getattr(kind(workspace), name))

        def answer(arguments: dict[str, Any]) -> Response:
            if kind is Queries:
                with giving_way():
                    return _json(method(**arguments))
            version, request = arguments.pop("version", None), arguments.pop("request", None)
            return changed(partial(method, **arguments), version, request)

        async def endpoint(request: Request) -> Response:
            body = b"".join([chunk async for chunk in _chunks(request, _REQUEST_BYTES)])
            try:
                arguments = dict(json.loads(body or b"{}").items())
            except (ValueError, AttributeError, RecursionError):
                raise InputError("the request is not a JSON object") from None
            return await run_in_threadpool(answer, arguments)

        return endpoint

    async def upload(request: Request) -> Response:
        name = request.query_params.get("name", "")
        source = Source(printable(name)[-limits.NAME_LENGTH :], workspace.place_for(name))
        try:
            with source.copy.open("wb") as stream:
                async for chunk in _chunks(request, limits.FILE_BYTES):
                    stream.write(chunk)
        except (TooLargeError, ClientDisconnect):
            source.copy.unlink()
            raise
        act = partial(open_file, workspace, source)
        return await run_in_threadpool(changed, act, None, request.query_params.get("request"))

    def download(request: Request) -> Response:
        version = request.query_params.get("version")
        work = workspace.as_shown(int(version) if version and version.isdecimal() and len(version) < 20 else version)
        if (offer := takeaway.downloads(work).get(request.path_params["kind"])) is None:
            raise InputError("there is no such file to take away")
        written: Any = offer.write(path := workspace.place_for(offer.name))
        notes = json.dumps(list(map(wording.with_fields, written or ())))
        return FileResponse(path, filename=offer.name, headers={"X-Notes": quote(notes)})

    def page(request: Request) -> Response:
        text = (_STATIC / "index.html").read_text("utf-8")
        return HTMLResponse(text.replace("{token}", token).replace("{limit}", str(limits.FILE_BYTES)))

    def asset(request: Request) -> Response:
        if (file := assets.get(request.path_params["name"])) is None:
            return Response(status_code=404)
        return Response(file.read_bytes(), media_type=_TYPES[Path(file.name).suffix])

    def refused(request: Request, error: Exception) -> Response:
        if isinstance(error, ValidationError):
            detail = error.errors()[0]
            place = " ".join(map(str, detail["loc"]))
            error = InputError(detail["msg"], "--time-limit" if place == "limit" else place)
        message = workspace.told(error) if isinstance(error, InputError) else "The upload was cut short."
        return _json({"error": message}, 413 if isinstance(error, TooLargeError) else 400)

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        await run_in_threadpool(workspace.close)

    kinds: tuple[type[Changes | Queries], ...] = (Changes, Queries)
    calls = [(kind, name) for kind in kinds for name in vars(kind) if not name.startswith("_")]
    inner = [Route(f"/api/{name}", call(kind, name), methods=["POST"]) for kind, name in calls]
    inner += [Route("/api/upload", upload, methods=["POST"]), Route("/take/{kind}", download)]
    routes = [Route("/", page), Mount(f"/{token}", routes=[*inner, Route("/static/{name:path}", asset)])]
    handlers = dict.fromkeys((InputError, ValidationError, ClientDisconnect), refused)
    return Guard(Starlette(routes=routes, exception_handlers=handlers, lifespan=lifespan), host, token)
