"""How the bytes of a reply become values. No I/O."""

import struct
from collections.abc import Callable
from typing import NamedTuple

from rigmon.readings import OVER_RANGE, Unknown
from rigmon.site.inputs.registers import BIT_TABLES, Status
from rigmon.site.inputs.signals import Signal
from rigmon.sources.scaling import from_raw, sentinels

_CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f"}

# Takes a raw value and the reply's data.
Finish = Callable[[float, bytes], float]


class Decoder(NamedTuple):
    name: str
    unpack: Callable[[bytes, int], tuple[float, ...]]
    at: int
    swapped: bool
    mask: int
    no_value: frozenset[float]
    gain: float
    shift: float
    finish: Finish | None  # replaces the three fields above, for a status word or a loop


def decoder(device: str, name: str, signal: Signal, start: int) -> Decoder:
    """For a reply that begins at the address `start`."""
    index = signal.address - start
    if signal.table in BIT_TABLES:
        layout, at, swapped, mask = "B", index // 8, False, 1 << index % 8
    else:
        # With each register's bytes swapped, BADC reads as ABCD, and CDAB as DCBA.
        layout = ("<" if signal.order in ("CDAB", "DCBA") else ">") + _CODES[signal.type]
        at, swapped = 2 * index, signal.order in ("BADC", "CDAB")
        mask = 0 if signal.bit is None else 1 << signal.bit
    finish: Finish | None = None
    if signal.status:
        finish = _with_status(device, name, signal, signal.status, start)
    elif signal.loop:
        convert = from_raw(name, signal)
        finish = lambda raw, _: convert(raw)  # noqa: E731
    unpack = struct.Struct(layout).unpack_from
    return Decoder(name, unpack, at, swapped, mask, sentinels(signal), *signal.line, finish)


def _with_status(device: str, name: str, signal: Signal, status: Status, start: int) -> Finish:
    convert, no_value, at = from_raw(name, signal), sentinels(signal), 2 * (status.address - start)
    unpack = struct.Struct("<H" if signal.order in ("BADC", "DCBA") else ">H").unpack_from
    negative = 0 if status.negative is None else 1 << status.negative
    flags = sum(1 << bit for bit in (*status.over_range, *status.fault))

    def finish(raw: float, data: bytes) -> float:
        (word,) = unpack(data, at)
        if not word & flags:
            # Some firmware sends a magnitude, and some a negative number as well as the flag.
            return convert(-abs(raw) if word & negative and raw not in no_value else raw)
        for bit in status.fault:
            if word >> bit & 1:
                return Unknown(f"device {device}: status bit {bit} shows a fault in {name}")
        if word & negative:
            return Unknown(f"device {device}: {name} is under its range")
        return OVER_RANGE

    return finish


def swap_bytes(data: bytes) -> bytes:
    swapped = bytearray(data)
    swapped[::2], swapped[1::2] = data[1::2], data[::2]
    return bytes(swapped)
