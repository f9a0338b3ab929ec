"""Every way of reading some Modbus registers, side by side. No I/O."""

import itertools
import math
import re
import struct
from collections.abc import Iterator, Mapping

from rigmon.errors import InputError
from rigmon.site.inputs.registers import ORDERS

MOST_REGISTERS = 64
_CODES = {"int32": ">i", "uint32": ">I", "float32": ">f"}
_NEAR = 0.02
# A manual's first register of a table, and how many it can number.
_NUMBERINGS = (
    (400001, 65536, "holding"),
    (300001, 65536, "input"),
    (40001, 9999, "holding"),
    (30001, 9999, "input"),
)

Words = Mapping[int, float]  # by address; an Unknown where it could not be read


def parse_span(table: str, written: str) -> range:
    """`7` is 7 and 8, since a value can take two registers; `0-9` is ten."""
    if not (found := re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", written.strip(), re.ASCII)):
        raise InputError(f"--{table} cannot be {written!r}: give an address or a span, as 7 or 0-9")
    first = int(found[1])
    last = int(found[2]) if found[2] else max(first, min(first + 1, 65535))
    if last > 65535:
        raise InputError(f"--{table} {written}: the last address is 65535. {hint(table, first)}")
    if not 0 <= last - first < MOST_REGISTERS:
        raise InputError(f"--{table} {written}: give 1 to {MOST_REGISTERS} registers, lowest first")
    return range(first, last + 1)


def hint(table: str, address: int) -> str:
    """What to try when a device has no such address."""
    for first, count, meant in _NUMBERINGS:
        if 0 <= address - first < count:
            return (
                f"If {address} is a manual's number, use {meant} {address - first}: "
                f"addresses count from 0, so {first} is {meant} 0."
            )
    other = "input" if table == "holding" else "holding"
    tries = f"{table} {address - 1} or {other} {address}" if address else f"{other} 0"
    return f"Addresses count from 0: a manual's 40001 is holding 0, its 30001 input 0. Try {tries}."


def in_each_order(first: int, second: int, type_name: str) -> dict[str, float]:
    """An order names the bytes as they arrive, with A the highest."""
    wire = struct.pack(">HH", first, second)
    return {
        order: struct.unpack(_CODES[type_name], bytes(wire[order.index(at)] for at in "ABCD"))[0]
        for order in ORDERS
    }


def readings(words: Words, address: int) -> dict[str, dict[str, float]]:
    """By type and order. The wide types need the next register too."""
    if math.isnan(words[address]):
        return {}
    word, following = int(words[address]), words.get(address + 1, math.nan)
    found: dict[str, dict[str, float]] = {
        "uint16": {"ABCD": word},
        "int16": {"ABCD": word - 65536 if word > 32767 else word},
    }
    if not math.isnan(following):
        found |= {name: in_each_order(word, int(following), name) for name in _CODES}
    return found


def figure(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    return f"{value:.6g}" if 1e-4 < abs(value) < 1e9 else f"{value:.1g}"


def spans_text(addresses: list[int]) -> str:
    """`3, 14 to 31`"""
    runs = itertools.groupby(enumerate(addresses), lambda pair: pair[1] - pair[0])
    spans = ([address for _, address in run] for _, run in runs)
    return ", ".join(f"{span[0]} to {span[-1]}" if span[1:] else str(span[0]) for span in spans)


def table_lines(table: str, words: Words) -> Iterator[str]:
    """A row for each register that was read. uint32 is left out: it is int32 below 2**31."""
    wide = [(name, order) for name in ("int32", "float32") for order in ORDERS]
    rows = [["", "", "", "", *(name for name, _ in wide)]]
    rows.append([table, "hex", "uint16", "int16", *(order for _, order in wide)])
    for address, word in words.items():
        if found := readings(words, address):
            cells = [found[name]["ABCD"] for name in ("uint16", "int16")]
            cells += [found[name][order] for name, order in wide if name in found]
            rows.append([str(address), f"{int(word):04X}", *map(figure, cells)])
    widths = [max(len(row[at]) for row in rows if at < len(row)) for at in range(len(rows[0]))]
    for row in rows if len(rows) > 2 else ():
        yield " ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=False))


def matches(table: str, words: Words, shown: float) -> Iterator[str]:
    """A signal's keys for each reading that is within 2 % of what a display shows."""
    for address in words:
        for name, orders in (found := readings(words, address)).items():
            for order, raw in orders.items():
                if name.startswith("u") and raw == found[name[1:]][order]:
                    continue  # The signed type has it, and also works for a load below zero.
                scales = (1, 1000, 0.001) if name == "float32" else (1, 0.1, 0.01, 0.001, 10)
                for scale in scales:
                    if abs(raw * scale - shown) <= _NEAR * abs(shown):
                        keys = f'{table} = {address}, type = "{name}"'
                        if name.endswith("32"):
                            keys += f', order = "{order}"'
                        yield keys if scale == 1 else f"{keys}, scale = {scale:g}"
