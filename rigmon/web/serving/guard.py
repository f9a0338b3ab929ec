"""What every request passes before any route sees it. A route is closed unless opened here."""

import asyncio
import re
import socket

from fastapi import HTTPException
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rigmon.site.outputs.http import Http, ip_address
from rigmon.web.serving import limits
from rigmon.web.serving.access import Keyring, Role, require
from rigmon.web.serving.replies import Turns, problem

# A browser cannot send a token when it opens a page, so these hold nothing of the site.
_PUBLIC = re.compile(r"/|/planner|/healthz|/static/.*")
_HOST = re.compile(r"(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+))(?::[0-9]{1,5})?")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """ASGI middleware that checks each request's body size, host, origin and token."""

    def __init__(self, app: ASGIApp, http: Http, keyring: Keyring) -> None:
        self._app, self._keyring, self._turns = app, keyring, Turns()
        machine = socket.gethostname()
        names = ("localhost", machine, f"{machine}.local", http.listen.host, *http.hosts)
        self._names = {name.lower().rstrip(".") for name in names}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await self._turns.wait()
        headers, unread = Headers(scope=scope), []
        try:
            # Read the body first. A refusal sent while it still arrives could be lost in a TCP
            # reset.
            unread.append(await _read_body(headers, receive))
            self._check_host(headers.get("host", ""))
            _check_origin(scope["method"], headers)
            self._check_token(scope, headers)
        except HTTPException as refusal:
            # Closing avoids reading the rest of a body that is too long or too slow.
            more = refusal.headers if unread else {"Connection": "close"}
            reply = problem(refusal.status_code, refusal.detail, more)
            await reply(scope, receive, send_with_headers)
            return

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        await self._app(scope, receive_again, send_with_headers)

    def _check_host(self, header: str) -> None:
        """Refuse unknown host names, against DNS rebinding.

        Anyone can point a name of their own at this address, and so become its origin.
        """
        match = _HOST.fullmatch(header.lower())
        host = (match["v6"] or match["name"]).rstrip(".") if match else ""
        if host not in self._names and not ip_address(host):
            fix = "use its IP address, or add the name to hosts under [http] in the site file"
            raise HTTPException(400, f"rigmon does not answer to the name {header[:80]!r}: {fix}")

    def _check_token(self, scope: Scope, headers: Headers) -> None:
        caller = self._keyring.identify(headers.get("authorization", ""))
        scope.setdefault("state", {})["caller"] = caller
        if scope["method"] not in ("GET", "HEAD"):
            require(caller, Role.OPERATOR)
        elif not _PUBLIC.fullmatch(scope["path"]):
            require(caller, Role.VIEWER)


def _check_origin(method: str, headers: Headers) -> None:
    """Another site may link to a page, and no more."""
    origin = headers.get("origin")
    is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") or (
        origin is not None and origin.partition("://")[2].lower() != headers["host"].lower()
    )
    if is_foreign and (method, headers.get("sec-fetch-dest")) != ("GET", "document"):
        raise HTTPException(403, "requests from a page of another origin are refused")


async def _read_body(headers: Headers, receive: Receive) -> Message:
    too_long = HTTPException(413, f"a body may have {limits.MOST_BODY_BYTES} bytes at most")
    if int(headers.get("content-length", 0)) > limits.MOST_BODY_BYTES:
        raise too_long
    body = b""
    try:
        async with asyncio.timeout(limits.CLIENT_TIMEOUT_S):
            while (message := await receive())["type"] == "http.request":
                body += message.get("body", b"")
                if len(body) > limits.MOST_BODY_BYTES:
                    raise too_long
                if not message.get("more_body"):
                    return {"type": "http.request", "body": body}
    except TimeoutError:
        raise HTTPException(
            408, f"the body did not come in {limits.CLIENT_TIMEOUT_S:g} s"
        ) from None
    raise HTTPException(400, "the body was cut short")
