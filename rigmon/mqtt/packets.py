"""Cutting a broker's bytes into packets (MQTT 3.1.1, 2.2 and 3.3), in bounded memory."""

from collections.abc import Iterator
from typing import NamedTuple

LONGEST_PAYLOAD_BYTES = 256 * 1024
# The longest topic, its length and the packet's id, and enough to show that a payload is too long.
_KEPT_BYTES = 65_535 + 4 + LONGEST_PAYLOAD_BYTES + 1
_PUBLISH = 3


class Publish(NamedTuple):
    topic: str
    payload: bytes
    packet_id: int  # 0 at QoS 0


class Splitter:
    """Cuts the bytes from a broker into MQTT packets."""

    def __init__(self) -> None:
        self._rest = b""
        self._to_skip = 0

    def feed(self, chunk: bytes) -> Iterator[Publish | bytes]:
        """Each PUBLISH, and each other packet whole. An oversized one loses its tail.

        Raises ValueError if the bytes are not MQTT.
        """
        skipped = min(self._to_skip, len(chunk))
        self._to_skip -= skipped
        data, start = self._rest + chunk[skipped:], 0
        while header := _header(data, start):
            body, length = header
            end = body + min(length, _KEPT_BYTES)
            if end > len(data):
                break
            yield (
                _publish(data, start, body, end)
                if data[start] >> 4 == _PUBLISH
                else data[start:end]
            )
            start = body + length
        self._rest = data[start:]
        self._to_skip += max(start - len(data), 0)


def _header(data: bytes, start: int) -> tuple[int, int] | None:
    """Where the body starts and how long it is, once that has come."""
    length = 0
    for place, byte in enumerate(data[start + 1 : start + 5]):
        length |= (byte & 127) << 7 * place
        if byte < 128:
            return start + place + 2, length
        if place == 3:
            raise ValueError("a packet's length has over four bytes")
    return None


def _publish(data: bytes, start: int, body: int, end: int) -> Publish:
    qos = data[start] >> 1 & 3
    topic_end = body + 2 + int.from_bytes(data[body : body + 2])
    payload = topic_end + 2 * qos
    if qos > 1 or payload > end:
        raise ValueError("a PUBLISH is cut short, or above the QoS that was asked for")
    topic = data[body + 2 : topic_end].decode(errors="replace")
    return Publish(topic, data[payload:end], int.from_bytes(data[topic_end:payload]))
