"""From a raw reading to a signal's value.

Devices and logs share these rules, which are rigmon's own, not a standard's.
"""

import struct
from collections.abc import Callable
from contextlib import suppress
from math import inf, isfinite, isnan

from rigmon.readings import OVER_RANGE, Unknown
from rigmon.site.inputs.registers import mask_of
from rigmon.site.inputs.signals import Signal

Convert = Callable[[float], float]

# What devices send for "no value". The ends of a 16-bit range can be true readings.
_NO_VALUE = {
    "int32": (2**31 - 1, -(2**31)),
    "uint32": (2**32 - 1,),
    "int64": (2**63 - 1, -(2**63)),
    "uint64": (2**64 - 1,),
}
# What loggers and spreadsheets write for "no value". Such a cell is unknown, not off.
_NO_VALUE_WORDS = {"", "-", "--", "---", "?", "???", "nan", "n/a", "na", "null", "bad", "unknown"}
# What controllers send for false and for true.
OFF_OR_ON = frozenset({0, 1, -1, 0xFF, 0xFF00, 0xFFFF})
# NAMUR NE 43 measures from 3.8 to 20.5 mA, and signals a failure from 21 mA. An input may read a
# saturated sensor a little low, so over range starts a little sooner.
_LEAST_MA, _OVER_RANGE_MA, _FAILED_MA = 3.8, 20.4, 21.0


def sentinels(signal: Signal) -> frozenset[float]:
    """The raw values that mean "no reading".

    Pulse counters and bits get no default ones, since any value is possible there.
    """
    found: set[float] = set(signal.sentinels)
    if not (signal.pulses or signal.bit):
        # A node's type is the server's choice.
        for type_name in _NO_VALUE if signal.node else [signal.type]:
            found.update(_NO_VALUE.get(type_name, ()))
    for raw in signal.sentinels:
        if bounds := signal.raw_range:
            # 0x8000 and -32768 are the same bits.
            found.add((raw - bounds[0]) % (bounds[1] - bounds[0] + 1) + bounds[0])
        elif signal.type == "float32" or signal.node:
            with suppress(OverflowError):
                found.add(struct.unpack(">f", struct.pack(">f", raw))[0])
    return frozenset(found)


def no_reading(name: str, device: str | None, raw: float) -> Unknown:
    source = f"device {device}: sent" if device else "the log has"
    return Unknown(f"{source} {raw} for {name}, which is no reading")


def as_number(name: str, signal: Signal) -> Convert:
    """The bits of a device's value in, its number out. They differ only for BCD."""
    if not signal.type.startswith("bcd"):
        return lambda raw: raw

    def from_bcd(raw: float) -> float:
        if (digits := f"{int(raw):X}").isdecimal():
            return int(digits)
        return Unknown(f"device {signal.device}: sent {digits} for {name}, which is not BCD")

    return from_bcd


def is_linear(signal: Signal) -> bool:
    """Whether `signal.line` and its sentinels alone give its value, without `from_raw`."""
    return not (signal.loop or signal.bit or signal.on_values or signal.invert)


def not_a_switch(name: str, raw: float) -> Unknown:
    return Unknown(
        f"{name} reads {raw:g}, and a switch is 0 or 1: add bit for a status word, on_values for "
        "a state code, or on_above = 0 if every number but 0 means on"
    )


def from_raw(name: str, signal: Signal) -> Convert:
    """A register's or a column's number in, the value in base units out."""
    scaled = _scaled(name, signal)
    if not (signal.bit or signal.on_values or signal.invert):
        return scaled
    (gain, shift), finish = signal.line, inverter(signal)
    mask, codes = mask_of(signal.bit), frozenset(signal.on_values)
    is_bare = signal.is_bare_number

    def convert(raw: float) -> float:
        if isnan(value := scaled(raw)):
            return value
        if (mask or codes) and raw % 1:
            return Unknown(f"{name} reads {raw:g}, and bits and codes are whole numbers")
        if mask:
            return finish(gain + shift if int(raw) & mask else shift)
        if codes:
            return finish(float(raw in codes))
        return not_a_switch(name, raw) if is_bare and raw not in OFF_OR_ON else finish(value)

    return convert


def from_word(name: str, signal: Signal) -> Callable[[str], float]:
    """Text in, 0 or 1 out, for a signal with `on_values`. Case and spacing do not matter."""
    words = {_tidy(each) for each in signal.on_values if isinstance(each, str)}
    from_code, finish = from_raw(name, signal), inverter(signal)

    def convert(text: str) -> float:
        if (word := _tidy(text)) in words:
            return finish(1.0)
        if word not in _NO_VALUE_WORDS and not word.startswith("#"):
            with suppress(ValueError):
                return from_code(float(word.replace(",", ".")))
            if words:
                return finish(0.0)
        return Unknown(f"{name} reads {text[:40]!r}, which is no state")

    return convert


def _tidy(text: str) -> str:
    return " ".join(text.casefold().split())


def inverter(signal: Signal) -> Convert:
    """The last step of a signal: `invert`, if it has that. An Unknown passes through."""
    if not signal.invert:
        return lambda value: value
    on_above = signal.threshold_base
    return lambda value: value if isnan(value) else float(abs(value) <= on_above)


def _scaled(name: str, signal: Signal) -> Convert:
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
    """An indicator's weight or a sum in, the value out. An Unknown passes through."""
    factor = signal.own_unit.factor if signal.own_unit else 1.0
    if signal.sentinels:
        convert = from_raw(name, signal)
        return lambda kg: kg if isnan(kg) else convert(round(kg / factor, 9))
    gain, shift = signal.line
    gain /= factor
    finish = inverter(signal)
    return lambda kg: kg if isnan(kg) else finish(kg * gain + shift)
