"""`[http]`: the pages and the API."""

import ipaddress
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, Field, PlainValidator

from rigmon.site.parsing.fields import FilePath, Id, OneOrMore, Text, choice
from rigmon.site.parsing.section import Mistake, Section

_HOST_NAME = re.compile(r"[A-Za-z0-9_.-]{1,253}")


class Listen(NamedTuple):
    host: str
    port: int
    or_any_port: bool = False  # for the demo: a site's cabs have its port bookmarked


def ip_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _parse_listen(written: object) -> Listen:
    host, _, port = str(written).strip().rpartition(":")
    host = host.strip("[]")
    is_host = ip_address(host) or _HOST_NAME.fullmatch(host)
    if not (is_host and re.fullmatch(r"[0-9]{1,5}", port) and int(port) <= 65535):
        raise ValueError('must be an address and a port, such as "127.0.0.1:8080"')
    return Listen(host, int(port))


def _check_host_name(name: str) -> str:
    if not _HOST_NAME.fullmatch(name):
        raise ValueError('must be a name alone, with no scheme or port, such as "cranes.example"')
    return name


class Token(Section):
    env: Text | None = None
    file: FilePath | None = None
    role: Annotated[str, choice("viewer", "operator", "planner"), Field(examples=['"operator"'])]

    @classmethod
    def key_mistakes(cls, table: Mapping[str, Any]) -> Iterator[Mistake]:
        if ("env" in table) == ("file" in table):
            yield "", "needs one of env and file, to say where the token is kept"


class Http(Section):
    """`[http]`: where the server listens, and who may use it."""

    listen: Annotated[Listen, PlainValidator(_parse_listen)] = Listen("127.0.0.1", 8080)
    tokens: dict[Id, Token] = {}
    hosts: Annotated[list[Annotated[str, AfterValidator(_check_host_name)]], OneOrMore] = []
    open_reads: bool | None = None

    @property
    def reads_are_open(self) -> bool:
        """Whether reads need no token. By default, only when listening on a loopback address."""
        if self.open_reads is not None:
            return self.open_reads
        address = ip_address(self.listen.host)
        return address.is_loopback if address else self.listen.host.lower() == "localhost"

    def value_mistakes(self) -> Iterator[Mistake]:
        if not (self.reads_are_open or self.tokens):
            fix = "add one, or set open_reads = true to let all who can reach the address read"
            yield "tokens", f"reads need a token here, and there is none: {fix}"
