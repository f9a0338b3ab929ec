"""Running logs through the monitor."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import NamedTuple

from rigmon.errors import InputError
from rigmon.ledger.history_events import overhaul_times_s, rope_period
from rigmon.ledger.opening import writing
from rigmon.ledger.store import LIVE, Span, Store
from rigmon.model.changes import Changes, Stored
from rigmon.model.encoding import Json, LevelWord, Moment, to_json
from rigmon.model.events import Event
from rigmon.model.levels import Level
from rigmon.model.reports import Report
from rigmon.model.subjects import Kind
from rigmon.model.times import rfc3339
from rigmon.monitor.alarms.board import AlarmChanged
from rigmon.monitor.life.coverage import Record
from rigmon.monitor.site import Monitor
from rigmon.site import Site
from rigmon.site.trimming import without_signals
from rigmon.sources.logs import Logs


@dataclass(frozen=True)
class AlarmCount:
    """How often an alarm went to a level."""

    crane: str
    name: str
    level: LevelWord
    times: int


@dataclass(frozen=True)
class LogSummary:
    first: Moment
    last: Moment
    rows: int
    gaps: int
    gap_h: float
    problems: object
    notes: list[str]
    alarms: list[AlarmCount]
    saved: bool


class Replayed(NamedTuple):
    report: Report
    log: LogSummary

    def to_json(self) -> Json:
        return self.report.to_json() | {"log": to_json(self.log)}


def _refuse_overlap(store: Store, site: Site, span: Span) -> None:
    for crane_id, crane in site.cranes.items():
        metered = any(each.hour_meter for each in crane.mechanisms.values())
        for source, first_s, last_s in store.spans(crane_id):
            # The meter accounts for the time after a run, as unobserved hours.
            if source == LIVE and metered:
                last_s = max(last_s, time.time())
            if span.first_s < last_s and first_s < span.last_s:
                how = "by the service" if source == LIVE else f"from {source}"
                raise InputError(
                    f"{store.path}: {crane_id} is already counted from {rfc3339(first_s)} to "
                    f"{rfc3339(last_s)}, {how}, and the log overlaps that. Nothing was saved: "
                    "cut that period from the log, or replay it without --save"
                )


def _is_task_alarm(event: Event) -> bool:
    """A log does not show when the work was done, so such an alarm may be false."""
    body = event.body
    is_of_crane = event.mechanism is None
    return is_of_crane and isinstance(body, AlarmChanged) and body.name.startswith(f"{Kind.TASK}.")


def save(store: Store, site: Site, span: Span, changes: Changes) -> None:
    """Add what a log gave, so far, to the ledger."""
    _refuse_overlap(store, site, span)
    # Alarms and meter readings of the past must not become the service's present.
    past = Changes([e for e in changes.events if not _is_task_alarm(e)], traces=changes.traces)
    for key, sums in changes.gains.items():
        at_s = sums.of(Record).last_s or span.last_s
        period = sum(each_s <= at_s for each_s in overhaul_times_s(store, key.subject))
        if key.subject.name.startswith(f"{Kind.ROPE}."):
            period = rope_period(store, key.subject, at_s)
        past.gain(key._replace(period=period), sums)
    store.add(past)


def replay(
    whole_site: Site, logs: Logs, save_as: str | None, on_progress: Callable[[], None]
) -> Replayed:
    """The report of the logs, on top of `history` alone. A save is made whole or not at all."""
    site, notes = without_signals(whole_site, logs.missing)
    monitor: Monitor | None = None
    rises: Counter[tuple[str, str, Level]] = Counter()
    span = Span(save_as or "", 0.0, 0.0)
    with writing(whole_site) if save_as else nullcontext() as store:

        def keep(changes: Changes) -> None:
            for event in changes.events:
                body = event.body
                if isinstance(body, AlarmChanged) and body.level and body.level != body.previous:
                    rises[event.crane, body.name, body.level] += 1
            if store:
                save(store, site, span, changes)

        for block in logs.blocks():
            if monitor is None:
                span = span._replace(first_s=float(block.times_s[0]))
                monitor = Monitor(site, Stored(), span.first_s, span.first_s)
                monitor.start()
            monitor.feed_block(block, logs.max_gap_s)
            span = span._replace(last_s=monitor.now_s)
            keep(monitor.take_changes(monitor.now_s))
            on_progress()
        if monitor is None:
            raise InputError("\n  ".join(["the log has no usable row", *logs.problem_lines()]))
        keep(monitor.close(monitor.now_s, is_final=True))
        if store:
            for crane_id in site.cranes:
                store.cover(crane_id, span)
    summary = LogSummary(
        first=span.first_s,
        last=span.last_s,
        rows=logs.rows,
        gaps=monitor.gaps,
        gap_h=monitor.gap_s / 3600,
        problems=logs.problems_json(),
        notes=notes,
        alarms=[AlarmCount(*key, times) for key, times in rises.items()],
        saved=bool(save_as),
    )
    return Replayed(monitor.report(monitor.now_s), summary)
