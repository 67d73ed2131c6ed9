"""Who may see the page's data, and who may act. Every request passes through here first."""

import asyncio
import hmac
import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from daq.bench.load import Bench
from daq.bench.schema import problem
from daq.bench.text import read_text
from daq.bench.web import Web
from daq.service.web.wording import wants_russian, with_russian

_SHORTEST_TOKEN = 16
_LONGEST_BODY = 4096
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def read_token(bench: Bench, settings: Web) -> str | None:
    if settings.token_file is None:
        return None
    token = read_text(bench.beside(settings.token_file)).strip()
    if len(token) < _SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in token):
        cause = f"must hold one word of at least {_SHORTEST_TOKEN} Latin letters and digits"
        raise problem(bench.path, "web.token_file", f"{cause}. Make one with: openssl rand -hex 16")
    return token


class Access:
    def __init__(self, app: ASGIApp, settings: Web, token: str | None) -> None:
        self._app, self._token, self._private = app, token, settings.is_private
        self._names = {"localhost", *settings.hosts, *(() if self._private else (socket.gethostname().lower(),))}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        scope["has_token"] = self._has_token(headers)
        refusal = self._refusal(scope, headers)
        app = self._app
        if refusal is not None:
            said = {"error": refusal[1]}
            if wants_russian(headers):
                said = await asyncio.to_thread(with_russian, said)
            app = JSONResponse(said, refusal[0])
        await app(scope, receive, send_guarded)

    def _refusal(self, scope: Scope, headers: Headers) -> tuple[int, str] | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._is_ours(host):
            return 403, "The page is not served under this name. Add the name to web.hosts in the bench file."
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return 403, "Another site may not use this page."
        if scope["method"] in ("GET", "HEAD"):
            # The page's own files hold no data, and it needs them to ask for the token.
            public = scope["path"] in ("/", "/api/access") or scope["path"].startswith("/static/")
            return None if self._private or public or scope["has_token"] else (401, "The token is missing or wrong.")
        if self._token is None:
            return 403, "The page is read-only. Give web.token_file in the bench file to act from it."
        if not scope["has_token"]:
            return 401, "The token is missing or wrong."
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > _LONGEST_BODY:
            return 413, f"A request must state its length, of at most {_LONGEST_BODY} bytes."
        return None

    def _has_token(self, headers: Headers) -> bool:
        given = headers.get("authorization", "").encode("latin-1")
        return self._token is not None and hmac.compare_digest(given, f"Bearer {self._token}".encode())

    def _is_ours(self, host: str) -> bool:
        """A foreign name that resolves to this computer is how another site would get in (DNS rebinding)."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or ipaddress.ip_address(name).is_loopback or not self._private
        except ValueError:
            return False
