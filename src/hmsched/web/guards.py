"""Keeps other sites out. Any page in the browser can send requests to loopback, also under a name of its own."""

from __future__ import annotations

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hmsched.web.limits import MAX_REQUEST_BYTES

_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "referrer-policy": "same-origin",
    "cache-control": "no-cache",
}


class Guarded:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = [name + ("" if port == 80 else f":{port}") for name in ("127.0.0.1", "localhost")]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if scope["type"] != "lifespan" and not self._is_own(Headers(scope=scope)):
            app = PlainTextResponse(f"This server answers only its own page, at http://{self._hosts[0]}/\n", 403)
        await app(scope, receive, with_headers)

    def _is_own(self, headers: Headers) -> bool:
        host = headers.get("host", "").lower()
        return host in self._hosts and headers.get("origin", f"http://{host}") == f"http://{host}"


async def limited_body(request: Request) -> bytes:
    """The rest of a body that is too large is read and dropped, since a browser hears no answer before it is sent."""
    body, size = bytearray(), 0
    async for chunk in request.stream():
        size += len(chunk)
        if size <= MAX_REQUEST_BYTES:
            body += chunk
    if size > MAX_REQUEST_BYTES:
        raise HTTPException(413, f"That is more than {MAX_REQUEST_BYTES // 10**6} MB, which is the page's limit.")
    return bytes(body)
