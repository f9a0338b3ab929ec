"""From a raw reading to a signal's value.

Devices and logs share these rules, which are rigmon's own, not a standard's.
"""

import struct
from collections.abc import Callable
from contextlib import suppress
from math import inf, isfinite, isnan

from rigmon.readings import OVER_RANGE, Unknown
from rigmon.site.inputs.signals import Signal

Convert = Callable[[float], float]

# What devices send for "no value". The ends of a 16-bit range can be true readings.
_NO_VALUE = {"int32": (2**31 - 1, -(2**31)), "uint32": (2**32 - 1,)}
# NAMUR NE 43 measures from 3.8 to 20.5 mA, and signals a failure from 21 mA. An input may read a
# saturated sensor a little low, so over range starts a little sooner.
_LEAST_MA, _OVER_RANGE_MA, _FAILED_MA = 3.8, 20.4, 21.0


def sentinels(signal: Signal) -> frozenset[float]:
    """The raw values that mean "no reading".

    A pulse counter gets no default ones, since it passes through every value.
    """
    found: set[float] = set(signal.sentinels)
    if not signal.pulses:
        found.update(_NO_VALUE.get(signal.type, ()))
    for raw in signal.sentinels:
        if bounds := signal.raw_range:
            # 0x8000 and -32768 are the same bits.
            found.add((raw - bounds[0]) % (bounds[1] - bounds[0] + 1) + bounds[0])
        elif signal.type == "float32":
            with suppress(OverflowError):
                found.add(struct.unpack(">f", struct.pack(">f", raw))[0])
    return frozenset(found)


def no_reading(name: str, device: str | None, raw: float) -> Unknown:
    source = f"device {device}: sent" if device else "the log has"
    return Unknown(f"{source} {raw} for {name}, which is no reading")


def from_raw(name: str, signal: Signal) -> Convert:
    """A register's or a column's number in, the value in base units out."""
    (gain, shift), no_value, device = signal.line, sentinels(signal), signal.device
    least, over_range, failed = -inf, inf, inf
    if loop := signal.loop:
        least, over_range, failed = map(loop.raw_at, (_LEAST_MA, _OVER_RANGE_MA, _FAILED_MA))
        if bounds := signal.raw_range:
            over_range = min(over_range, bounds[1])
    broken = Unknown(f"its loop is under {_LEAST_MA} mA: look for a broken wire or a dead sensor")
    shorted = Unknown(f"its loop is at {_FAILED_MA:g} mA or more: look for a short circuit")

    def convert(raw: float) -> float:
        value = raw * gain + shift
        if raw in no_value or not isfinite(value):
            return raw if isinstance(raw, Unknown) else no_reading(name, device, raw)
        if least <= raw < over_range:
            return value
        return broken if raw < least else shorted if raw >= failed else OVER_RANGE

    return convert


def from_kg(name: str, signal: Signal) -> Convert:
    """An indicator's weight or a sum of cells in, the value out. An Unknown passes through."""
    factor = signal.own_unit.factor if signal.own_unit else 1.0
    if signal.sentinels:
        convert = from_raw(name, signal)
        return lambda kg: kg if isnan(kg) else convert(round(kg / factor, 9))
    gain, shift = signal.line
    gain /= factor
    return lambda kg: kg if isnan(kg) else kg * gain + shift
