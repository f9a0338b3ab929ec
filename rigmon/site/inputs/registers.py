"""Where a value lies in a Modbus device, and how it is written there."""

import struct
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field

from rigmon.site.parsing.fields import OneOrMore, choice
from rigmon.site.parsing.section import Mistake, Section

TABLES = ("holding", "input", "coil", "discrete")
BIT_TABLES = ("coil", "discrete")
# Each type's code in `struct`.
TYPES = {
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "float32": "f",
    "int64": "q",
    "uint64": "Q",
    "float64": "d",
    "bcd16": "H",
    "bcd32": "I",
}
ORDERS = ("ABCD", "CDAB", "BADC", "DCBA")
# The most in one read: Modbus Application Protocol 1.1b3, 6.1 to 6.4.
MAX_REGISTERS = 125
MAX_BITS = 2000

WireAddress = Annotated[int, Field(ge=0, le=65535)]
Bit = Annotated[int, Field(ge=0, le=15)]
Bits = Annotated[list[Bit], OneOrMore, Field(max_length=16)]


def mask_of(bits: list[int]) -> int:
    return sum(1 << bit for bit in set(bits))


def registers_of(type_name: str) -> int:
    return struct.calcsize(f">{TYPES[type_name]}") // 2


class Status(Section):
    """A value's status register. It lies in the same table, and comes in the same reply."""

    address: Annotated[WireAddress, Field(examples=["6"])]
    negative: Bit | None = None
    over_range: Bits = []
    fault: Bits = []
    valid: Bits = []

    def value_mistakes(self) -> Iterator[Mistake]:
        bits = [*self.over_range, *self.fault, *self.valid]
        if self.negative is not None:
            bits.append(self.negative)
        if not bits:
            yield "", "names no bit: add negative, over_range, fault or valid"
        if len(set(bits)) < len(bits):
            yield "", "names a bit twice: give each bit one meaning"


class Decimals(Section):
    """The register that holds a value's number of decimal places."""

    holding: WireAddress | None = None
    input: WireAddress | None = None

    @classmethod
    def key_mistakes(cls, table: Mapping[str, Any]) -> Iterator[Mistake]:
        if ("holding" in table) == ("input" in table):
            yield "", "needs one of holding and input, as in { holding = 7 }"


class Place(Section):
    """The address, type and byte order of a value in a Modbus device."""

    holding: WireAddress | None = None
    input: WireAddress | None = None
    coil: WireAddress | None = None
    discrete: WireAddress | None = None
    bit: Annotated[list[Annotated[int, Field(ge=0, le=63)]], OneOrMore, Field(max_length=64)] = []
    type: Annotated[str, choice(*TYPES, also={"float": "float32", "double": "float64"})] = "uint16"
    order: Annotated[str, choice(*ORDERS)] = "ABCD"

    @property
    def table(self) -> str | None:
        return next((table for table in TABLES if getattr(self, table) is not None), None)

    @property
    def address(self) -> int:
        address: int = getattr(self, str(self.table))
        return address

    @property
    def span(self) -> tuple[int, int]:
        """The first address that one read must cover, and the one after the last."""
        return self.address, self.address + registers_of(self.type)

    @property
    def is_float(self) -> bool:
        return self.type.startswith("float")

    @classmethod
    def key_mistakes(cls, table: Mapping[str, Any]) -> Iterator[Mistake]:
        if "holding" not in table and "input" not in table:
            for key in ("bit", "type", "order", "status", "decimals"):
                if key in table and not cls.suits_other_source(key, table):
                    yield key, "is for holding and input registers: remove it"

    @classmethod
    def suits_other_source(cls, key: str, table: Mapping[str, Any]) -> bool:
        """Whether a register's key has a meaning in this table, which names no register."""
        return False

    def value_mistakes(self) -> Iterator[Mistake]:
        count = registers_of(self.type)
        if self.table and self.span[1] > 65536:
            words = "two" if count == 2 else "four"
            yield "type", f"needs {words} registers, and 65535 is the last: check the address"
        if "bit" in self.model_fields_set and not self.bit:
            yield "bit", "names no bit: write one, or several as in [0, 1]"
        elif self.bit and self.type.startswith(("float", "bcd")):
            yield "bit", f"cannot be taken from a {self.type}: remove type"
        elif self.bit and self.table and max(self.bit) >= 16 * count:
            yield "bit", f"a {self.type} has bits 0 to {16 * count - 1}: check bit and type"
