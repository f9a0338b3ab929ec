"""Frames a request and picks its reply out of the bytes that come back. No I/O.

pymodbus builds requests. Replies are matched here, since a reply must fit its request in unit,
function and length before it is accepted.
"""

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from rigmon.sources.modbus.plan import Request

# A reply's data, or its exception code.
Reply = bytes | int

_SOCKET = FramerSocket(DecodePDU(False))
_RTU = FramerRTU(DecodePDU(False))
# Modbus Application Protocol 1.1b3, 4.1.
LONGEST_TCP_FRAME = 260
LONGEST_RTU_FRAME = 256


class FramingError(Exception):
    """The bytes are not the reply to this request, and the connection cannot be trusted."""


def _mismatch_message(request: Request, function: int, size: int) -> str:
    if function != request.function:
        return f"its reply does not fit the request for {request}: it has function {function}"
    return (
        f"its reply does not fit the request for {request}: "
        f"it has {size} bytes of data, not {request.reply_bytes}"
    )


class TcpFraming:
    """Builds Modbus TCP requests, and finds each reply by its transaction id."""

    def __init__(self) -> None:
        self._buffer = b""
        self._transaction = 0
        self.strays = 0  # whole frames that answered something else
        self.trouble = ""  # what came in place of the latest request's reply

    def reset(self) -> None:
        self._buffer = b""

    def request(self, unit: int, request: Request) -> bytes:
        self._transaction = self._transaction % 0xFFFF + 1
        self._unit, self._request, self.trouble = unit, request, ""
        return _SOCKET.encode(request.pdu, unit, self._transaction)

    def feed(self, data: bytes) -> Reply | None:
        self._buffer += data
        while len(frame := self._buffer) >= 6:
            end = 6 + (frame[4] << 8 | frame[5])
            if frame[2] or frame[3] or not 8 <= end <= LONGEST_TCP_FRAME:
                raise FramingError("its reply is not Modbus TCP: try modbus-rtu-tcp://")
            if end == 8 and frame[7:8] >= b"\x80":
                end = 9  # Some devices state an exception's length one short. pymodbus allows it.
            if len(frame) < end:
                break
            self._buffer = frame[end:]
            if frame[0] << 8 | frame[1] != self._transaction:
                self.strays += 1
                self.trouble = "only replies to other requests came"
                continue
            request = self._request
            # 0 and 255 both mean "whoever is at this address", which may answer as itself.
            if frame[6] != self._unit and self._unit not in (0, 255):
                raise FramingError(f"unit {frame[6]} answered for {self._unit}: check device_id")
            if frame[7:9] == request.shape and end == 9 + request.reply_bytes:
                return frame[9:end]
            if frame[7] == request.function | 0x80 and end == 9:
                return frame[8]
            size = max(end - 9, 0)
            stated = frame[8] if size == request.reply_bytes else size
            raise FramingError(_mismatch_message(request, frame[7], stated))
        return None


def _has_valid_crc(frame: bytes) -> bool:
    return FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))


class RtuFraming:
    """Builds RTU requests and finds their replies, skipping noise, echoes and other units' frames.

    Adapters and sockets do not keep the silence between frames, so frames are found by their CRC.
    """

    def __init__(self) -> None:
        self._buffer = b""
        self.strays = 0
        self.trouble = ""

    def reset(self) -> None:
        self._buffer = b""

    def request(self, unit: int, request: Request) -> bytes:
        self._buffer, self._request, self.trouble = b"", request, ""
        self._answer = bytes([unit]) + request.shape
        self._sent = _RTU.encode(request.pdu, unit, 0)
        return self._sent

    def feed(self, data: bytes) -> Reply | None:
        # Only the newest bytes are searched, so a flood of data cannot delay the other links.
        buffer, sent = (self._buffer + data)[-2 * LONGEST_RTU_FRAME :], self._sent
        at, keep_from = 0, len(buffer)
        while at < len(buffer):
            rest = buffer[at : at + LONGEST_RTU_FRAME]
            if rest.startswith(sent):
                # An echo can have a reply's shape, and its CRC is good.
                self.trouble = self.trouble or "only the request's own echo came back"
                at, keep_from = at + len(sent), len(buffer)
                continue
            size = _reply_size(rest)
            if size > len(rest) or sent.startswith(rest):
                keep_from = min(keep_from, at)
                if rest.startswith(self._answer):
                    break  # The data of a reply that is still arriving can look like a frame.
            elif size and _has_valid_crc(frame := rest[:size]):
                if (reply := self._take(frame)) is not None:
                    return reply
                at, keep_from = at + size - 1, len(buffer)
            at += 1
        self._buffer = buffer[keep_from:]
        return None

    def _take(self, frame: bytes) -> Reply | None:
        unit, request = self._sent[0], self._request
        if frame.startswith(self._answer):
            return frame[3:-2]
        if frame[0] == unit and frame[1] == request.function | 0x80:
            return frame[2]
        self.strays += 1
        if frame[0] == unit:
            self.trouble = _mismatch_message(request, frame[1], frame[2])
        else:
            self.trouble = f"unit {frame[0]} answered in its place: check device_id"
        return None


def _reply_size(start: bytes) -> int:
    """The least length of a read reply that begins with these bytes; 0 if none can."""
    if len(start) < 3 or 0x81 <= start[1] <= 0x84:
        return 5
    return 5 + start[2] if 1 <= start[1] <= 4 and start[2] <= 250 else 0
