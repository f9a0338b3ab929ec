"""The bridge: one persistent session, and the tasks that serve it."""

import asyncio
import contextlib
import itertools
import json
import logging
from dataclasses import asdict

from rigmon.bridge import schema
from rigmon.bridge.aside import Aside
from rigmon.bridge.database import open_database
from rigmon.bridge.delivery import Delivery
from rigmon.bridge.health import Health
from rigmon.bridge.lanes import EventLane, SampleLane
from rigmon.bridge.points import Translator
from rigmon.bridge.protocol import MalformedError, fields, tag
from rigmon.bridge.settings import Settings
from rigmon.mqtt.login import read_login
from rigmon.mqtt.reconnect import BrokerHealth, stay_connected, until_one_fails
from rigmon.mqtt.subscription import Subscription
from rigmon.mqtt.topics import ROOT
from rigmon.site.outputs.influx import Bridge as Division
from rigmon.site.outputs.mqtt import Broker

_log = logging.getLogger(__name__)

CHECK_EVERY_S = 2.0
_POINT_EVERY_S = 10.0
_LOG_EVERY = 30  # checks
_LAST_WRITE_S = 3.0
_MOST_MALFORMED_KEPT = 100  # malformed messages, between two checks
_MALFORMED_BYTES_KEPT = 1000

# Sums come again each minute. At QoS 1 they would crowd events out of the broker's queue.
_QOS = {"+/event": 1, "+/live": 0, "+/duty/+": 0, "+/detail/+": 0, "+/life": 0}
# A shared subscription gets no retained messages, so every bridge takes these for itself.
_NEVER_SHARED = {"status": 1, "+/alarm/+": 1}


def filters(division: Division) -> dict[str, int]:
    shared = f"$share/{division.share}/" if division.share else ""
    return {
        f"{prefix}{ROOT}/{site}/{ending}": qos
        for site in division.sites or ["+"]
        for prefix, endings in ((shared, _QOS), ("", _NEVER_SHARED))
        for ending, qos in endings.items()
    }


class Bridge:
    """Subscribes to rigmon's topics, and writes the messages to InfluxDB."""

    def __init__(self, settings: Settings) -> None:
        self.health, self._settings = Health(), settings
        self._login, self._database = read_login(settings.mqtt), open_database(settings.influx)
        self._link, self._translator = BrokerHealth(), Translator()
        self._folder = folder = settings.folder
        self._delivery = Delivery(self._database, self.health, self._health_line)
        self._rejected = Aside(folder / "rejected-samples.lp", "point(s) rejected by InfluxDB")
        events = Aside(folder / "rejected-events.lp", "event(s) rejected by InfluxDB")
        self._samples = SampleLane(self._delivery, self.health, self._rejected)
        self._events = EventLane(self._delivery, self.health, events, folder / "waiting.sqlite")
        self._malformed = Aside(folder / "malformed.txt", "malformed message(s)")
        self._new_malformed: list[tuple[str, bytes]] = []
        self._has_subscribed = False

    async def run(self) -> None:
        """Run until cancelled. What is not acknowledged by then, the broker sends again."""
        _log.info("writing to %s", self._settings.influx.url)
        try:
            await until_one_fails(
                stay_connected(self._settings.mqtt.brokers, self._connect, self._use, self._link),
                self._samples.run(),
                self._events.run(),
                self._events.drain(),
                self._write_health(),
                self._check_health(),
            )
        finally:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_LAST_WRITE_S):
                    await self._samples.flush()
            self.health.connected = False
            await self._update_health()
            self._database.close()

    def _connect(self, broker: Broker) -> Subscription:
        # No site's id, `rigmon-<site>`, can be the same.
        client_id = self._settings.mqtt.client_id or f"rigmon_bridge-{self._settings.bridge.name}"
        return Subscription(broker, self._login, client_id, self._on_message)

    async def _use(self, session: Subscription) -> None:
        try:
            await until_one_fails(session.watch(), self._subscribe(session))
        finally:
            self.health.connected = False

    async def _subscribe(self, session: Subscription) -> None:
        # In a resumed session too, as that brings the retained states.
        await session.follow(filters(self._settings.bridge))
        if session.is_resumed:
            _log.info("subscribed, in the session that the broker kept")
        elif self._has_subscribed:
            _log.warning(
                "subscribed, but the broker had lost the session, so events may be missing: "
                "turn on its persistence, and have each site run `rigmon resend`"
            )
        else:
            _log.info("subscribed, in a new session: `rigmon resend` brings earlier events")
        self.health.connected = self._has_subscribed = True

    def _on_message(
        self, session: Subscription, topic: str, payload: bytes, packet_id: int
    ) -> None:
        self.health.received += 1
        try:
            lines = self._translator.lines(topic, payload)
        except Exception as error:
            # Catch everything: if a message ended the connection, the broker would send it again
            # after each reconnection.
            lines = []
            self.health.malformed += 1
            if len(self._new_malformed) < _MOST_MALFORMED_KEPT:
                why = str(error) if isinstance(error, MalformedError) else repr(error)
                self._new_malformed.append(
                    (f"{topic[:200]}: {why}", repr(payload[:_MALFORMED_BYTES_KEPT]).encode())
                )
        if packet_id:
            self._events.add(lines, session, packet_id)
        elif lines:
            self._samples.add(lines, session, packet_id)

    def _health_line(self) -> bytes:
        # It has no time, so that it is good even when this machine's clock is not.
        name = tag("name", self._settings.bridge.name)
        return f"bridge{name} {fields(schema.HEALTH, vars(self.health))[1:]}".encode()

    async def _write_health(self) -> None:
        """This also shows a wrong token at the start, and not at the first event."""
        while True:
            is_stored = await self._delivery.store([self._health_line()], self._rejected)
            await (asyncio.sleep(_POINT_EVERY_S) if is_stored else self._delivery.ready())

    async def _check_health(self) -> None:
        health, dropped = self.health, 0
        for check in itertools.count(1):
            await self._update_health()
            if check % _LOG_EVERY == 0 and (health.influx_trouble or health.dropped > dropped):
                dropped = health.dropped
                message = "%d points wait, the oldest for %.0f s; %d live points dropped so far"
                _log.warning(message, health.waiting, health.waiting_s, dropped)
            await asyncio.sleep(CHECK_EVERY_S)

    async def _update_health(self) -> None:
        (samples, samples_s), (events, events_s) = self._samples.waiting(), self._events.waiting()
        self.health.waiting, self.health.waiting_s = samples + events, max(samples_s, events_s)
        self.health.broker_trouble = self._link.last_error
        malformed, self._new_malformed = self._new_malformed, []
        if malformed:
            await asyncio.to_thread(self._malformed.add, malformed)
        text = json.dumps({"ok": self.health.ok} | asdict(self.health), indent=2)
        await asyncio.to_thread(self._replace_health_file, text)

    def _replace_health_file(self, text: str) -> None:
        # A failed write is ignored: the file's age shows the problem.
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            (draft := self._folder / "health.new").write_text(text + "\n")
            draft.replace(self._folder / "health.json")
