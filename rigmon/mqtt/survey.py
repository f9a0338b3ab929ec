"""Finding the states that a broker retains for a site."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field

import aiomqtt

from rigmon.mqtt import topics
from rigmon.mqtt.connection import BrokerError, Connection
from rigmon.mqtt.topics import Topic

# MQTT does not mark the last retained message, so this much silence is taken as the end.
_QUIET_S = 0.05


@dataclass
class Findings:
    was_let_in: bool = False
    states: dict[str, Topic] = field(default_factory=dict)  # by name, as the broker spells it


async def survey(
    make: Callable[[], Connection], site: str, limit_s: Callable[[], float]
) -> Findings:
    """What it has found when it ends, is refused, or has taken longer than `limit_s()`.

    It uses a connection of its own, as some brokers refuse a subscription by hanging up. That is
    closed when this returns, as some brokers allow a login only one connection.
    """
    found, began_s = Findings(), time.monotonic()
    looking = asyncio.create_task(_look(make, site, found))
    try:
        while not looking.done() and time.monotonic() - began_s < limit_s():
            await asyncio.wait([looking], timeout=_QUIET_S)
    finally:
        looking.cancel()
    await asyncio.wait([looking])
    if not looking.cancelled():
        looking.result()
    return found


async def _look(make: Callable[[], Connection], site: str, found: Findings) -> None:
    heard = asyncio.Event()

    def look_at(message: aiomqtt.Message) -> None:
        topic = topics.parse(message.topic.value)
        if message.retain and message.payload and topic and topic.site == site:
            heard.set()
            if topic.kind in topics.STATE_KINDS:
                found.states[message.topic.value] = topic

    async def listen(connection: Connection) -> None:
        await connection.subscribe([(each, 0) for each in topics.state_filters(site)])
        heard.set()
        while heard.is_set():
            heard.clear()
            await asyncio.sleep(_QUIET_S)

    with contextlib.suppress(BrokerError, aiomqtt.MqttError):
        async with _opened(make()) as connection:
            found.was_let_in, connection.on_message = True, look_at
            await connection.while_open(listen(connection))
        # amqtt applies a filter to every new client until its owner connects again.
        async with _opened(make()):
            pass


@contextlib.asynccontextmanager
async def _opened(connection: Connection) -> AsyncIterator[Connection]:
    try:
        await connection.open()
        yield connection
    finally:
        connection.close(gracefully=True)
