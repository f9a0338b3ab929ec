"""Reads a site's signals through the links that the service uses, with their raw values beside."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rigmon.commissioning import registers
from rigmon.commissioning.listening import Received
from rigmon.commissioning.salvage import Salvage
from rigmon.readings import Unknown
from rigmon.site.inputs.signals import Signal
from rigmon.site.loading import validate
from rigmon.site.model import Site
from rigmon.sources.live import build_links, sources_of
from rigmon.sources.streams.link import StreamLink

_WORD_TABLES = ("holding", "input")
_NOT_YET = Unknown("it has not been read yet")
_NO_SUCH_ADDRESS = "exception 2"


class Survey(NamedTuple):
    """Registers to show in every type and order, and a figure to look for among them."""

    spans: Mapping[str, range]
    find: float | None = None


def _span(signal: Signal) -> dict[str, range]:
    """Its registers, with its status word and whatever lies between."""
    return {str(signal.table): range(*signal.span)} if signal.table in _WORD_TABLES else {}


def _signals_by_device(site: Site, devices: list[str]) -> dict[str, dict[str, Signal]]:
    """A derived signal is listed under its first input's device, if all are being read."""
    found: dict[str, dict[str, Signal]] = {device: {} for device in devices}
    for name, signal in site.signals.items():
        sources = [each.device for each in sources_of(site, name).values()]
        if all(source in found for source in sources):
            found[str(sources[0])][name] = signal
    return found


class Watching:
    """Reads the devices that are set up, and shows each signal with its raw registers."""

    def __init__(self, found: Salvage, path: Path, devices: list[str], survey: Survey) -> None:
        self._find = survey.find
        self._signals = _signals_by_device(found.site, devices)
        self._surveyed: dict[str, Mapping[str, range]] = {}
        self._raw_names: dict[tuple[str, str, int], str] = {}
        added: dict[str, dict[str, Any]] = {}
        for index, (device, signals) in enumerate(self._signals.items()):
            if found.site.devices[device].url.is_modbus:
                first_few = {} if signals else {"holding": range(10)}
                self._surveyed[device] = survey.spans or first_few
                added |= self._raw_signals(device)
            elif not signals:
                added[f"_probe_gross_{index}"] = {"device": device, "field": "gross"}
        signal_tables = {**found.document.get("signals", {}), **added}
        self._site = validate(Site, {**found.document, "signals": signal_tables}, path)
        for name, table in added.items():
            if "field" in table:
                self._signals[table["device"]][name] = self._site.signals[name]
        wanted = [*added, *(name for signals in self._signals.values() for name in signals)]
        self._values: dict[str, float] = dict.fromkeys(wanted, _NOT_YET)
        self.links = build_links(self._site, wanted, self._values.update)
        self._received: dict[str, Received] = {}
        for link in self.links:
            if isinstance(link, StreamLink):
                received = Received()
                link.on_raw_data = received.add
                self._received |= dict.fromkeys(link.health, received)

    def _raw_signals(self, device: str) -> dict[str, dict[str, Any]]:
        """A uint16 signal for each register shown. It is merged into the existing read."""
        added = {}
        for spans in (self._surveyed[device], *map(_span, self._signals[device].values())):
            for table, span in spans.items():
                for address in span:
                    new_name = f"_probe_{len(self._raw_names)}"
                    name = self._raw_names.setdefault((device, table, address), new_name)
                    added[name] = {"device": device, table: address}
        return added

    @property
    def settled(self) -> bool:
        return not any(value is _NOT_YET for value in self._values.values())

    def _words(self, device: str, table: str, span: range) -> registers.Words:
        return {at: self._values[self._raw_names[device, table, at]] for at in span}

    def facts(self) -> dict[str, dict[str, Any]]:
        devices: dict[str, Any] = {}
        for device, signals in self._signals.items():
            devices[device] = self._received[device].facts() if device in self._received else {}
            devices[device]["signals"] = {
                _label(name): _value_facts(self._values[name], signal)
                for name, signal in signals.items()
            }
            for table, span in self._surveyed.get(device, {}).items():
                words = self._words(device, table, span)
                devices[device][table] = {str(at): _word_facts(words, at) for at in span}
        return devices

    def lines(self, device: str) -> Iterator[str]:
        signals = self._signals[device]
        if received := self._received.get(device):
            yield from received.raw_lines()
        width = max((len(_label(name)) for name in signals), default=0)
        for name, signal in signals.items():
            yield f"{_label(name):<{width}}  {_value_text(self._values[name], signal)}"
            yield from (f"{'':<{width}}    {line}" for line in self._raw_lines(device, signal))
        if received and any(math.isnan(self._values[name]) for name in signals):
            yield from received.verdict(self._site.devices[device])
        for table, span in self._surveyed.get(device, {}).items():
            yield from self._survey_lines(table, self._words(device, table, span))

    def _raw_lines(self, device: str, signal: Signal) -> Iterator[str]:
        for table, span in _span(signal).items():
            words = self._words(device, table, span)
            if found := registers.readings(words, signal.address).get(signal.type):
                wide = signal.type.endswith("32")
                shown = " ".join(f"{int(words[signal.address + at]):04X}" for at in range(1 + wide))
                each = (
                    (f"{order} " if wide else "") + registers.figure(raw)
                    for order, raw in found.items()
                )
                yield f"{table} {signal.address}: {shown}, as {signal.type} {'  '.join(each)}"
            if signal.status and not math.isnan(word := words[signal.status.address]):
                bits = ", ".join(str(bit) for bit in range(16) if int(word) >> bit & 1) or "none"
                yield f"status {signal.status.address}: {int(word):04X}, bits set: {bits}"

    def _survey_lines(self, table: str, words: registers.Words) -> Iterator[str]:
        unread = {at: word.reason for at, word in words.items() if isinstance(word, Unknown)}
        absent = [at for at, reason in unread.items() if _NO_SUCH_ADDRESS in reason]
        yield from dict.fromkeys(reason for at, reason in unread.items() if at not in absent)
        if absent:
            yield f"It has no {table} {registers.spans_text(absent)}: an illegal address."
            if absent[0] == min(words):
                yield registers.hint(table, absent[0])
        if self._find is not None and len(unread) < len(words):
            found = [f"  {keys}" for keys in registers.matches(table, words, self._find)]
            yield f"{'These read' if found else 'None reads'} within 2 % of {self._find:g}."
            yield from found
        yield from registers.table_lines(table, words)


def _label(name: str) -> str:
    return "gross" if name.startswith("_probe_gross_") else name


def _is_on(value: float, signal: Signal) -> bool:
    return abs(value) > signal.on_above_base


def _value_text(value: float, signal: Signal) -> str:
    if math.isnan(value):
        return f"unknown: {getattr(value, 'reason', 'it has no value')}"
    unit = signal.own_unit
    shown = unit.show(value, digits=6) if unit else f"{value:g}"
    return shown if signal.kind else f"{'on' if _is_on(value, signal) else 'off'} ({shown})"


def _value_facts(value: float, signal: Signal) -> dict[str, Any]:
    known = None if math.isnan(value) else value if signal.kind else _is_on(value, signal)
    unit = signal.kind.base if signal.kind else None
    return {"value": known, "unit": unit, "unknown": getattr(value, "reason", None)}


def _word_facts(words: registers.Words, address: int) -> dict[str, Any]:
    facts: dict[str, Any] = {"unknown": getattr(words[address], "reason", None)}
    for name, orders in registers.readings(words, address).items():
        finite = {order: raw if math.isfinite(raw) else None for order, raw in orders.items()}
        facts[name] = finite if name.endswith("32") else finite["ABCD"]
    return facts
