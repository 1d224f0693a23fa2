"""Only the browser tab that was given the address may use the server."""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        "base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """The page has the token in its query, and all else as the first step of its path.

    It is never in a cookie, which a browser would also send to every other port of this machine.
    """

    def __init__(self, app: ASGIApp, host: str, token: str) -> None:
        self._app, self._host, self._token = app, host, token.encode()

    def _objection(self, scope: Scope) -> str:
        headers, origin = Headers(scope=scope), f"http://{self._host}"
        if headers.getlist("host") != [self._host]:
            return f"This server answers only as {self._host}."
        if headers.getlist("origin") not in ([], [origin]):
            return "This server answers only its own page."
        given = scope["path"].lstrip("/").partition("/")[0] or QueryParams(scope["query_string"]).get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return "Use the whole address that overload-sched printed, with its token."
        return ""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        objection = "" if scope["type"] == "lifespan" else self._objection(scope)
        await (PlainTextResponse(objection, 403) if objection else self._app)(scope, receive, with_headers)
