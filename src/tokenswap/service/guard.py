"""Who may talk to the server."""

from __future__ import annotations

import secrets
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tokenswap.service.settings import is_loopback

_PUBLIC = ("/", "/health", "/docs", "/openapi.json", "/examples", "/choices")
_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'"


def _host(authority: str) -> str:
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""


class Guard:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self.app, self.token = app, token

    def refusal(self, path: str, headers: Headers) -> tuple[int, str] | None:
        host, origin = headers.get("host", ""), headers.get("origin")
        if origin is not None and origin.partition("://")[2].lower() != host.lower():
            return 403, "Origin: pages from other origins may not use this server"
        if self.token is None:
            # Another site can point its own name at loopback, and is then the same origin.
            allowed = is_loopback(_host(host))
            return None if allowed else (403, "Host: without an access token, use localhost")
        scheme, _, given = headers.get("authorization", "").partition(" ")
        is_known = scheme.lower() == "bearer" and secrets.compare_digest(
            given.strip().encode(), self.token.encode()
        )
        if is_known or path in _PUBLIC or path.startswith("/static"):
            return None
        return 401, "Authorization: send the server's access token, as 'Bearer TOKEN'"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["X-Content-Type-Options"] = "nosniff"
                if scope["path"] != "/docs":  # Swagger UI starts from an inline script
                    headers["Content-Security-Policy"] = _POLICY
            await send(message)

        if scope["type"] == "http" and (
            refusal := self.refusal(scope["path"], Headers(scope=scope))
        ):
            status, detail = refusal
            challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else None
            await JSONResponse({"detail": detail}, status, challenge)(scope, receive, with_policy)
        else:
            await self.app(scope, receive, with_policy)
