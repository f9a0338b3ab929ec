"""Two queues to InfluxDB, so that a flood of live values never holds up an event."""

import asyncio
import contextlib
import itertools
import logging
import time
from collections import deque
from collections.abc import Callable
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple, TypeVar

from rigmon.bridge.aside import Aside
from rigmon.bridge.delivery import Delivery
from rigmon.bridge.health import Health
from rigmon.bridge.spool import Spool, SpoolError
from rigmon.mqtt.subscription import Subscription

_log = logging.getLogger(__name__)

BATCH_POINTS = 5000
BATCH_BYTES = 2**20
MOST_HELD_BYTES = 16 * 2**20  # in each lane
GATHER_S = 0.25
_DISK_RETRY_S = 1.0
# Python's memory overhead for a line, and for a message.
_LINE_BYTES, _MESSAGE_BYTES = 48, 256

_T = TypeVar("_T")


class Held(NamedTuple):
    lines: list[bytes]
    size: int
    since_s: float
    session: Subscription
    packet_id: int


class Lane:
    """A queue of messages that wait for InfluxDB, taken in batches."""

    def __init__(self, delivery: Delivery, health: Health, aside: Aside) -> None:
        self._delivery, self._health, self._aside = delivery, health, aside
        self._queue: deque[Held] = deque()
        self._batch: list[Held] = []
        self._queued_bytes = 0
        self._has_work = asyncio.Event()

    def add(self, lines: list[bytes], session: Subscription, packet_id: int) -> None:
        size = sum(map(len, lines)) + _LINE_BYTES * len(lines) + _MESSAGE_BYTES
        self._queue.append(Held(lines, size, time.monotonic(), session, packet_id))
        self._queued_bytes += size
        self._has_work.set()

    def waiting(self) -> tuple[int, float]:
        """The points that are not in InfluxDB yet, and the age of the oldest."""
        held = [*self._batch, *self._queue]
        age_s = time.monotonic() - held[0].since_s if held else 0.0
        return sum(len(each.lines) for each in held), age_s

    def _pop(self) -> Held:
        held = self._queue.popleft()
        self._queued_bytes -= held.size
        return held

    def _next_batch(self) -> list[bytes]:
        """The same lines again, until `_batch` is emptied."""
        if not self._batch:
            points = size = 0
            while self._queue and points < BATCH_POINTS and size < BATCH_BYTES:
                self._batch.append(held := self._pop())
                points, size = points + len(held.lines), size + held.size
        return [line for held in self._batch for line in held.lines]

    async def _wait_for_work(self) -> None:
        while not (self._queue or self._batch):
            self._has_work.clear()
            await self._has_work.wait()


class SampleLane(Lane):
    """Messages at QoS 0. They wait in memory, and when that is full the oldest are dropped."""

    def add(self, lines: list[bytes], session: Subscription, packet_id: int) -> None:
        super().add(lines, session, packet_id)
        while self._queued_bytes > MOST_HELD_BYTES:
            self._health.dropped += len(self._pop().lines)

    async def run(self) -> None:
        while True:
            await self._wait_for_work()
            if self._queued_bytes < BATCH_BYTES:
                await asyncio.sleep(GATHER_S)
            if not await self._store_batch():
                await self._delivery.ready()

    async def flush(self) -> None:
        while (self._queue or self._batch) and await self._store_batch():
            pass

    async def _store_batch(self) -> bool:
        if await self._delivery.store(self._next_batch(), self._aside):
            self._batch = []
        return not self._batch


class EventLane(Lane):
    """Messages at QoS 1. Each is acknowledged once it is in InfluxDB or on this disk.

    A batch never waits to fill, as the broker sends no more until its window is acknowledged.
    """

    def __init__(self, delivery: Delivery, health: Health, aside: Aside, spool: Path) -> None:
        super().__init__(delivery, health, aside)
        self._spool, self._has_spooled = Spool(spool), asyncio.Event()
        self._paused: Subscription | None = None

    def add(self, lines: list[bytes], session: Subscription, packet_id: int) -> None:
        super().add(lines, session, packet_id)
        if self._queued_bytes > MOST_HELD_BYTES:
            self._paused = session
            session.pause()

    def waiting(self) -> tuple[int, float]:
        points, age_s = super().waiting()
        oldest_s = self._spool.oldest_s
        return points + self._spool.points, max(age_s, time.time() - oldest_s if oldest_s else 0.0)

    async def run(self) -> None:
        while True:
            await self._wait_for_work()
            if not await self._store_or_spool(self._next_batch()):
                await self._delivery.ready()
                continue
            # A packet's id means something only on the connection that brought it.
            for session, batch in itertools.groupby(self._batch, attrgetter("session")):
                session.acknowledge(held.packet_id for held in batch)
            self._batch = []
            if self._paused and self._queued_bytes < MOST_HELD_BYTES / 2:
                self._paused.resume()
                self._paused = None

    async def _store_or_spool(self, lines: list[bytes]) -> bool:
        # A server that hangs must not slow the broker's queue. So while it is down, events go
        # straight to disk, and only `drain` tries it again.
        is_down = self._health.influx_trouble and not self._health.disk_trouble
        if not lines or (not is_down and await self._delivery.store(lines, self._aside)):
            return True
        with contextlib.suppress(SpoolError):
            await self._on_disk(lambda: self._spool.add(lines))
            self._has_spooled.set()
            return True
        return False

    async def drain(self) -> None:
        """Move what waits on disk to InfluxDB, for ever."""
        while True:
            try:
                if not self._spool.is_counted:
                    await self._on_disk(self._spool.count)
                self._has_spooled.clear()
                await (self._drain_some() if self._spool.points else self._has_spooled.wait())
            except SpoolError:
                await asyncio.sleep(_DISK_RETRY_S)

    async def _drain_some(self) -> None:
        await self._delivery.ready()
        last_seq, lines = await self._on_disk(lambda: self._spool.oldest(BATCH_POINTS))
        if await self._delivery.store(lines, self._aside):
            await self._on_disk(lambda: self._spool.remove(last_seq, len(lines)))

    async def _on_disk(self, work: Callable[[], _T]) -> _T:
        try:
            result = await asyncio.to_thread(work)
        except SpoolError as error:
            if self._health.disk_trouble != str(error):
                self._health.disk_trouble = str(error)
                _log.warning("%s: while InfluxDB is down, only the broker keeps events", error)
            raise
        self._health.disk_trouble = ""
        return result
