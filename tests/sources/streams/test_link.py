"""Each format from the simulator's indicator, over a pty and over TCP."""

import asyncio
import contextlib
import tomllib

import pytest

from firmware_sim.indicator import FORMATS, Indicator
from firmware_sim.transports import TcpPort
from rigmon.errors import InputError
from rigmon.readings import OVER_RANGE, Unknown
from rigmon.sources.live import build_links
from tests.sources.streams.support import simulating, site_with, until
from tests.support.links import Watch, site_of

RIG_KG = pytest.approx(60, abs=0.23)  # The LCI-90i sends whole pounds.
NET_ALONE = ("and-standard", "dini-argeo", "condec", "rinstrum")


@contextlib.asynccontextmanager
async def reading(url, **keys):
    seen = []
    site = site_with(url, **{"stale_after": "20 s", **keys})
    (link,) = build_links(site, ["load"], lambda values: seen.append(values["load"]))
    async with asyncio.TaskGroup() as group:
        task = group.create_task(link.run())
        yield seen, link.health["scale"]
        task.cancel()


@pytest.mark.parametrize("wire", ["stream", "stream_tcp"])
@pytest.mark.parametrize("name", FORMATS)
async def test_a_load_is_weighed_then_tared_then_over_range(name, wire, tmp_path):
    indicator = Indicator(name, even_parity=wire == "stream")
    place = tmp_path / "port" if wire == "stream" else 0
    async with (
        simulating(indicator, **{wire: place}) as simulator,
        reading(simulator.urls[wire], **tomllib.loads(indicator.site_keys)) as (seen, _),
    ):
        await until(lambda: seen)
        assert seen[0] == RIG_KG
        indicator.tare_kg, before = 60, len(seen)
        if name in NET_ALONE:
            await until(lambda: "net weight" in repr(seen[-1]))
        else:
            await until(lambda: len(seen) > before + 2)
            assert not any(isinstance(weight, Unknown) for weight in seen)
        if name != "lci-90i":
            indicator.capacity_kg = 50
            await until(lambda: seen[-1] is OVER_RANGE)
    assert all(weight == RIG_KG for weight in seen if not isinstance(weight, Unknown))


@contextlib.asynccontextmanager
async def answering(respond):
    with contextlib.closing(await TcpPort.open("127.0.0.1", 0, lambda: respond)) as port:
        yield port, f"serial-tcp://127.0.0.1:{port.port}"


async def test_one_damaged_frame_is_counted_and_two_make_the_weight_unknown():
    good, bad = b"ST,GS,+0005000kg\r\n", b"ST,GS,+000500kg\r\n"
    async with (
        answering(lambda _: []) as (port, url),
        reading(url, format="and-standard") as (seen, health),
    ):
        await until(lambda: port.send(good) or seen)
        port.send(bad + b"ST,GS,+0005001kg\r\n" + bad * 2 + b"ST,GS,+0005002kg\r\n")
        await until(lambda: seen[-1] == 5002)
    assert seen[-4:-2] == [5000, 5001]
    assert "unreadable" in seen[-2].reason
    assert health.failures == 3


async def test_sics_sends_only_its_two_queries_and_asks_again_after_a_lost_reply():
    asked = bytearray()

    def respond(data):
        asked.extend(data)
        reply = b"TA A       1000 kg\r\n" if data.startswith(b"TA") else b"S D       4000 kg\r\n"
        return [reply] if len(asked) > 4 else []

    keys = {"format": "mt-sics", "poll": "10 ms", "timeout": "0.1 s"}
    async with answering(respond) as (_, url), reading(url, **keys) as (seen, _):
        await until(lambda: len(seen) >= 3)
    assert set(seen) == {5000}
    assert set(bytes(asked).split()) == {b"SI", b"TA"}


async def test_an_indicator_that_must_be_asked_is_named_and_then_read():
    async with answering(lambda data: [b"ST,GS,+0004000kg\r\n"] * data.count(b"\x05")) as (_, url):
        async with reading(url, format="and-standard", stale_after="0.1 s") as (seen, _):
            await until(lambda: seen)
        assert "request = " in seen[0].reason
        async with reading(url, format="and-standard", request="\x05", poll="10 ms") as (seen, _):
            await until(lambda: len(seen) >= 3)
    assert set(seen) == {4000}


async def test_bytes_with_no_line_end_are_named():
    async with (
        answering(lambda _: []) as (port, url),
        reading(url, format="and-standard", stale_after="0.2 s") as (seen, _),
    ):
        await until(lambda: port.send(b"=004000.0") or "no line end" in repr(seen))
    assert all(isinstance(weight, Unknown) for weight in seen)


def test_replies_that_could_not_be_told_apart_are_refused():
    line = {"url": "serial:///dev/ttyS9", "format": "and-standard"}
    devices = {name: line | {"request": name} for name in "ab"}
    with pytest.raises(InputError, match="line settings and request"):
        Watch(site_of(devices, {name: {"device": name, "field": "gross"} for name in "ab"}))
