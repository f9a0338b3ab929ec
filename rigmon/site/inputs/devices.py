"""`[devices]`: where readings come from."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import parse_qsl, unquote, urlsplit

from pydantic import Field, PlainValidator

from rigmon.site.inputs.registers import MAX_REGISTERS, TABLES, Place
from rigmon.site.inputs.streams import StreamOptions, written_url
from rigmon.site.parsing.fields import Duration, default
from rigmon.site.parsing.quantities import DURATION
from rigmon.site.parsing.section import Mistake, Section, nearest

SCHEMES = ("modbus-tcp", "modbus-rtu", "modbus-rtu-tcp", "serial", "serial-tcp")
_PORT_OPTIONS = {"parity": ("N", "E", "O"), "bytesize": ("7", "8"), "stopbits": ("1", "2")}


@dataclass(frozen=True)
class Address:
    """A device's URL, taken apart. It has either a host and port, or a path and line settings."""

    scheme: str
    host: str = ""
    port: int = 0
    path: str = ""
    baud: int = 9600
    parity: str = "N"
    bytesize: int = 8
    stopbits: int = 1

    @property
    def is_modbus(self) -> bool:
        return self.scheme.startswith("modbus")


def _likely_urls(written: object) -> str:
    """A bare port or host does not tell its protocol, so both kinds are offered."""
    text = written.strip() if isinstance(written, str) else ""
    if re.fullmatch(r"/[\w/.:-]{1,200}", text):
        modbus, stream = (f"{scheme}://{text}?baud=9600" for scheme in ("modbus-rtu", "serial"))
    elif found := re.fullmatch(r"(?!tty|COM\d)([\w.-]{1,200})(?::(\d{1,5}))?", text):
        host, port = found.groups()
        modbus, stream = f"modbus-tcp://{host}:{port or 502}", f"serial-tcp://{host}:{port or 4001}"
    else:
        modbus, stream = "modbus-tcp://192.0.2.10:502", "serial:///dev/ttyUSB0?baud=9600"
    return f'"{modbus}" for Modbus, or "{stream}" for an indicator\'s stream'


def parse_address(url: object) -> Address:
    if not isinstance(url, str) or "://" not in url:
        raise ValueError(f"must be a URL, such as {_likely_urls(url)}")
    parts = urlsplit(url.strip())
    if parts.scheme not in SCHEMES:
        raise ValueError(f"cannot start with {parts.scheme}://: {nearest(parts.scheme, SCHEMES)}")
    if parts.scheme.endswith("tcp"):
        port = 502 if parts.port is None and parts.scheme == "modbus-tcp" else parts.port
        if not parts.hostname or not port or parts.path.strip("/") or parts.query:
            raise ValueError(f'must be a host and a port alone, as in "{parts.scheme}://host:4001"')
        return Address(parts.scheme, host=parts.hostname, port=port)
    if parts.netloc or not parts.path:
        raise ValueError(f'needs three slashes, as in "{parts.scheme}:///dev/ttyUSB0?baud=9600"')
    options: dict[str, Any] = {}
    for key, value in parse_qsl(parts.query, keep_blank_values=True):
        if key == "baud":
            if not (value.isdecimal() and 50 <= int(value) <= 4_000_000):
                raise ValueError(f"cannot have baud={value}: write a rate such as 9600")
        elif key not in _PORT_OPTIONS:
            raise ValueError(f"has no option {key!r}: {nearest(key, ['baud', *_PORT_OPTIONS])}")
        elif value.upper() not in _PORT_OPTIONS[key]:
            raise ValueError(f"cannot have {key}={value}: write {' or '.join(_PORT_OPTIONS[key])}")
        options[key] = value.upper() if key == "parity" else int(value)
    return Address(parts.scheme, path=unquote(parts.path), **options)


class Heartbeat(Place):
    """A register that the device keeps changing for as long as its program runs."""

    within: Duration | None = None

    @classmethod
    def key_mistakes(cls, table: Mapping[str, Any]) -> Iterator[Mistake]:
        yield from super().key_mistakes(table)
        if len(table.keys() & set(TABLES)) != 1:
            yield "", f"needs one of {', '.join(TABLES)}, as in {{ holding = 20 }}"


class ModbusOptions(Section):
    """The keys of a device that a profile may also set."""

    max_registers: Annotated[int, Field(ge=2, le=MAX_REGISTERS)] = MAX_REGISTERS
    bridge_gaps: Annotated[int, Field(ge=0, le=MAX_REGISTERS)] = 0
    heartbeat: Heartbeat | None = None


class Device(StreamOptions, ModbusOptions):
    """One `[devices.ID]` table: a Modbus unit, or an indicator that sends a stream."""

    url: Annotated[
        Address, PlainValidator(parse_address), Field(examples=['"modbus-tcp://192.0.2.10:502"'])
    ]
    device_id: Annotated[int, Field(ge=0, le=255)] = 1
    poll: Duration = default("0.1 s", DURATION)
    timeout: Duration = default("0.5 s", DURATION)
    stale_after: Duration | None = None
    profile: str | None = None

    @property
    def stale_after_s(self) -> float:
        """How long a reading stays valid."""
        return float(self.stale_after or max(2.0, 2 * (self.poll + self.timeout)))

    @property
    def frozen_after_s(self) -> float:
        """How long its heartbeat may stay unchanged."""
        return float((self.heartbeat and self.heartbeat.within) or self.stale_after_s)

    @classmethod
    def key_mistakes(cls, table: Mapping[str, Any]) -> Iterator[Mistake]:
        yield from super().key_mistakes(table)
        url = written_url(table)
        for key in ("profile", *ModbusOptions.model_fields) if url.startswith("serial") else ():
            if key in table:
                yield key, "is for Modbus, not for a serial stream: remove it, or check the url"

    def value_mistakes(self) -> Iterator[Mistake]:
        yield from super().value_mistakes()
        if self.url.scheme == "modbus-rtu" and self.url.bytesize != 8:
            yield "url", "Modbus RTU has 8 data bits: remove bytesize. Modbus ASCII is not read"
        if self.heartbeat and self.frozen_after_s <= 2 * self.poll:
            yield "heartbeat", "could not be seen to change: make within more than two polls"
        if self.device_id == 0 and self.url.scheme.startswith("modbus-rtu"):
            yield "device_id", "0 is RTU's broadcast, which no unit answers: use the unit's address"
