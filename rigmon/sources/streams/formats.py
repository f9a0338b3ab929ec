"""The parser for each `format` of the site file."""

from collections.abc import Mapping

from rigmon.site.inputs.devices import Device
from rigmon.sources.streams.and_standard import AndStandard
from rigmon.sources.streams.condec import Condec
from rigmon.sources.streams.dini_argeo import DiniArgeo
from rigmon.sources.streams.laumas import Laumas
from rigmon.sources.streams.lci import Lci90i
from rigmon.sources.streams.parser import Parser
from rigmon.sources.streams.pattern import LinePattern
from rigmon.sources.streams.rinstrum import Rinstrum
from rigmon.sources.streams.sics import Sics
from rigmon.sources.streams.toledo import Toledo

_PARSERS: Mapping[str | None, type[Parser]] = {
    "and-standard": AndStandard,
    "dini-argeo": DiniArgeo,
    "toledo-continuous": Toledo,
    "mt-sics": Sics,
    "condec": Condec,
    "rinstrum": Rinstrum,
    "laumas-continuous": Laumas,
    "lci-90i": Lci90i,
    "pattern": LinePattern,
}


def new_parser(device: Device) -> Parser:
    return _PARSERS[device.format](device)
