"""Who may ask: only this page, with its key. And what a browser may do with the answers."""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}
SANDBOXED = {
    "content-security-policy": "sandbox allow-scripts allow-modals; default-src 'none'; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline'; img-src data:"
}
"""The headers of the report and the labels, which give them an origin of their own."""


class Guard:
    """Middleware that refuses a request for another host, from another site, or without the key.

    The key is in the first address, and the first step of every other path. A cookie would go to every port.
    """

    def __init__(self, app: ASGIApp, key: str, port: int) -> None:
        self._app, self._key = app, key.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if host not in self._hosts:
            return "This page answers only at 127.0.0.1."
        is_first = scope["path"] == "/"
        is_foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_first
        if is_foreign or headers.get("origin", f"http://{host}") != f"http://{host}":
            return "This page answers no other site."
        given = QueryParams(scope["query_string"]).get("key", "") if is_first else f"{scope['path']}/".split("/")[1]
        if not secrets.compare_digest(given.encode("utf-8", "replace"), self._key):
            return "The key is missing or old. Use the launcher, or the address that hullpair serve printed."
        return ""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass the request on, or answer 403; add the security headers either way."""

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope)
        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, with_headers)
