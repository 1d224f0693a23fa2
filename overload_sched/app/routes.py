"""The page's requests. Each that changes something answers with the whole view."""

import json
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

from pydantic import Field, ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from overload_sched.app import searches, takeaway, view
from overload_sched.app.guards import Guard
from overload_sched.app.question import from_page
from overload_sched.app.stage import Source
from overload_sched.app.workspace import Workspace
from overload_sched.errors import InputError, printable
from overload_sched.plans.model.question import Question
from overload_sched.problem.model import limits

_HERE = files("overload_sched.app")
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_ASSETS = {file.name: file for file in (_HERE / "static").iterdir() if Path(file.name).suffix in _TYPES}
_ASSETS["page.css"] = files("overload_sched.report.pages") / "templates" / "page.css"
_EXAMPLE = _HERE / "examples" / "office-fit-out.csv"
_REQUEST_BYTES = 1_000_000  # of anything but a file

Seconds = Annotated[float, Field(gt=0, le=86_400)]
Slots = Annotated[int, Field(ge=-2 * limits.HORIZON, le=2 * limits.HORIZON)]


class TooLargeError(InputError):
    pass


class Changes:
    """What the planner can do. Each method is a request, whose JSON holds its arguments."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def example(self) -> None:
        (copy := self._workspace.place_for(_EXAMPLE.name)).write_bytes(_EXAMPLE.read_bytes())
        self._workspace.open(Source(_EXAMPLE.name, copy), Question())

    def retry(self, question: dict[str, Any]) -> None:
        if refusal := self._workspace.refusal:
            self._workspace.open(refusal.source, from_page(question, refusal.question))

    def dismiss(self) -> None:
        self._workspace.refusal = None

    def ask(self, question: dict[str, Any]) -> None:
        stage = self._workspace.stage
        self._workspace.push(stage.asked(from_page(question, stage.question)))

    def solve(self, limit: Seconds) -> None:
        self._workspace.begin(searches.solved, limit)

    def move(self, key: str, by: Slots) -> None:
        """A task that is put somewhere is pinned there."""
        stage, moves = self._workspace.stage, self._workspace.steering.moves(key, by)
        self._workspace.push(stage.moved(moves).pinned(key))

    def pin(self, key: str) -> None:
        """Or frees a task that is pinned."""
        stage, _ = self._workspace.stage, self._workspace.steering.bar(key)
        self._workspace.push(stage.freed(key) if key in stage.pins else stage.pinned(key))

    def undo(self) -> None:
        self._workspace.undo()

    def apply(self, number: Annotated[int, Field(ge=0)], limit: Seconds) -> None:
        stage = self._workspace.stage
        if stage.answer is None or number >= len(stage.answer.cures):
            raise InputError("there is no such suggestion")
        self._workspace.begin(partial(searches.with_suggestion, number), limit)

    def curve(self, limit: Seconds) -> None:
        self._workspace.begin(searches.traced, limit)

    def pick(self, horizon: int) -> None:
        stage = self._workspace.stage
        if stage.curve is None or horizon not in stage.curve.results:
            raise InputError("there is no such point")
        self._workspace.push(stage.at_point(horizon))

    def close_curve(self) -> None:
        self._workspace.history[-1] = replace(self._workspace.stage, curve=None)


class Queries:
    """Requests that leave the plan as it is, and so wait for nothing."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def view(self) -> Any:
        return view.of_workspace(self._workspace)

    def progress(self) -> Any:
        return view.of_search(self._workspace.search)

    def stop(self) -> None:
        self._workspace.stop()

    def price(self, key: str, by: Slots) -> Any:
        return view.of_price(self._workspace.steering.price(key, by), self._workspace.stage, key)

    def causes(self, resource: str, first: Slots, end: Slots) -> Any:
        return view.of_causes(self._workspace, resource, first, end)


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
    def call(kind: type[Changes | Queries], name: str) -> Callable[[Request], Awaitable[Response]]:
        method = validate_call(getattr(kind(workspace), name))

        def answer(arguments: dict[str, Any]) -> Response:
            version = arguments.pop("version", None)
            if kind is Queries:
                return _json(method(**arguments))
            with workspace.changing(version):
                method(**arguments)
            return _json(view.of_workspace(workspace))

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

        def answer() -> Response:
            with workspace.changing():
                workspace.open(source, Question())
            return _json(view.of_workspace(workspace))

        return await run_in_threadpool(answer)

    def download(request: Request) -> Response:
        if (offer := takeaway.downloads(workspace.stage).get(request.path_params["kind"])) is None:
            raise InputError("there is no such file to take away")
        notes = offer.write(path := workspace.place_for(offer.name)) or []
        return FileResponse(path, filename=offer.name, headers={"X-Notes": quote(json.dumps(notes))})

    def page(request: Request) -> Response:
        text = (_HERE / "static" / "index.html").read_text("utf-8")
        return HTMLResponse(text.replace("{token}", token).replace("{limit}", str(limits.FILE_BYTES)))

    def asset(request: Request) -> Response:
        if (file := _ASSETS.get(request.path_params["name"])) is None:
            return Response(status_code=404)
        return Response(file.read_bytes(), media_type=_TYPES[Path(file.name).suffix])

    def refused(request: Request, error: Exception) -> Response:
        if isinstance(error, ValidationError):
            detail = error.errors()[0]
            error = InputError(detail["msg"], " ".join(map(str, detail["loc"])))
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
    routes = [Route("/", page), Mount(f"/{token}", routes=[*inner, Route("/static/{name}", asset)])]
    handlers = dict.fromkeys((InputError, ValidationError, ClientDisconnect), refused)
    return Guard(Starlette(routes=routes, exception_handlers=handlers, lifespan=lifespan), host, token)
