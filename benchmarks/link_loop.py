"""Polls one device for a time, and prints the microseconds of CPU for each poll.

    python benchmarks/link_loop.py rigmon|bare SECONDS < site.toml

`rigmon` is a link alone, with no monitor. `bare` is its library's own read, with no decoding.
"""

import asyncio
import sys
import time
import tomllib
from collections.abc import Awaitable, Callable
from pathlib import Path

import uvloop

from rigmon.site.loading import validate
from rigmon.site.model import Site
from rigmon.sources.live import build_links

POLL_S = 0.01
WARM_UP_POLLS = 30


async def bare_read(site: Site) -> Callable[[], Awaitable[object]]:
    url = site.devices["plc"].url
    if url.scheme == "s7":
        from snap7 import AsyncClient

        plc = await AsyncClient().connect(url.host, url.rack, url.slot, url.port)
        return lambda: plc.db_read(1, 0, 14)
    from asyncua import Client

    client = Client(f"opc.tcp://{url.host}:{url.port}")
    client.session_timeout = 30_000
    await client.connect()
    nodes = [client.get_node(each.node) for each in site.signals.values()]
    return lambda: client.read_attributes(nodes)


async def bare(site: Site, deliver: Callable[[object], None]) -> None:
    read, due_s = await bare_read(site), time.monotonic()
    while True:
        await asyncio.sleep((due_s := due_s + POLL_S) - time.monotonic())
        deliver(await read())


async def main(side: str, seconds: float) -> None:
    document = tomllib.loads(sys.stdin.read())
    document["devices"]["plc"]["poll"] = f"{POLL_S} s"
    site, polls = validate(Site, document, Path("site.toml")), []
    if side == "bare":
        polling = asyncio.create_task(bare(site, lambda _: polls.append(None)))
    else:
        (link,) = build_links(site, site.signals, lambda values: polls.append(values["hook_load"]))
        polling = asyncio.create_task(link.run())
    while len(polls) < WARM_UP_POLLS and not polling.done():
        await asyncio.sleep(0.1)
    count, cpu_s = len(polls), time.process_time()
    await asyncio.sleep(seconds)
    assert not polling.done() and all(each == each for each in polls), "a poll failed"
    print((time.process_time() - cpu_s) / (len(polls) - count) * 1e6)


if __name__ == "__main__":
    uvloop.run(main(sys.argv[1], float(sys.argv[2])))
