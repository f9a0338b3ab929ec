"""From a site's devices to the links that read them."""

import math
import os
import time
from collections.abc import Container, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial

from rigmon.errors import InputError
from rigmon.readings import Deliver
from rigmon.site.inputs.devices import Address, Device
from rigmon.site.inputs.signals import Signal
from rigmon.site.model import Site
from rigmon.sources.derived import Derived, derivations
from rigmon.sources.extras import load
from rigmon.sources.link import DeviceHealth, Link
from rigmon.sources.modbus.link import ModbusLink
from rigmon.sources.pulses import PulseSpeed
from rigmon.sources.wire import place

__all__ = ["DeviceHealth", "Link", "build_links"]

POLLED_TOGETHER = 10
_Step = PulseSpeed | Derived


def build_links(site: Site, signals: Iterable[str], deliver: Deliver) -> list[Link]:
    """The links for those of these signals that have a device. It opens nothing.

    The inputs of a derived signal are read and delivered too.
    """
    wanted: dict[str, dict[str, Signal]] = {}
    signals = site.with_cells(signals)
    steps = _steps(site, signals)
    for name in signals:
        if device_name := site.signals[name].device:
            wanted.setdefault(device_name, {})[name] = site.signals[name]
    lines: dict[Hashable, dict[str, Device]] = {}
    shared = {each.url for each in site.devices.values() if each.share_connection}
    for name in wanted:
        lines.setdefault(_line(name, site.devices[name], shared), {})[name] = site.devices[name]
    links: list[Link] = []
    for devices in lines.values():
        (first_name, first), *others = devices.items()
        for name, other in others:
            if _settings(other) != _settings(first):
                raise InputError(
                    f"devices.{name}.url: shares {place(first.url)} with devices.{first_name}, "
                    "but not its protocol, line settings and request: "
                    "make them the same, or use two ports"
                )
        kind = load(first.url.protocol.link, first.url.protocol, first_name)
        own_steps = [step for step, sources in steps if not sources.isdisjoint(devices)]
        to = partial(_derive, own_steps, deliver) if own_steps else deliver
        links.append(kind(first.url, devices, wanted, to))
    _coordinate([link for link in links if isinstance(link, ModbusLink)])
    return links


def _coordinate(links: list[ModbusLink]) -> None:
    """Spread the polls over the period, so that an alarm never waits behind hundreds of replies.

    Links poll in small groups, which needs fewer wake-ups than one by one.
    """
    groups = math.ceil(len(links) / POLLED_TOGETHER)
    by_place: dict[str, list[str]] = {}
    for link in links:
        by_place.setdefault(link.name, []).extend(link.health)
    for number, link in enumerate(links):
        link.phase, link.pacer = number % groups / groups, links[0].pacer
        link.rivals = [name for name in by_place[link.name][:9] if name not in link.health]


def _steps(site: Site, signals: list[str]) -> list[tuple[_Step, set[str | None]]]:
    """The steps that derive a value from readings, in order, each with the devices that feed it."""
    devices = {name: {each.device for each in sources_of(site, name).values()} for name in signals}
    wired = [name for name in signals if all(devices[name])]
    steps: list[_Step] = [PulseSpeed(n, site.signals[n]) for n in wired if site.signals[n].pulses]
    steps += derivations(site, wired, stale_after_s(site, wired))
    return [(step, devices[step.name]) for step in steps]


def sources_of(site: Site, name: str) -> dict[str, Signal]:
    """The signals that must be read to give this one."""
    return {n: site.signals[n] for n in site.with_cells([name]) if not site.signals[n].inputs}


def _derive(steps: list[_Step], deliver: Deliver, readings: Mapping[str, float]) -> None:
    now_s, values = time.monotonic(), dict(readings)
    for step in steps:
        step.apply(now_s, values)
    deliver(values)


def _line(name: str, device: Device, shared: Container[Address]) -> Hashable:
    url = device.url
    if url.scheme in url.protocol.own_socket and url not in shared:
        return ("own socket", name)
    return os.path.realpath(url.path) if url.path else (url.host, url.port)


def _settings(device: Device) -> Hashable:
    # Replies to different requests can be told apart only by their address.
    has_address = "device_id" in device.model_fields_set
    return replace(device.url, path=""), device.format, None if has_address else device.request


def stale_after_s(site: Site, signals: Iterable[str] | None = None) -> dict[str, float]:
    """How long a reading of each signal stays valid. The default is all signals in use."""
    names = site.used_signals if signals is None else signals
    parts = {name: sources_of(site, name) for name in names}
    devices = {name: site.signals[name].device for each in parts.values() for name in each}
    if unwired := [f"signals.{name}" for name, device in devices.items() if not device]:
        raise InputError(
            f"{', '.join(unwired)}: no device is named, so it can be replayed but not read live: "
            "add device, with what to read from it"
        )
    limits_s = {name: site.devices[str(device)].stale_after_s for name, device in devices.items()}
    return {name: min(limits_s[cell] for cell in cells) for name, cells in parts.items()}
