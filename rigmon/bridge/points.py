"""From one MQTT message to its points. The same message gives the same points."""

import json
import time
import zlib
from collections import OrderedDict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

from pydantic_core import from_json

from rigmon.bridge import schema
from rigmon.bridge.protocol import LEVELS, MalformedError, fields, number, table, tag, time_ns
from rigmon.model.encoding import Json
from rigmon.model.subjects import UPKEEP
from rigmon.mqtt import topics
from rigmon.mqtt.packets import LONGEST_PAYLOAD_BYTES
from rigmon.mqtt.topics import Topic

MOST_POINTS = 2000  # of one message, and of one series in one instant
_REMEMBERED = 20_000
_LONGEST_TOPIC = 400
_ALARM_EVENTS = ("alarm", "acknowledge", "shelve", "unshelve")
_NOT_MECHANISMS = ("system", "structure")
_CLEARED = {"level": "normal", "acknowledged": True, "message": "no longer published"}
_STATES = {"duty": ("mechanism", schema.DUTY), "detail": ("detail", schema.DETAIL)}
# The keys of a JSON object are always text, and the same few come in every message.
_key_tag = lru_cache(4096)(tag)


class _Recent(OrderedDict[int, int]):
    """By hashes, so that its size does not depend on what the messages hold."""

    def note(self, key: int, value: int) -> None:
        self[key] = value
        if len(self) > _REMEMBERED:
            self.popitem(last=False)


class Translator:
    def __init__(self, clock_ns: Callable[[], int] = time.time_ns) -> None:
        self._clock_ns, self._last_now_ns = clock_ns, 0
        self._holders = _Recent()  # of each event's series and time
        self._last_alarm_ns = _Recent()  # of each site

    def lines(self, topic_name: str, payload: bytes) -> list[bytes]:
        """Raises MalformedError, whatever is wrong with the message."""
        topic, tags = _read_topic(topic_name)
        if len(payload) > LONGEST_PAYLOAD_BYTES:
            raise MalformedError(f"it is over {LONGEST_PAYLOAD_BYTES >> 10} KiB")
        lines = list(map(str.encode, islice(self._points(topic, tags, payload), MOST_POINTS + 1)))
        if len(lines) > MOST_POINTS:
            raise MalformedError(f"it holds over {MOST_POINTS} points")
        return lines

    def _points(self, topic: Topic, tags: str, payload: bytes) -> Iterator[str]:
        if topic.kind == "status":
            if payload not in (topics.ONLINE, topics.OFFLINE, b""):
                raise MalformedError("a status must be online or offline")
            yield f"status{tags} online={payload == topics.ONLINE:d}i {self._now_ns()}"
            return
        if not payload and topic.kind in topics.STATE_KINDS:
            if topic.kind == "alarm":
                # A service sends its alarms just before it clears the others. Their time keeps
                # a clearing that comes late from hiding an alarm that was raised since.
                last_ns = self._last_alarm_ns.get(hash(topic.site))
                at_ns = self._now_ns() if last_ns is None else last_ns + 1000
                yield self._alarm(tags, topic.name, _CLEARED, at_ns)
            return
        values = _parse(payload)
        at_ns = time_ns(values.get("time"))
        match topic.kind:
            case "live":
                yield from _live(tags, values, str(at_ns), (self._clock_ns() - at_ns) / 1e9)
            case "event":
                yield from self._event(tags, values, at_ns)
            case "alarm":
                yield self._alarm(tags, topic.name, values | {"id": None}, at_ns)
                site = hash(topic.site)
                self._last_alarm_ns.note(site, max(at_ns, self._last_alarm_ns.get(site, at_ns)))
            case "life":
                yield f"life{tags} seen=1i{fields(schema.LIFE, values)} {at_ns}"
                yield from _upkeep(tags, values, at_ns)
            case kind:
                key, known = _STATES[kind]
                yield f"{kind}{tags}{tag(key, topic.name)} seen=1i{fields(known, values)} {at_ns}"

    def _event(self, tags: str, event: Json, at_ns: int) -> Iterator[str]:
        event_id, kind, mechanism = event.get("id"), event.get("type"), event.get("mechanism")
        if type(event_id) not in (str, int) or event_id == "":
            raise MalformedError("an event needs an id")
        event["id"] = event_id = str(event_id)
        owned = tags if mechanism is None else tags + tag("mechanism", mechanism)
        if kind == "lift":
            event["load_share"] = share = _load_share(event)
            series, written = f"lift{owned},band={schema.band(share)}", fields(schema.LIFT, event)
        elif kind == "overload":
            series, written = f"overload{owned}", fields(schema.OVERLOAD, event)
        else:
            series = f"event{owned}{tag('type', kind)}"
            written = ",seen=1i" + fields(schema.EVENT, event | {"json": _other_keys(event)})
        yield f"{series} {written[1:]} {self._place(series, at_ns + _slot_ns(event_id), event_id)}"
        if kind in _ALARM_EVENTS and event.get("name") and event.get("level"):
            yield self._alarm(tags, event["name"], event, at_ns)

    def _alarm(self, tags: str, name: Any, state: Json, at_ns: int) -> str:
        """A change comes as a state and as an event. Both give one series and time, and merge."""
        series = f"alarm{tags}{tag('name', name)}"
        owner = name.partition(".")[0]
        if owner and owner != name and owner not in _NOT_MECHANISMS:
            series += tag("mechanism", owner)
        if state.get("level") is None:
            raise MalformedError("an alarm needs a level")
        written = fields(schema.ALARM, state | {"shelved": bool(state.get("shelved_until"))})
        # An alarm can rise twice in one instant. The worse level must be the later point.
        at_ns += LEVELS[state["level"]] * 100
        if state.get("id"):
            at_ns = self._place(series, at_ns, state["id"])
        return f"{series} {written[1:]} {at_ns}"

    def _place(self, series: str, wanted_ns: int, event_id: str) -> int:
        """InfluxDB keeps one point for a series and a time, so an event needs a time of its own."""
        holder = hash(event_id)
        for at_ns in range(wanted_ns, wanted_ns + MOST_POINTS):
            if self._holders.get(key := hash((series, at_ns)), holder) == holder:
                self._holders.note(key, holder)
                return at_ns
        raise MalformedError(f"over {MOST_POINTS} events claim one instant")

    def _now_ns(self) -> int:
        self._last_now_ns = max(self._clock_ns(), self._last_now_ns + 1)
        return self._last_now_ns


@lru_cache(_REMEMBERED)
def _read_topic(name: str) -> tuple[Topic, str]:
    if len(name) > _LONGEST_TOPIC or (topic := topics.parse(name)) is None:
        raise MalformedError("rigmon has no such topic")
    return topic, tag("site", topic.site) + (topic.crane and tag("crane", topic.crane))


def _parse(payload: bytes) -> Json:
    try:
        try:
            return table("the payload", from_json(payload))
        except ValueError:
            # It is slower, but takes half of a surrogate pair, which a person's words may hold.
            return table("the payload", json.loads(payload.decode()))
    except (ValueError, RecursionError):
        raise MalformedError("it is not a JSON object") from None


def _live(tags: str, values: Json, at_ns: str, delay_s: float) -> Iterator[str]:
    # The delay shows a site whose clock is fast, and whose old values would pass for new.
    seen = f"seen=1i,delay_s={delay_s:.3f}"
    yield f"live{tags} {seen}{fields(schema.CRANE, values)} {at_ns}"
    for name, value in table("mechanisms", values.get("mechanisms")).items():
        own, mechanism = tags + _key_tag("mechanism", name), table("a mechanism", value)
        if "proof_test" in mechanism:
            mechanism["proof_test"] = bool(mechanism["proof_test"])
        yield f"live{own} {seen}{fields(schema.MECHANISM, mechanism)} {at_ns}"
        for part, judged in table("parts", mechanism.get("parts")).items():
            written = fields(schema.PART, table("a part", judged))
            yield f"part{own}{_key_tag('part', part)} {seen}{written} {at_ns}"
    for name, value in table("details", values.get("details")).items():
        written = fields(schema.STRESS, table("a detail", value))
        yield f"stress{tags}{_key_tag('detail', name)} {seen}{written} {at_ns}"


def _upkeep(tags: str, values: Json, at_ns: int) -> Iterator[str]:
    for kind, key in UPKEEP.items():
        for name, figures in table(key, values.get(key)).items():
            written = fields(schema.of_upkeep(kind), table(f"a {kind}", figures))
            yield f"{kind}{tags}{_key_tag(kind.value, name)} seen=1i{written} {at_ns}"


def _slot_ns(event_id: str) -> int:
    """Events are timed to the microsecond, which leaves the nanoseconds to tell them apart."""
    try:
        return int(event_id, 16) % 1000
    except ValueError:
        return zlib.crc32(event_id.encode(errors="replace")) % 1000


def _load_share(lift: Json) -> float | None:
    for key in ("load_kg", "rated_kg"):
        if lift.get(key) is None or not number(key, lift[key]):
            return None
    return float(lift["load_kg"] / lift["rated_kg"]) if lift["rated_kg"] > 0 else None


def _other_keys(event: Json) -> str:
    named = {*schema.EVENT, "time", "type", "mechanism"}
    try:
        return json.dumps({key: value for key, value in event.items() if key not in named})
    except RecursionError:
        raise MalformedError("it is nested too deeply") from None
