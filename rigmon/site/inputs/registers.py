"""Where a value lies in a Modbus device, and how it is written there."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field

from rigmon.site.parsing.fields import OneOrMore, choice
from rigmon.site.parsing.section import Mistake, Section

TABLES = ("holding", "input", "coil", "discrete")
BIT_TABLES = ("coil", "discrete")
TYPES = ("int16", "uint16", "int32", "uint32", "float32")
ORDERS = ("ABCD", "CDAB", "BADC", "DCBA")
# The most in one read: Modbus Application Protocol 1.1b3, 6.1 to 6.4.
MAX_REGISTERS = 125
MAX_BITS = 2000

WireAddress = Annotated[int, Field(ge=0, le=65535)]
Bit = Annotated[int, Field(ge=0, le=15)]
Bits = Annotated[list[Bit], OneOrMore, Field(max_length=16)]


class Status(Section):
    """A value's status register. It lies in the same table, and comes in the same reply."""

    address: Annotated[WireAddress, Field(examples=["6"])]
    negative: Bit | None = None
    over_range: Bits = []
    fault: Bits = []

    def value_mistakes(self) -> Iterator[Mistake]:
        bits = [*self.over_range, *self.fault]
        if self.negative is not None:
            bits.append(self.negative)
        if not bits:
            yield "", "names no bit: add negative, over_range or fault"
        if len(set(bits)) < len(bits):
            yield "", "names a bit twice: give each bit one meaning"


class Place(Section):
    """The address, type and byte order of a value in a Modbus device."""

    holding: WireAddress | None = None
    input: WireAddress | None = None
    coil: WireAddress | None = None
    discrete: WireAddress | None = None
    bit: Bit | None = None
    type: Annotated[str, choice(*TYPES, also={"float": "float32"})] = "uint16"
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
        wide = self.type.endswith("32") and self.table not in BIT_TABLES
        return self.address, self.address + 1 + wide

    @classmethod
    def key_mistakes(cls, table: Mapping[str, Any]) -> Iterator[Mistake]:
        if "holding" not in table and "input" not in table:
            for key in ("bit", "type", "order", "status"):
                if key in table:
                    yield key, "is for holding and input registers: remove it"

    def value_mistakes(self) -> Iterator[Mistake]:
        if self.type.endswith("32") and 65535 in (self.holding, self.input):
            yield "type", "needs two registers, and 65535 is the last: check the address"
        if self.type.endswith("32") and self.bit is not None:
            yield "bit", "reads one 16-bit register: remove type"
