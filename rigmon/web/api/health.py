"""The service's own health, for a supervisor and for Prometheus."""

from collections.abc import Iterator

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse

from rigmon.model.encoding import Json
from rigmon.web.api import shapes
from rigmon.web.backend import Backend
from rigmon.web.operator.stream import Streams
from rigmon.web.serving.access import Anyone, Role
from rigmon.web.serving.replies import Turns, json_reply

_PROMETHEUS_TEXT = "text/plain; version=0.0.4"
# The name, the key in the health, and the help. A name that ends in _total is a counter.
_PER_DEVICE = (
    ("device_up", "up", "Whether the device is answering."),
    ("device_reads_total", "reads", "Good reads."),
    ("device_failures_total", "failures", "Reads that failed."),
    ("device_reconnects_total", "reconnects", "Times that it came back."),
)
_PER_SITE = (
    ("broker_up", "broker.connected", "Whether a broker is connected."),
    ("broker_connects_total", "broker.connects", "Connections made to a broker."),
    ("dropped_live_total", "broker.dropped_live", "Live messages that could not go at once."),
    ("outbox_depth", "outbox.depth", "Events that no broker has acknowledged."),
    ("outbox_age_seconds", "outbox.age_s", "How long the oldest of them has waited, if any does."),
    ("ledger_commits_total", "ledger.commits", "Commits to the ledger."),
    ("dropped_events_total", "ledger.dropped_events", "Events lost while the disk failed."),
    ("dropped_rows_total", "recorder.dropped_rows", "Readings that the recorder lost."),
)


def _is_well(health: Json) -> bool:
    return (
        all(device["up"] and not device.get("unsteady") for device in health["devices"].values())
        and (not health["broker"] or health["broker"]["connected"])
        and not health["ledger"]["trouble"]
        and not (health["recorder"] and health["recorder"]["trouble"])
        and not any(each["failures"] for each in health["notices"].values())
    )


def _heading(name: str, words: str) -> str:
    kind = "counter" if name.endswith("_total") else "gauge"
    return f"# HELP rigmon_{name} {words}\n# TYPE rigmon_{name} {kind}\n"


def _single(name: str, words: str, value: float) -> str:
    return f"{_heading(name, words)}rigmon_{name} {value + 0}\n"


def _metrics(backend: Backend, streams: Streams) -> Iterator[str]:
    """Labels are ids, whose few characters need no escaping."""
    health = backend.health()
    for name, key, words in _PER_DEVICE:
        yield _heading(name, words)
        for device, figures in health["devices"].items():
            yield f'rigmon_{name}{{device="{device}"}} {figures[key]:d}\n'
    for name, place, words in _PER_SITE:
        part, key = place.split(".")
        if health[part] and health[part][key] is not None:
            yield _single(name, words, health[part][key])
    yield _single("ledger_up", "Whether it is being written.", not health["ledger"]["trouble"])
    yield _single("streams", "Live streams that are open.", streams.open)
    yield _heading("alarm_level", "The crane's worst: 0 normal, 1 warning, 2 alarm, 3 critical.")
    for crane in backend.monitor.cranes.values():
        yield f'rigmon_alarm_level{{crane="{crane.id}"}} {crane.level:d}\n'


def router(backend: Backend, streams: Streams) -> APIRouter:
    routes, turns = APIRouter(tags=["health"]), Turns()

    @routes.get("/healthz", response_model=shapes.Health)
    async def healthz(caller: Anyone) -> Response:
        """Always 200, since restarting the service repairs no device, broker or disk."""
        health = backend.health()
        status = {"status": "ok" if _is_well(health) else "degraded"}
        return json_reply(status | health if caller.role >= Role.VIEWER else status)

    @routes.get("/metrics", response_class=PlainTextResponse)
    async def metrics() -> Response:
        """In Prometheus's text format."""
        backend.now_s()
        lines = [line async for line in turns.paced(_metrics(backend, streams))]
        return Response("".join(lines), media_type=_PROMETHEUS_TEXT)

    return routes
