"""Finding the states that a broker retains for a site."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable

import aiomqtt

from rigmon.mqtt import topics
from rigmon.mqtt.connection import BrokerError, Connection
from rigmon.mqtt.topics import Topic

# MQTT does not mark the last retained message, so this much silence is taken as the end.
_QUIET_S = 1.0


async def survey(make: Callable[[], Connection], site: str) -> dict[str, Topic]:
    """Each retained state, by its name as the broker spells it. Empty if it refuses.

    It uses a connection of its own, as some brokers refuse a subscription by hanging up.
    """
    heard = asyncio.Event()
    found: dict[str, Topic] = {}

    def look_at(message: aiomqtt.Message) -> None:
        topic = topics.parse(message.topic.value)
        if message.retain and message.payload and topic and topic.site == site:
            heard.set()
            if topic.kind in topics.STATE_KINDS:
                found[message.topic.value] = topic

    with contextlib.suppress(BrokerError, aiomqtt.MqttError):
        async with _opened(make()) as connection:
            connection.on_message = look_at
            await connection.subscribe([(each, 0) for each in topics.state_filters(site)])
            heard.set()
            while heard.is_set():
                heard.clear()
                await asyncio.sleep(_QUIET_S)
        # amqtt applies a filter to every new client until its owner connects again.
        async with _opened(make()):
            pass
    return found


@contextlib.asynccontextmanager
async def _opened(connection: Connection) -> AsyncIterator[Connection]:
    try:
        await connection.open()
        yield connection
    finally:
        connection.close(gracefully=True)
