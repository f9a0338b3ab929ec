"""A persistent session whose owner says when a message is acknowledged."""

import io
import logging
import ssl
from collections.abc import Callable, Iterable
from typing import Any, cast

import aiomqtt

from rigmon.mqtt.connection import BrokerError, Connection
from rigmon.mqtt.login import Login
from rigmon.mqtt.packets import Splitter
from rigmon.site.outputs.mqtt import Broker

_log = logging.getLogger(__name__)

_READ_BYTES = 64 * 1024

# The session, the topic, the payload, and the id to acknowledge, which is 0 at QoS 0.
Take = Callable[["Subscription", str, bytes, int], None]


class Subscription(Connection):
    """A connection that receives messages, and acknowledges them only when told to.

    paho would hold a packet of up to 256 MB whole, and make four system calls for each one.
    So the messages are read here, and paho is fed the other packets.
    """

    def __init__(self, broker: Broker, login: Login, client_id: str, take: Take) -> None:
        super().__init__(broker, login, client_id, clean_session=False)
        self.is_resumed = False  # the broker still had the session
        self._take, self._splitter, self._unread = take, Splitter(), io.BytesIO()
        self._client.manual_ack_set(True)
        self._receive = self._client._sock_recv
        self._client._sock_recv = self._feed  # type: ignore[method-assign]

    async def follow(self, filters: dict[str, int]) -> None:
        """Subscribe to each filter at its QoS."""
        try:
            granted = await self.subscribe(list(filters.items()))
        except aiomqtt.MqttError:
            raise BrokerError("the broker did not answer the subscription") from None
        for (wanted, qos), code in zip(filters.items(), granted, strict=False):
            given = cast(Any, code).value
            if given >= 0x80:
                raise BrokerError(f"the broker refused {wanted}: check its access rules")
            if given < qos:
                _log.warning(
                    "%s grants only QoS 0 for %s: messages can be lost", self.broker, wanted
                )

    def acknowledge(self, packet_ids: Iterable[int]) -> None:
        """In the order in which they came (MQTT 3.1.1, 4.6). After a loss it does nothing."""
        if not self._disconnected.done():
            for packet_id in packet_ids:
                self._client.ack(packet_id, 1)
            self._write()

    def pause(self) -> None:
        """Read no more, so that the broker holds the rest. A long pause ends the connection."""
        if sock := self._client.socket():
            self._loop.remove_reader(sock.fileno())

    def resume(self) -> None:
        if (sock := self._client.socket()) and not self._is_closed:
            self._loop.add_reader(sock.fileno(), self._read)

    def _read(self) -> None:
        self._read_once()
        # One TLS record can hold many WebSocket frames, and the loop cannot see those that wait.
        while isinstance(sock := self._socket(), ssl.SSLSocket) and sock.pending():
            if self._disconnected.done():
                return
            self._read_once()

    def _read_once(self) -> None:
        try:
            chunk = self._receive(_READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            chunk = b""
        try:
            for packet in self._splitter.feed(chunk):
                if isinstance(packet, bytes):
                    self._unread = io.BytesIO(packet)
                    self._client.loop_read()
                else:
                    self._take(self, *packet)
        except Exception as error:
            self._fail(f"the broker sent what is not MQTT: {error}")
            chunk = b""
        if not chunk:
            self.pause()
            self._on_disconnect()

    def _feed(self, bufsize: int) -> bytes:
        if data := self._unread.read(bufsize):
            return data
        raise BlockingIOError

    def _on_socket_open(self, *arguments: Any, **named: Any) -> None:
        super()._on_socket_open(*arguments, **named)
        self._loop.call_soon_threadsafe(self.resume)

    def _on_connect(self, client: Any, userdata: Any, flags: Any, *rest: Any, **named: Any) -> None:
        self.is_resumed = flags.session_present
        super()._on_connect(client, userdata, flags, *rest, **named)
