"""How the bytes of a reply become values. No I/O."""

import struct
from collections.abc import Callable
from typing import NamedTuple

from rigmon.readings import OVER_RANGE, Unknown
from rigmon.site.inputs.registers import BIT_TABLES, TYPES, Status, mask_of
from rigmon.site.inputs.signals import Signal
from rigmon.sources.scaling import Convert, as_number, from_raw, sentinels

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
    finish: Finish | None  # replaces the three fields above, for all but plain values and bits


def decoder(device: str, name: str, signal: Signal, start: int) -> Decoder:
    """For a reply that begins at the address `start`."""
    index = signal.address - start
    if signal.table in BIT_TABLES:
        layout, at, swapped, mask = "B", index // 8, False, 1 << index % 8
    else:
        # With each register's bytes swapped, BADC reads as ABCD, and CDAB as DCBA.
        layout = ("<" if signal.order in ("CDAB", "DCBA") else ">") + TYPES[signal.type]
        at, swapped, mask = 2 * index, signal.order in ("BADC", "CDAB"), mask_of(signal.bit)
    finish, convert = None, from_raw(name, signal)
    is_plain = not (
        signal.loop or signal.invert or signal.on_values or (mask and sentinels(signal))
    )
    if signal.status:
        finish = _with_status(device, name, signal, signal.status, start)
    elif signal.table in BIT_TABLES:
        finish = _of_bit(convert, mask) if signal.invert else None
    elif not is_plain or signal.type.startswith("bcd"):
        finish = _alone(convert, as_number(name, signal))
    unpack, mask = struct.Struct(layout).unpack_from, 0 if finish else mask
    return Decoder(name, unpack, at, swapped, mask, sentinels(signal), *signal.line, finish)


def _of_bit(convert: Convert, mask: int) -> Finish:
    return lambda raw, _: convert(1 if int(raw) & mask else 0)


def _alone(convert: Convert, number: Convert) -> Finish:
    return lambda raw, _: convert(number(raw))


def _with_status(device: str, name: str, signal: Signal, status: Status, start: int) -> Finish:
    convert, no_value, at = from_raw(name, signal), sentinels(signal), 2 * (status.address - start)
    unpack = struct.Struct("<H" if signal.order in ("BADC", "DCBA") else ">H").unpack_from
    negative = 0 if status.negative is None else 1 << status.negative
    number, valid, over_range = (
        as_number(name, signal),
        *map(mask_of, (status.valid, status.over_range)),
    )
    flags = valid | over_range | mask_of(status.fault)

    def finish(raw: float, data: bytes) -> float:
        (word,) = unpack(data, at)
        if word & flags == valid:
            # Some firmware sends a magnitude, and some a negative number as well as the flag.
            raw = number(raw)
            is_magnitude = word & negative and raw > 0 and raw not in no_value
            return convert(-raw if is_magnitude else raw)
        for bit in status.fault:
            if word >> bit & 1:
                return Unknown(f"device {device}: status bit {bit} shows a fault in {name}")
        # An indicator that is over its range may clear its valid bit too. It is still an overload.
        if not word & over_range:
            bit = next(bit for bit in status.valid if not word >> bit & 1)
            return Unknown(f"device {device}: status bit {bit} is clear, so {name} is not valid")
        if word & negative:
            return Unknown(f"device {device}: {name} is under its range")
        return OVER_RANGE

    return finish


def swap_bytes(data: bytes) -> bytes:
    swapped = bytearray(data)
    swapped[::2], swapped[1::2] = data[1::2], data[::2]
    return bytes(swapped)
