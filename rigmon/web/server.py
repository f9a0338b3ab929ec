"""The HTTP server, as one task on the service's event loop."""

import asyncio
import contextlib
import errno
import ipaddress
import socket
from collections.abc import Iterator

import uvicorn

from rigmon.errors import InputError
from rigmon.site.outputs.http import Listen
from rigmon.web.app import create_app
from rigmon.web.backend import Backend
from rigmon.web.serving import limits
from rigmon.web.serving.access import Keyring
from rigmon.web.serving.connection import BoundedConnection
from rigmon.web.serving.guard import Guard

_BACKLOG = 128
_LAST_REPLIES_S = 1.0
_MENDS = {
    errno.EADDRINUSE: "stop what has that port, or choose another",
    errno.EACCES: "choose a port above 1023",
}


class _Uvicorn(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The signals are the service's, which has a ledger to close."""
        yield


def _bind(listen: Listen) -> socket.socket:
    family = socket.AF_INET6 if ":" in listen.host else socket.AF_INET
    try:
        return socket.create_server((listen.host, listen.port), family=family, backlog=_BACKLOG)
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        if number == errno.EADDRINUSE and listen.or_any_port:
            return _bind(Listen(listen.host, 0))
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        mend = _MENDS.get(number, 'use an address of this computer, or "0.0.0.0" for all of them')
        raise InputError(
            f"http.listen: cannot listen on {listen.host}:{listen.port}: {cause}: {mend}"
        ) from None


class WebServer:
    def __init__(self, backend: Backend) -> None:
        """It listens from now. Raises InputError if it cannot, or if a token cannot be read."""
        http = backend.site.http
        assert http
        with contextlib.ExitStack() as on_failure:
            self._socket = on_failure.enter_context(_bind(http.listen))
            config = uvicorn.Config(
                Guard(create_app(backend), http, Keyring(http)),
                http=BoundedConnection,
                ws="none",
                lifespan="off",
                log_config=None,
                log_level="error",
                access_log=False,
                proxy_headers=False,
                server_header=False,
                backlog=_BACKLOG,
                h11_max_incomplete_event_size=limits.MOST_HEAD_BYTES,
            )
            config.load()
            on_failure.pop_all()
        self._uvicorn = _Uvicorn(config)
        host, port = self._socket.getsockname()[:2]
        address = ipaddress.ip_address(host)
        if address.is_unspecified:
            host = "::1" if address.version == 6 else "127.0.0.1"
        self.url = f"http://[{host}]:{port}" if address.version == 6 else f"http://{host}:{port}"

    async def run(self) -> None:
        """Serve until cancelled. Then every connection is cut, so each page knows at once."""
        try:
            await self._uvicorn.serve([self._socket])
        finally:
            state = self._uvicorn.server_state
            for listener in self._uvicorn.servers if self._uvicorn.started else ():
                listener.close()
            self._socket.close()
            for connection in list(state.connections):
                connection.transport.abort()
            if state.tasks:
                await asyncio.wait(state.tasks, timeout=_LAST_REPLIES_S)
