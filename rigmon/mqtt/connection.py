"""One connection to one broker. Only this file and subscription.py use aiomqtt's inner parts."""

import asyncio
import contextlib
import socket
import ssl
import struct
import time
from collections import OrderedDict
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

import aiomqtt
from aiomqtt.exceptions import MqttConnectError

from rigmon.mqtt.login import Login
from rigmon.site.outputs.mqtt import Broker

KEEPALIVE_S = 10
ANSWER_S = 10.0
MOST_UNACKNOWLEDGED = 10_000
_LATE_S = 1.0

_T = TypeVar("_T")


class BrokerError(Exception):
    """The connection failed or ended. The message gives the cause."""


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
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        self._client.disable_logger()
        self.broker = broker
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
        except (aiomqtt.MqttError, ValueError) as error:
            raise BrokerError(_error_message(error)) from None
        if not self._client.socket():
            # aiomqtt forgets a loss that comes just after CONNACK.
            raise BrokerError("the connection was lost")

    async def watch(self) -> None:
        """Raise BrokerError when the connection ends or the broker stops acknowledging."""
        while not self._disconnected.done():
            if self._longest_wait_s() > ANSWER_S:
                raise BrokerError(f"the broker acknowledged nothing for {ANSWER_S:g} s")
            await asyncio.wait([self._disconnected], timeout=ANSWER_S / 10)
        cause = self._disconnected.exception()
        raise cause if isinstance(cause, BrokerError) else BrokerError("the connection was lost")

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
        elif isinstance(sock := self._client.socket(), socket.socket):
            # Discard what is unsent, or it could arrive after newer states.
            with contextlib.suppress(OSError):
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self._client._sock_close()
        self._fail("the connection was closed")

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
            self._fail("the connection was lost")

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
            fix = "cert_file and key_file" if self.broker.tls else "whether it needs mqtts://"
            cause = f"the broker hung up before the login: check {fix}"
            self._connected.set_exception(aiomqtt.MqttError(cause))
        if self._unacknowledged and not self._was_acknowledged:
            fix = "check its access rules; NATS before 2.10 needs mqtt.escape_dots = true"
            self._fail(f"the broker hung up at the first message: {fix}")
        self._fail("the connection was lost")

    async def _wait_for(self, fut: Awaitable[_T], timeout: float | None) -> _T:  # noqa: ASYNC109
        # In Python 3.11, the asyncio.wait_for that aiomqtt uses can swallow a cancellation.
        try:
            async with asyncio.timeout(timeout or self.timeout):
                return await fut
        except TimeoutError:
            raise aiomqtt.MqttError("the broker does not answer") from None


def _error_message(error: Exception) -> str:
    if isinstance(error, MqttConnectError):
        if error.rc in ("Bad user name or password", "Not authorized"):
            return "the broker refused the login: check the username and password"
        return f"the broker refused the connection: {error.rc}"
    match cause := error.__context__:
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
