"""One connection to one broker. Only this file and subscription.py use aiomqtt's inner parts."""

import asyncio
import contextlib
import socket
import ssl
import struct
import time
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, TypeVar

import aiomqtt
from aiomqtt.exceptions import MqttConnectError
from paho.mqtt.client import WebsocketConnectionError

from rigmon.mqtt.login import Login
from rigmon.site.outputs.mqtt import Broker

KEEPALIVE_S = 10
ANSWER_S = 10.0
MOST_UNACKNOWLEDGED = 10_000
_LATE_S = 1.0
LOST = "the connection was lost"

_T = TypeVar("_T")


class BrokerError(Exception):
    """The connection failed or ended. The message gives the cause."""


class NoLoginError(BrokerError):
    """The broker hung up before it answered the login, so it gave no reason."""


class _HungUpError(aiomqtt.MqttError):
    pass


class Connection(aiomqtt.Client):
    """One MQTT connection, used once: `open`, `watch`, `close`.

    aiomqtt publishes only from a task, takes time in proportion to the messages in flight, and
    leaves its socket open when the broker is silent. This adds plain calls that write at once.
    """

    def __init__(
        self,
        broker: Broker,
        login: Login,
        client_id: str,
        will: aiomqtt.Will | None = None,
        clean_session: bool = True,
    ) -> None:
        super().__init__(
            broker.host,
            broker.port,
            username=login.username,
            password=login.password,
            tls_context=login.tls if broker.tls else None,
            identifier=client_id,
            will=will,
            clean_session=clean_session,
            keepalive=KEEPALIVE_S,
            timeout=ANSWER_S,
            # No limit, or paho would queue an alarm behind others. Senders keep their own windows.
            max_inflight_messages=0,
            transport="websockets" if broker.websocket_path else "tcp",
            websocket_path=broker.websocket_path,
        )
        self._client.disable_logger()
        self.broker, self._client_id = broker, client_id
        # Nothing is queued, as some brokers send messages that nobody asked for.
        self.on_message: Callable[[aiomqtt.Message], None] | None = None
        self._unacknowledged: OrderedDict[int, tuple[float, asyncio.Future[None]]] = OrderedDict()
        self._is_connecting = self._is_closed = self._was_acknowledged = False
        for outcome in (self._connected, self._disconnected):
            outcome.add_done_callback(lambda done: done.cancelled() or done.exception())

    async def open(self) -> None:
        self._is_connecting = True
        try:
            await self.__aenter__()
        except _HungUpError as error:
            raise NoLoginError(str(error)) from None
        except (aiomqtt.MqttError, ValueError) as error:
            raise BrokerError(_error_message(error, self._client_id)) from None
        if not (sock := self._socket()):
            # aiomqtt forgets a loss that comes just after CONNACK.
            raise BrokerError(LOST)
        with contextlib.suppress(OSError):
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    async def watch(self) -> None:
        """Raise BrokerError when the connection ends or the broker stops acknowledging."""
        while not self._disconnected.done():
            if self._longest_wait_s() > ANSWER_S:
                raise BrokerError(f"the broker acknowledged nothing for {ANSWER_S:g} s")
            await asyncio.wait([self._disconnected], timeout=ANSWER_S / 10)
        cause = self._disconnected.exception()
        raise cause if isinstance(cause, BrokerError) else BrokerError(LOST)

    async def while_open(self, job: Coroutine[Any, Any, None]) -> None:
        """Run a job to its end, or raise BrokerError when the connection ends first."""
        tasks = [asyncio.create_task(job), asyncio.create_task(self.watch())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
        await asyncio.gather(*done)

    def send(self, topic: str, payload: bytes, *, retain: bool) -> asyncio.Future[None]:
        """Write now at QoS 1. The future ends on PUBACK, and never if the connection is lost."""
        acknowledged = self._loop.create_future()
        if len(self._unacknowledged) >= MOST_UNACKNOWLEDGED:
            self._fail(f"the broker left {MOST_UNACKNOWLEDGED} messages unacknowledged")
        if not self._disconnected.done():
            sent = self._client.publish(topic, payload, 1, retain)
            self._unacknowledged[sent.mid] = time.monotonic(), acknowledged
            self._write()
        return acknowledged

    def offer(self, topic: str, payload: bytes) -> bool:
        """Write now at QoS 0, unless the link is behind. Say whether it was written."""
        is_behind = self._client.want_write() or self._longest_wait_s() > _LATE_S
        if is_behind or self._disconnected.done():
            return False
        # Nothing answers at QoS 0, and paho takes longer to make a callback than to send.
        self._client.on_publish = None
        try:
            self._client.publish(topic, payload)
            self._write()
        finally:
            self._client.on_publish = self._on_publish
        return not self._disconnected.done()

    def close(self, *, gracefully: bool = False) -> None:
        """Close at once. Unless it is done gracefully, the broker publishes the will."""
        self._is_closed = True
        if self._is_connecting:
            return  # the thread that connects still has the socket
        if gracefully:
            self._client.disconnect()
            self._write()
        elif sock := self._socket():
            # Discard what is unsent, or it could arrive after newer states.
            with contextlib.suppress(OSError):
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self._client._sock_close()
        self._fail("the connection was closed")

    def _socket(self) -> socket.socket | None:
        """The socket itself, which paho wraps for WebSockets."""
        sock = self._client.socket()
        sock = getattr(sock, "_socket", sock)
        return sock if isinstance(sock, socket.socket) else None

    def _longest_wait_s(self) -> float:
        oldest = next(iter(self._unacknowledged.values()), None)
        return time.monotonic() - oldest[0] if oldest else 0.0

    def _fail(self, cause: str) -> None:
        if not self._disconnected.done():
            self._disconnected.set_exception(BrokerError(cause))

    def _write(self) -> None:
        try:
            self._client.loop_write()
        except OSError:
            self._fail(LOST)

    def _client_connect(self) -> None:
        try:
            super()._client_connect()
        finally:
            self._loop.call_soon_threadsafe(self._on_connect_finished)

    def _on_connect_finished(self) -> None:
        self._is_connecting = False
        if self._is_closed:
            self.close()
        else:
            self._write_when_ready()

    def _on_socket_register_write(self, *_: Any, **__: Any) -> None:
        if not self._is_connecting:
            self._loop.call_soon(self._write_when_ready)

    def _write_when_ready(self) -> None:
        if (sock := self._client.socket()) and self._client.want_write():
            self._loop.add_writer(sock.fileno(), self._write)

    def _on_publish(self, client: Any, userdata: Any, mid: int, *_: Any, **__: Any) -> None:
        self._was_acknowledged = True
        if (waiting := self._unacknowledged.pop(mid, None)) and not waiting[1].done():
            waiting[1].set_result(None)

    def _on_message(self, client: Any, userdata: Any, message: Any) -> None:
        if self.on_message:
            self.on_message(aiomqtt.Message._from_paho_message(message))

    def _on_disconnect(self, *_: Any, **__: Any) -> None:
        if not self._connected.done():
            fix = (
                "cert_file and key_file"
                if self.broker.tls
                else "whether it needs mqtts:// or ws://"
            )
            cause = f"the broker hung up before the login: check {fix}, and mqtt.client_id"
            self._connected.set_exception(_HungUpError(cause))
        if self._unacknowledged and not self._was_acknowledged:
            fix = (
                "check its access rules; one that retains nothing needs mqtt.retain = false; "
                "NATS before 2.10 needs mqtt.escape_dots = true"
            )
            self._fail(f"the broker hung up at the first message: {fix}")
        self._fail(LOST)

    async def _wait_for(self, fut: Awaitable[_T], timeout: float | None) -> _T:  # noqa: ASYNC109
        # In Python 3.11, the asyncio.wait_for that aiomqtt uses can swallow a cancellation.
        try:
            async with asyncio.timeout(timeout or self.timeout):
                return await fut
        except TimeoutError:
            raise aiomqtt.MqttError("the broker does not answer") from None


def _error_message(error: Exception, client_id: str) -> str:
    if isinstance(error, MqttConnectError):
        login = "the broker refused the login: check the username and password"
        set_id = f"set mqtt.client_id to one that it allows in place of {client_id!r}"
        if error.rc == "Bad user name or password":
            return login
        if error.rc == "Client identifier not valid":
            return f"the broker refused the client id: {set_id}"
        if error.rc == "Not authorized":  # Brokers give this one answer for both causes.
            return f"{login}, or {set_id}"
        return f"the broker refused the connection: {error.rc}"
    match cause := error.__context__:
        case WebsocketConnectionError():
            return "it refused WebSockets: check the URL's port and path, and ws:// or wss://"
        case ssl.SSLCertVerificationError():
            return (
                f"the broker's certificate is not trusted ({cause.verify_message.rstrip('.')}): "
                "check ca_file, the host name and this machine's clock"
            )
        case ssl.SSLError() | ConnectionResetError():
            return "TLS failed: check that the port speaks TLS, and cert_file and key_file"
        case ConnectionRefusedError():
            return "nothing listens there: check that the broker is running"
        case socket.gaierror():
            return "the host name is not known"
        case TimeoutError():
            return "the broker does not answer"
    return str(error)
